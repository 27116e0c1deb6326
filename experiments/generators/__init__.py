"""Random instances: a network, then its radii, demands and weights."""
