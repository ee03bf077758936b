"""A search over the tables of functions, with one model of each isomorphism class."""
