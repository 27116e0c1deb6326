# @package _global_
# The crowded suite: seven kinds of network that do not fall apart into components.
algorithms: [general_ordering, general_orientation, greedy, improved, exact]
seeds: 1
time_limit: 20
workers: 2
output: outputs/crowded

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      suite: dense,dense_light,large,varied_radii,throughput,count,grid
      channels: 1,2,3,4
