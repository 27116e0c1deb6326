"""Exact searches of a conflict graph, for the exact solver, μ, the claims and the hunt."""
