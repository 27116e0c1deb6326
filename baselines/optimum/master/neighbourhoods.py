"""Making a choice heavier by solving for a few items at a time, with all others fixed."""

import numpy as np

from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.master.packing import PackingProblem
from mwfs.arrays import Array
from mwfs.settings import Deadline

_CPSAT_WORK = 0.1


class NeighbourhoodSearch:
    """Changes `chosen` in place. It proves nothing, and never makes a load exceed its limit."""

    def __init__(self, weights: Array, constraints: ConstraintMatrix, chosen: Array) -> None:
        self._weights, self._chosen = weights, chosen
        self._starts, self._rows, self._sizes = constraints.by_item(len(weights))
        self._slack = np.maximum(constraints.limits - constraints.loads(chosen), 0)

    def improve(self, items: Array, deadline: Deadline) -> None:
        """Choose again among these items."""
        counts = self._starts[items + 1] - self._starts[items]
        members = np.repeat(np.arange(len(items)), counts)
        offsets = self._starts[items] - counts.cumsum() + counts
        entries = offsets[members] + np.arange(len(members))
        order = np.argsort(self._rows[entries], kind="stable")
        members, entries = members[order], entries[order]
        rows, firsts = np.unique(self._rows[entries], return_index=True)
        indptr, before = np.append(firsts, len(entries)), self._chosen[items]
        local = ConstraintMatrix(indptr, members, self._sizes[entries], self._slack[rows])
        room = local.limits + local.loads(before)
        binding = ConstraintMatrix(indptr, members, local.sizes, room)
        binding = binding.kept(local.totals(local.sizes) > room)
        problem = PackingProblem(self._weights[items], binding, before)
        answer = problem.by_dynamic_programme(deadline) or problem.by_cpsat(deadline, _CPSAT_WORK)
        if answer and problem.weight(answer.chosen) > problem.weight(before):
            slack = room - local.loads(answer.chosen)
            if (slack >= 0).all():
                self._chosen[items], self._slack[rows] = answer.chosen, slack
