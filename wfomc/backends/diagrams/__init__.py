"""Counting with algebraic decision diagrams, after ADDMC and PBCount, exactly."""
