"""Select, then fit: a heuristic form of logic-based Benders decomposition.

The master problem anneals the selection against knapsack constraints. The subproblem tries to make
each gain in a schedule, and answers a failure with a new constraint.
"""

import numpy as np

from mwfs.algorithms.progress import report_progress
from mwfs.arrays import Array
from mwfs.local_search.budget import STEPS_PER_CALL, Budget
from mwfs.local_search.constraints import nearly_full
from mwfs.local_search.cooling import Cooling
from mwfs.local_search.master import Master
from mwfs.local_search.repair import exchange, no_repair, take_back
from mwfs.local_search.slot_table import SlotTable

_ROOM = 100  # entries of constraints for each request
_PASSES = 2
_HOT, _COLD = 0.25, 0.06
# The share of the time that a constraint is broken, at the start of a cycle and at its end.
_BROKEN_HOT, _BROKEN_COLD = 0.35, 0.12
_FIRST_EVICTION_LIMIT, _LIMIT_GROWTH, _MOST_EVICTIONS = 30, 1.1, 250  # from cycle to cycle
_LIMIT_FOR_A_PROPOSAL = 60
# A no-good may exclude a set that would fit with a higher limit, so constraints do not last.
_CYCLES_PER_RESTART = 4
_MOST_REPAIR_PER_ANNEALING = 6  # in steps
_SEPARATION_STEPS = 5_000  # for each request of the instance, in one call


class ExchangeSearch:
    """Improves the schedule in `table`. It first tries to schedule the `proposal`, a mask."""

    def __init__(
        self, table: SlotTable, weights: Array, proposal: Array | None, random: Array
    ) -> None:
        self._table, self._proposal, self._random = table, proposal, random
        self._master, self._repair = Master(table, weights, _ROOM, random), no_repair()

    def run(self, budget: Budget) -> Array:
        """The channel of each request in each slot, or -1, in the heaviest schedule found."""
        master, knapsacks, incumbent = self._master, self._master.knapsacks, self._table.selected
        if self._proposal is not None:
            self._adopt(self._proposal, budget)
        cooling, cycle, repair_credit = Cooling(len(incumbent)), 0, 0
        while budget.lasts() and not incumbent.all():
            if cycle < cooling.cycle:
                cycle = cooling.cycle
                if cycle % _CYCLES_PER_RESTART == 0 or nearly_full(knapsacks):
                    knapsacks.counts[0] = 0
            stage = cooling.between(_HOT, _COLD), cooling.between(_BROKEN_HOT, _BROKEN_COLD)
            count, steps = master.anneal(incumbent, *stage, _PASSES, cooling.stage)
            cooling.advance(steps)
            budget.spend(steps)
            repair_credit += _MOST_REPAIR_PER_ANNEALING * steps
            if count and repair_credit > 0:
                # Looking for overloaded cliques first is far quicker than to fail on them.
                most = _SEPARATION_STEPS * len(incumbent)
                budget.spend(master.separate(master.additions(count), most))
                limit = min(_MOST_EVICTIONS, int(_FIRST_EVICTION_LIMIT * _LIMIT_GROWTH**cycle))
                repair_credit -= self._exchange(count, limit, budget)
        take_back(self._table)
        return self._table.columns

    def _adopt(self, selection: Array, budget: Budget) -> None:
        """Try to reach this selection in one exchange."""
        exchanges = self._master.exchanges
        exchanges.chosen[:] = selection
        differing = np.flatnonzero(selection != self._table.selected)
        exchanges.requests[: len(differing)], exchanges.starts[1] = differing, len(differing)
        self._exchange(1, _LIMIT_FOR_A_PROPOSAL, budget)

    def _exchange(self, count: int, eviction_limit: int, budget: Budget) -> int:
        """Make the exchanges, as far as the budget goes. Returns the steps taken."""
        t, knapsacks, before = self._table, self._master.knapsacks, budget.spent
        state = (t, self._repair, knapsacks, self._master.exchanges)
        while budget.lasts():
            done, steps = exchange(*state, count, eviction_limit, self._random, STEPS_PER_CALL)
            budget.spend(steps)
            if done:
                report_progress(float(knapsacks.weights @ t.selected))
                break
        return budget.spent - before
