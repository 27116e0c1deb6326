name: proportional
noise: 0.1
