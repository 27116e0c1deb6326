"""Networks that are Python objects: DataFrames, arrays and NetworkX graphs."""
