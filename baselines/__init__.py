"""What the paper's variants are measured against.

The names in `__all__` are the public interface. Submodules are private and may change.
"""

from baselines.confirmation import confirm
from baselines.knapsacks.baseline import knapsack
from baselines.optimum.feasibility.shortest import (
    ShortestSchedule,
    schedule_selection,
    shortest_schedule,
)
from baselines.optimum.solver import exact
from baselines.orientations import least_ilin
from baselines.slots.algorithms import slot_cpsat, slot_milp

__all__ = [
    "ShortestSchedule",
    "confirm",
    "exact",
    "knapsack",
    "least_ilin",
    "schedule_selection",
    "shortest_schedule",
    "slot_cpsat",
    "slot_milp",
]
