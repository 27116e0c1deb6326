"""From the bytes of a file to its text or its JSON, and the refusal of what is not read."""
