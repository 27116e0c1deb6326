name: uniform
low: 1
high: 100
