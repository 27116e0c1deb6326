from experiments.execution.one_instance import Evaluation, audit_run, evaluate  # noqa: F401
