"""Running a sweep, and storing what it finds."""
