"""DIMACS CNF, in the dialects of the model counters."""
