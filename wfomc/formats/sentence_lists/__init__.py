"""Sentence lists, in the syntax of FastWFOMC.jl."""
