"""Given data: from files and from Python objects to a `Listing`, and from that into a problem."""
