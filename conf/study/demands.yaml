# @package _global_
# Light, heavy, mixed and unit demands, on one channel and on several.
algorithms:
  [light_ordering, light_orientation, heavy_ordering, heavy_orientation,
   general_ordering, general_orientation, threshold_ordering, threshold_orientation,
   knapsack, greedy, improved, exact]
requests: 100
seeds: 60
time_limit: 30
workers: 2
output: outputs/demands

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      demands: light,heavy,mixed,unit
      channels: 1,3
