# @package _global_
# Slots against continuous time. Demands are twentieths, so the coarser slots round them up.
algorithms: [slot_cpsat, exact]
requests: 30
seeds: 30
time_limit: 30
workers: 2
output: outputs/slots

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      demands.resolution: 20
      channels: 1,3
      slots: 5,10,20
