"""Integer programs, and the outside solvers that are asked to solve them."""
