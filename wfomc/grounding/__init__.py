"""From a Problem to a GroundProblem, and passes over those."""
