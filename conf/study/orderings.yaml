# @package _global_
# The general variants, as a base for plug-ins that change only their order.
algorithms: [general_ordering, general_orientation]
requests: 100
channels: 3
seeds: 200
time_limit: 30
workers: 2
output: outputs/orderings
