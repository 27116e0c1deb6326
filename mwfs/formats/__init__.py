"""Networks, instances and solutions in the forms that users keep them in."""

from mwfs.formats.decoding.unsupported import NotANetwork
from mwfs.formats.network.assembly import notice_extreme_conflicts
from mwfs.formats.objects.dataframes import from_tables, schedule_frame
from mwfs.formats.objects.networkx_graphs import (
    from_conflict_graph,
    from_networkx,
    to_conflict_graph,
)
from mwfs.formats.options import spelling_options
from mwfs.formats.reading import (
    complete_instance,
    instance_from_json,
    read_instance,
    read_network,
    stated,
)
from mwfs.formats.reading_solutions import read_solution, solution_from_json
from mwfs.formats.writing import instance_to_json, solution_to_json, write_instance, write_solution

__all__ = [
    "NotANetwork",
    "complete_instance",
    "from_conflict_graph",
    "from_networkx",
    "from_tables",
    "instance_from_json",
    "instance_to_json",
    "notice_extreme_conflicts",
    "read_instance",
    "read_network",
    "read_solution",
    "schedule_frame",
    "solution_from_json",
    "solution_to_json",
    "spelling_options",
    "stated",
    "to_conflict_graph",
    "write_instance",
    "write_solution",
]
