"""Topics on the search for worst cases."""
