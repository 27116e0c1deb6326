# @package _global_
# The four interference models, and the μ that each gives.
algorithms:
  [light_ordering, light_orientation, heavy_ordering, heavy_orientation,
   general_ordering, general_orientation, threshold_ordering, threshold_orientation,
   knapsack, greedy, improved, exact]
requests: 100
channels: 3
seeds: 60
time_limit: 30
workers: 2
output: outputs/interference

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      interference: unidirectional,bidirectional,symmetric,uniform
