# @package _global_
# Ratio against the number of nodes per unit area.
algorithms:
  [light_ordering, light_orientation, heavy_ordering, heavy_orientation,
   general_ordering, general_orientation, threshold_ordering, threshold_orientation,
   knapsack, greedy, improved, exact]
requests: 60
channels: 3
seeds: 60
time_limit: 30
workers: 2
output: outputs/density

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      network.density: 1,2,4,8
