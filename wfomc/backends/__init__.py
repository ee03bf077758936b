"""The ways of counting, and the choice among them."""
