# @package _global_
# A Slurm job array through submitit. Needs the `slurm` extra.
defaults:
  - override /hydra/launcher: submitit_slurm

hydra:
  mode: MULTIRUN
  launcher:
    cpus_per_task: ${workers}
    mem_gb: 8
    timeout_min: 240
    # A job that runs out of time is queued again, and resumes.
    max_num_timeout: 3
