# @package _global_
# Ratio and running time against the number of requests.
algorithms:
  [light_ordering, light_orientation, heavy_ordering, heavy_orientation,
   general_ordering, general_orientation, threshold_ordering, threshold_orientation,
   knapsack, greedy, improved, exact]
channels: 3
seeds: 30
time_limit: 30
workers: 2
output: outputs/sizes

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      requests: 20,50,100,200,500,1000
