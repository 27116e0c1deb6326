"""Sweeps, claims, the worst-case search, reports and the command line."""
