"""Choosing a back end. It knows the others only by what they refuse, by estimates and by tries."""
