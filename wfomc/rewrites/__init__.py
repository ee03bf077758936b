"""From a problem to sums and products of plainer problems, one rewrite to a file.

A back end gains every feature that some rewrite removes. `pipeline` puts them in order.
"""
