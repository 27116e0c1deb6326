"""The problem: requests, their conflicts, and schedules."""
