"""Formulas and problems: what every reader produces and every route starts from."""
