"""Simulated annealing on a schedule of very few slots, as a colouring of the conflict graph.

A colour is one slot on one channel, and a request needs a colour for each slot of its demand. With
one slot that is the heaviest λ-colourable subgraph, and on one channel the heaviest independent
set. Clique constraints say little about these problems, so they get a search of their own.
"""

from typing import NamedTuple

import numpy as np

from mwfs.algorithms.progress import report_progress
from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.compiled.random_numbers import EXPONENTIAL, below, generator
from mwfs.local_search.budget import Budget
from mwfs.local_search.cooling import Cooling, temperature_scales
from mwfs.local_search.layout import Adjacency, breadth_first, signed
from mwfs.local_search.slots import slots_needed
from mwfs.model.instance import Instance
from mwfs.model.schedule import Schedule

_MOST_SLOTS, _MOST_COLOURS = 6, 63  # the sign bit of a mask stays clear
_MOST_ROUNDING = 1.05  # of the total demand
_HOT, _COLD = 0.5, 0.1
_SMOOTHED_PART = 0.7  # of a cycle. The rest of it sees the true weights.
_SWEEPS_PER_MERGE = 16


class _Colouring(NamedTuple):
    """Sets of colours are bit masks. Colour c is slot c % `slots` on channel c // `slots`."""

    graph: Adjacency
    slots: int
    same_slot: Array  # [colour]: the colours of its slot
    sizes: Array  # [request]: its demand in slots
    weights: Array  # [request]
    scales: Array  # [request]: the factor of the temperature
    smoothed: Array  # [request]: the weight that the annealing sees
    current: Array  # [request]: its colours, none unless it is selected
    best: Array
    costs: Array  # [request, colour]: the smoothed weight per slot of those that clash there
    seen: Array  # [request]: scratch
    component: Array  # scratch


