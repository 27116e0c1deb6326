"""Topics on the quality and speed of the solvers."""
