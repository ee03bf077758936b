"""From a GroundProblem to a Cnf with the same count."""
