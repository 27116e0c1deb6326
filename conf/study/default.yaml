# @package _global_
# What `make study` runs: every default algorithm, in about a minute.
seeds: 10
time_limit: 5
workers: 2
output: outputs/default

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      requests: 40
      channels: 1,3
      demands.resolution: 10
