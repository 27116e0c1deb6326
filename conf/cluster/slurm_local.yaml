# @package _global_
# submitit without Slurm: all jobs at once on this machine, to try a sweep. Needs the `slurm` extra.
defaults:
  - override /hydra/launcher: submitit_local

hydra:
  mode: MULTIRUN
  launcher:
    cpus_per_task: ${workers}
    timeout_min: 240
