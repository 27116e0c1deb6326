from baselines.optimum.subinstance import Subinstance as Workload

__all__ = ["Workload"]
