# @package _global_
# A network from files, with drawn traffic: add network.nodes=PATH and network.links=PATH.
defaults:
  - override /network: file

algorithms:
  [light_ordering, light_orientation, heavy_ordering, heavy_orientation,
   general_ordering, general_orientation, threshold_ordering, threshold_orientation,
   knapsack, greedy, improved, exact]
requests: 60 # drawn among close nodes, if there is no file of links
seeds: 30
time_limit: 30
workers: 2
output: outputs/network

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      channels: 1,3
