name: pareto
shape: 1.5
