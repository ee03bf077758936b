"""What the readers of all first-order formats share: parsing, names, formulas and warnings."""
