# @package _global_
# The saturated suite: eight kinds of network that are asked for far more than they can carry.
algorithms: [general_ordering, general_orientation, greedy, improved, exact]
seeds: 1
time_limit: 20
workers: 2
output: outputs/saturated

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      suite: saturated_mixed,saturated_packed,saturated_light,saturated_unit,saturated_throughput,saturated_one_way,saturated_heavy_grid,saturated_city