def coarse_slot_count(instance: Instance) -> int | None:
    """The fewest slots that round the demands up only slightly, if there are few enough colours."""
    for slots in range(1, min(_MOST_SLOTS, _MOST_COLOURS // instance.useful_channels) + 1):
        needed = slots_needed(instance.ticks, instance.resolution, slots).sum()
        if needed <= _MOST_ROUNDING * slots * instance.demands.sum():
            return slots
    return None


class ColouringSearch:
    """Gives a request colours and drops the neighbours that clash, by the Metropolis rule."""

    def __init__(self, instance: Instance, seed: int, slots: int) -> None:
        self._instance, self._random, n = instance, generator(seed), len(instance)
        self._requests, graph = breadth_first(instance.conflicts)
        weights, colours = instance.weights[self._requests], slots * instance.useful_channels
        first_slot = sum(1 << colour for colour in range(0, colours, slots))
        self._colouring = _Colouring(
            graph=graph,
            slots=slots,
            same_slot=first_slot << np.arange(colours) % slots,
            sizes=slots_needed(instance.ticks[self._requests], instance.resolution, slots),
            weights=weights,
            scales=temperature_scales(graph, weights),
            smoothed=np.empty(n),
            current=np.zeros(n, np.int64),
            best=np.zeros(n, np.int64),
            costs=np.zeros((n, colours)),
            seen=np.empty(n, bool),
            component=np.empty(n, np.int64),
        )

    def run(self, budget: Budget) -> Schedule:
        """The schedule of the heaviest selection that the search meets."""
        c, cooling = self._colouring, Cooling(len(self._requests))
        while budget.lasts() and not c.best.all():
            smoothing = max(0.0, 1 - cooling.progress / _SMOOTHED_PART)
            steps = _anneal(c, cooling.between(_HOT, _COLD), smoothing, self._random, cooling.stage)
            cooling.advance(steps)
            budget.spend(steps)
            report_progress(c.weights @ (c.best != 0))
        numbers, colours = np.nonzero(c.best[:, None] >> np.arange(len(c.same_slot)) & 1)
        channels, starts = np.divmod(colours, c.slots)
        in_slots = Schedule(self._requests[numbers], channels, starts, starts + 1, c.slots)
        return in_slots.trimmed(self._instance.ticks, self._instance.resolution)


@inlined_part
def _add_costs(c: _Colouring, a: int, weight: float) -> int:
    """Spread `weight` over the colours that a denies its neighbours. Returns the steps taken."""
    graph, colours, cost = c.graph, len(c.same_slot), weight / c.sizes[a]
    for own in range(colours):
        if c.current[a] >> own & 1:
            for entry in range(graph.indptr[a], graph.indptr[a + 1]):
                if graph.primary[entry]:
                    for colour in range(own % c.slots, colours, c.slots):
                        c.costs[graph.indices[entry], colour] += cost
                else:
                    c.costs[graph.indices[entry], own] += cost
    return 20 + 2 * c.sizes[a] * (signed(graph.indptr[a + 1]) - signed(graph.indptr[a]))


@inlined_part
def _affordable(c: _Colouring, a: int, colour: int, allowance: float) -> tuple[int, int]:
    """From `colour` on, the first colours for a whose costs stay within the allowance.

    Returns them and all colours of their slots, or no colours if there are too few.
    """
    colours, missing, taken, closed = len(c.same_slot), c.sizes[a], 0, 0
    for _ in range(colours):
        if c.costs[a, colour] * missing < allowance and not closed >> colour & 1:
            taken, closed = taken | 1 << colour, closed | c.same_slot[colour]
            allowance, missing = allowance - c.costs[a, colour], missing - 1
            if not missing:
                return taken, closed
        colour = colour + 1 if colour + 1 < colours else 0
    return 0, 0


@inlined_part
def _try_move(
    c: _Colouring, a: int, taken: int, closed: int, allowance: float
) -> tuple[float, int]:
    """Give a the colours `taken`, if the neighbours that clash weigh less than the allowance.

    Returns the weight lost and the steps taken.
    """
    graph, clashing, count, loss = c.graph, c.component, 0, -c.weights[a]
    for entry in range(graph.indptr[a], graph.indptr[a + 1]):
        b = clashing[count] = graph.indices[entry]
        count += signed((c.current[b] & (closed if graph.primary[entry] else taken)) != 0)
    steps = 50 + 2 * (signed(graph.indptr[a + 1]) - signed(graph.indptr[a]))
    for i in range(count):
        allowance -= c.smoothed[clashing[i]]
    if allowance <= 0:
        return 0.0, steps
    if c.current[a]:
        clashing[count], count = a, count + 1
    for i in range(count):
        loss += c.weights[clashing[i]]
        steps += _add_costs(c, clashing[i], -c.smoothed[clashing[i]])
        c.current[clashing[i]] = 0
    c.current[a] = taken
    return loss, steps + _add_costs(c, a, c.smoothed[a])


@inlined_part
def _merge(c: _Colouring) -> tuple[float, int]:
    """Copy to `best` each component of the difference that is no lighter in `current`.

    Returns by how much `current` is then lighter, and the steps taken.
    """
    graph, behind, steps = c.graph, 0.0, 2 * len(c.weights)
    for a in range(len(c.weights)):
        c.seen[a] = c.current[a] == c.best[a]
    for root in range(len(c.weights)):
        if c.seen[root]:
            continue
        c.component[0], c.seen[root], head, tail, gain = root, True, 0, 1, 0.0
        while head < tail:
            a, head = c.component[head], head + 1
            gain += c.weights[a] * (signed(c.current[a] != 0) - signed(c.best[a] != 0))
            steps += 20 + signed(graph.indptr[a + 1]) - signed(graph.indptr[a])
            for entry in range(graph.indptr[a], graph.indptr[a + 1]):
                b = graph.indices[entry]
                if not c.seen[b]:
                    c.component[tail], c.seen[b], tail = b, True, tail + 1
        if gain < 0:
            behind -= gain
        else:
            for i in range(tail):
                c.best[c.component[i]] = c.current[c.component[i]]
    return behind, steps


@inlined_part
def _smooth(c: _Colouring, smoothing: float) -> int:
    """Move the weights this share of the way towards their neighbours'. Returns the steps taken.

    Otherwise a heavy request with many light neighbours enters in one move and never leaves.
    """
    n, colours = c.costs.shape
    steps = n * (2 + colours)
    for a in range(n):
        c.smoothed[a] = c.weights[a] + smoothing * (c.scales[a] - c.weights[a])
        for colour in range(colours):
            c.costs[a, colour] = 0
    for a in range(n):
        if c.current[a]:
            steps += _add_costs(c, a, c.smoothed[a])
    return steps


@kernel
def _anneal(
    c: _Colouring, temperature: float, smoothing: float, random: Array, most_steps: int
) -> int:
    """Offer each request in turn other colours, for about so many steps. Returns the steps."""
    n, colours = c.costs.shape
    behind, steps, sweep = 0.0, _smooth(c, smoothing), 0
    while steps < most_steps or not sweep:
        for a in range(n):
            draw = below(random, 1024 * colours)
            allowance = temperature * c.scales[a] * EXPONENTIAL[draw & 1023]
            allowance += 0.0 if c.current[a] else c.smoothed[a]
            taken, closed = _affordable(c, a, draw >> 10, allowance)
            if taken and taken != c.current[a]:
                loss, moving = _try_move(c, a, taken, closed, allowance)
                behind, steps = behind + loss, steps + moving
        steps += (7 + 2 * colours) * n
        if behind < 0 or sweep % _SWEEPS_PER_MERGE == 0 or steps >= most_steps:
            behind, merging = _merge(c)
            steps += merging
        sweep += 1
    return steps
