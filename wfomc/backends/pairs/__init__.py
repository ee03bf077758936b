"""The `pairs` back end, for universal sentences with three variables and binary predicates.

Such a sentence holds in a structure exactly when it holds in every part with three elements at
most. So it is a constraint on every triangle of pairs, and what is left of it during a count is a
matrix: for each pair, the types that it may still take. native/pairs/ counts such matrices.

- given.py finds what is known of each element and each pair beforehand.
- cells.py and triangles.py try the rules on one, two and three elements, by evaluation.py.
- pair_types.py groups the assignments into types.
- recipes.py makes the first matrices, which backend.py hands to a search or to a sweep.
"""
