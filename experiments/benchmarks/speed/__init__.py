"""Topics on time and memory around the solvers."""
