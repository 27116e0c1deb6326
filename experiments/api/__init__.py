"""The commands as Python functions. `experiments` exports them."""
