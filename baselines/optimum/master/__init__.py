"""The Benders master problem: which requests to choose."""
