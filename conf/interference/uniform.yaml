name: uniform
radius_factor: 1.5 # times the longest link that can occur
radius: null # this radius instead
