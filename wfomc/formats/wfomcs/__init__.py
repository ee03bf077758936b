"""The .wfomcs format: a sentence with domains, weights, constraints and evidence."""
