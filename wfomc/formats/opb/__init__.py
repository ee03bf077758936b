"""Linear OPB, the format of the pseudo-Boolean competition."""
