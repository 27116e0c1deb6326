# @package _global_
# The worst case of threshold_ordering. See docs/bounds.md.
seeds: 1 # nothing is drawn
generator:
  _target_: experiments.instances.constructions.levels
  mu: 8
  size: 7 # levels of demand
