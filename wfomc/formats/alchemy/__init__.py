"""Markov logic as Alchemy, Forclift, Crane, Tuffy and pracmln write it, and evidence files."""
