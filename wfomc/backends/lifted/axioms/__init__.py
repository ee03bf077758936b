"""The recurrences for graph axioms. Start at `graph_axioms`."""
