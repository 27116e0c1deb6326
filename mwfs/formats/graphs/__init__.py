"""Graph files: a parser for each format, and one way from them to a network."""
