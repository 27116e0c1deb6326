# @package _global_
# Slots against continuous time. Demands are tenths, so five slots round some of them up.
algorithms: [slot_cpsat, exact]
requests: 20
seeds: 100
time_limit: 5
workers: 2
output: outputs/slots

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      demands.resolution: 10
      channels: 1,3
      slots: 5,10
