"""Checking a whole study again, and packing it for a referee."""
