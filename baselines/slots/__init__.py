"""The time-slot model: a valid schedule, and so only a lower bound on the true optimum."""
