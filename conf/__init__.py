"""Hydra's configs: a package, so that they are installed with the code."""
