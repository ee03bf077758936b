"""Exact numbers, the rings that counts are computed in, and arithmetic circuits."""
