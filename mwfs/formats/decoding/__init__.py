"""From the bytes of a file to text of a known kind."""
