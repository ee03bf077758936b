"""A count as a forward sweep, whose state can go to disk, to a checkpoint, and over a cluster.

A kernel that can sweep gives a `Plan`; see plans.py. Its states are dealt to levels, and expanding
a state only makes states of lower levels. The levels are expanded from the highest down, each in
slices of the keys' slots. So all copies of a state have met before it is expanded.
"""
