# @package _global_
# A running Ray cluster: the one that RAY_ADDRESS names, or this node's. Needs the `ray` extra.
defaults:
  - override /hydra/launcher: ray

hydra:
  mode: MULTIRUN
  launcher:
    ray:
      init:
        address: auto
        # The launcher would otherwise set a size, which Ray refuses for a running cluster.
        object_store_memory: null
      remote:
        num_cpus: ${workers}
