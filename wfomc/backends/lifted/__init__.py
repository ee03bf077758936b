"""Lifted counting for the two-variable fragment with counting, in time polynomial in n.

It works from the Problem and shares no code with the grounder, so that each checks the other.
"""
