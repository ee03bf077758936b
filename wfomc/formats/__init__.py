"""Reading and writing files. Each format has a folder, and `reading.py` chooses among them.

`first_order/` holds what the formats of sentences share, and `propositional.py` what DIMACS and OPB
share. The other modules here serve every format.
"""
