name: bidirectional
radius_factor: 1.5 # the least radius, in link lengths
spread: null # radii reach 1 + spread times that; null is 1, and 0 for the links of a file
