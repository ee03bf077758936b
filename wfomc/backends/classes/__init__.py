"""The `classes` back end: it lists one structure of each isomorphism class.

`layout` gives the kernel in native/classes/ its variables, and `listing` runs that and applies the
tests for second-order quantifiers. `backend` weighs the classes, and `parts` serves long runs.
"""
