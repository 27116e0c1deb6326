"""Upper bounds on the optimum, and the cliques that they rest on."""
