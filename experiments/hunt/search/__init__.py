"""The search for a worst instance."""
