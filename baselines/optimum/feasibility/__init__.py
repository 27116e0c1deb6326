"""The Benders subproblem: whether a set of requests can be scheduled."""
