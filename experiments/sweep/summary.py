from experiments.sweep.finish import write_reports  # noqa: F401
