"""The input files of theorem provers and model finders: those of Mace4, and of the TPTP.

Each reader turns its file into the expressions of `expressions`, and `translation` makes a problem
of those. `interpretations` writes models as Mace4 does.
"""
