"""Names, numbers and lists as text."""
