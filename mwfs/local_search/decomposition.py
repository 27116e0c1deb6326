"""Select, then fit: a heuristic form of logic-based Benders decomposition.

The master problem anneals the selection against knapsack constraints. The subproblem tries to make
each gain in a timetable, and answers a failure with a new constraint.
"""

from collections.abc import Iterator

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled.random_numbers import generator
from mwfs.local_search.constraints import nearly_full, no_constraints, reindex
from mwfs.local_search.cooling import STEPS_PER_CALL, Cooling, temperature_scales
from mwfs.local_search.layout import breadth_first
from mwfs.local_search.repair import MOST_EVICTIONS, exchange, no_repair, take_back
from mwfs.local_search.selection import Annealer, anneal, no_exchanges
from mwfs.local_search.separation import clique_scratch, separate
from mwfs.local_search.slot_table import empty_timetable, insert, transmissions
from mwfs.local_search.slots import slot_count, slots_needed
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule

_HOT, _COLD = 0.25, 0.06
# The share of the time that a constraint is broken, at the start of a cycle and at its end.
_BROKEN_HOT, _BROKEN_COLD = 0.35, 0.12
_FIRST_EVICTION_LIMIT, _LIMIT_GROWTH = 12, 1.1  # from cycle to cycle
_LIMIT_FOR_A_PROPOSAL = 60
# A no-good may exclude a set that would fit with a higher limit, so constraints do not last.
_CYCLES_PER_RESTART = 4
_MOST_REPAIR_PER_ANNEALING = 6  # in steps


class DecompositionSearch:
    """Improves the greedy insertion of `order`. It first tries to schedule the `proposal`."""

    def __init__(self, instance: Instance, seed: int, order: Array, proposal: Array | None) -> None:
        self._instance, self._random = instance, generator(seed)
        self._requests, graph = breadth_first(instance.conflicts)
        self._slots = slot_count(instance)
        sizes = slots_needed(instance.ticks[self._requests], instance.resolution, self._slots)
        self._timetable = empty_timetable(graph, sizes, self._slots, instance.useful_channels)
        self._repair = no_repair(self._timetable)
        self._knapsacks = no_constraints(sizes, instance.weights[self._requests])
        self._exchanges = no_exchanges(self._knapsacks)
        self._scratch = clique_scratch(len(instance))
        numbers = np.argsort(self._requests)
        self._proposal = None if proposal is None else numbers[proposal]
        insert(self._timetable, numbers[order])

    def steps(self) -> Iterator[int]:
        """Search until all requests are served, and yield the steps of each stage."""
        knapsacks, exchanges, incumbent = self._knapsacks, self._exchanges, self._timetable.selected
        annealer = Annealer(
            scales=temperature_scales(self._timetable.graph, knapsacks.weights),
            waits=np.zeros(len(incumbent), np.uint8),
            order=np.argsort(-knapsacks.weights, kind="stable"),
        )
        if self._proposal is not None:
            yield from self._adopt(self._proposal)
        cooling, cycle, repair_credit = Cooling(len(incumbent)), 0, 0
        while not incumbent.all():
            if cycle < cooling.cycle:
                cycle = cooling.cycle
                if cycle % _CYCLES_PER_RESTART == 0 or nearly_full(knapsacks):
                    knapsacks.counts[0] = 0
            if knapsacks.counts[0] != knapsacks.counts[1]:
                yield reindex(knapsacks)
            stage = (
                cooling.between(_HOT, _COLD),
                cooling.between(_BROKEN_HOT, _BROKEN_COLD),
                cooling.stage,
            )
            count, steps = anneal(knapsacks, annealer, exchanges, incumbent, *stage, self._random)
            cooling.advance(steps)
            repair_credit += _MOST_REPAIR_PER_ANNEALING * steps
            yield steps
            if count and repair_credit > 0:
                yield self._separate(count)
                eviction_limit = min(
                    MOST_EVICTIONS, int(_FIRST_EVICTION_LIMIT * _LIMIT_GROWTH**cycle)
                )
                for steps in self._exchange(count, eviction_limit):
                    repair_credit -= steps
                    yield steps

    def schedule(self) -> Schedule:
        """The schedule of the heaviest selection so far. This ends the search."""
        take_back(self._timetable, self._repair)
        requests, channels, starts, ends = transmissions(self._timetable).T
        in_slots = Schedule(self._requests[requests], channels, starts, ends, self._slots)
        return in_slots.trimmed(self._instance.ticks, self._instance.resolution)

    def _adopt(self, selection: Array) -> Iterator[int]:
        """Try to reach this selection in one exchange."""
        exchanges = self._exchanges
        exchanges.chosen[selection] = True
        differing = np.flatnonzero(exchanges.chosen != self._timetable.selected)
        exchanges.requests[: len(differing)], exchanges.starts[1] = differing, len(differing)
        return self._exchange(1, _LIMIT_FOR_A_PROPOSAL)

    def _separate(self, count: int) -> int:
        """Look for overloaded cliques first: that is far quicker than to fail on them."""
        graph, channels = self._timetable.graph, self._timetable.channels
        chosen = self._exchanges.chosen
        changed = self._exchanges.requests[: self._exchanges.starts[count]]
        problem = (graph, self._slots, channels, self._knapsacks)
        return separate(*problem, chosen, changed[chosen[changed]], self._scratch, self._random)

    def _exchange(self, count: int, eviction_limit: int) -> Iterator[int]:
        state, done = (self._timetable, self._repair, self._knapsacks, self._exchanges), False
        while not done:
            done, steps = exchange(*state, count, eviction_limit, self._random, STEPS_PER_CALL)
            yield steps
