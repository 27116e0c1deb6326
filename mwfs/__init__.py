"""The Maximum-Weighted Feasible Set problem, and the algorithms of Wan (MobiHoc 2016).

The names in `__all__` are the public interface. Submodules are private and may change.
"""

from mwfs.algorithms import Algorithm, algorithm
from mwfs.algorithms.extras import record
from mwfs.algorithms.programs import program
from mwfs.checker import check
from mwfs.errors import InputError, InvalidSchedule
from mwfs.formats import (
    from_conflict_graph,
    from_networkx,
    from_tables,
    read_instance,
    read_solution,
    schedule_frame,
    to_conflict_graph,
    write_instance,
    write_solution,
)
from mwfs.local_search.algorithms import greedy, improved
from mwfs.model.instance import Instance, Scope
from mwfs.model.schedule import Schedule
from mwfs.model.solution import Solution
from mwfs.paper.independence import measure_mu
from mwfs.paper.local_ratio import local_ratio
from mwfs.paper.variants import (
    general_ordering,
    general_orientation,
    heavy_ordering,
    heavy_orientation,
    light_ordering,
    light_orientation,
)
from mwfs.scheduler import greedy_schedule, inductivity
from mwfs.settings import Settings
from mwfs.thresholds.algorithms import threshold_ordering, threshold_orientation
from mwfs.timetable import Timetable

__all__ = [
    "Algorithm",
    "InputError",
    "Instance",
    "InvalidSchedule",
    "Schedule",
    "Scope",
    "Settings",
    "Solution",
    "Timetable",
    "algorithm",
    "check",
    "from_conflict_graph",
    "from_networkx",
    "from_tables",
    "general_ordering",
    "general_orientation",
    "greedy",
    "greedy_schedule",
    "heavy_ordering",
    "heavy_orientation",
    "improved",
    "inductivity",
    "light_ordering",
    "light_orientation",
    "local_ratio",
    "measure_mu",
    "program",
    "read_instance",
    "read_solution",
    "record",
    "schedule_frame",
    "threshold_ordering",
    "threshold_orientation",
    "to_conflict_graph",
    "write_instance",
    "write_solution",
]
