"""The search for an algorithm's worst instance, and the tightness atlas."""
