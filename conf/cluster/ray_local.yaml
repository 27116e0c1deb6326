# @package _global_
# A Ray instance of its own, on this machine's loopback interface. Needs the `ray` extra.
defaults:
  - override /hydra/launcher: ray

hydra:
  mode: MULTIRUN
  launcher:
    ray:
      init:
        address: local
        include_dashboard: false
      remote:
        num_cpus: ${workers}
