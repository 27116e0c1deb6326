from experiments.sweep.start import run_sweep, work_left  # noqa: F401
