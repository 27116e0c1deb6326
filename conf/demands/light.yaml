name: light
resolution: 100 # demands are multiples of 1/resolution
