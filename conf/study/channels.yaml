# @package _global_
# Ratio against the number of channels.
algorithms:
  [light_ordering, light_orientation, heavy_ordering, heavy_orientation,
   general_ordering, general_orientation, threshold_ordering, threshold_orientation,
   knapsack, greedy, improved, exact]
requests: 100
seeds: 60
time_limit: 30
workers: 2
output: outputs/channels

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      channels: 1,2,3,4,5,6,7,8
