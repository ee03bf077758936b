"""The `tables` back end: a model finder that lists one algebra of each isomorphism class.

`theory` turns a problem into rules over cells, with the functions of `witnesses`, and `stages`
orders the symbols. `kernel` runs the search of native/tables/. `subtrees` serves long counts, and
`listing` gives the models themselves.
"""
