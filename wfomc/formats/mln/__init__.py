"""The .mln format: a Markov network in the syntax of .wfomcs files."""
