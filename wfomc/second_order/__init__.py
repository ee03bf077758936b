"""Deciding second-order quantifiers on whole structures, with a SAT solver.

`sieve` parts a problem into its first-order conjuncts and tests for the others, and `deciding` runs
those tests. The back end `classes` applies them to one structure of each isomorphism class.
`elimination` makes a ground formula of the problem, for the other back ends.
"""
