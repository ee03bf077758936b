"""The search as a forward sweep, whose state can go to disk, to a checkpoint, and over a cluster.

native/symmetric/sweep.hpp has the method. A level is the states whose components have one number of
variables. The levels are expanded from the highest down, each in slices of the keys' slots.
"""
