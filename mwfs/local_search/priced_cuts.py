"""Select too much, and cut back where the schedule's prices say: a search for saturated networks.

There a schedule takes thousands of evictions to settle, so exchanges cannot be tried one by one.
One min-conflicts search pursues a target selection throughout. Its prices are approximate duals,
and give the master problem cuts that shrink the target until it fits.
"""

import numpy as np

from mwfs.algorithms.progress import report_progress
from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.local_search.budget import Budget
from mwfs.local_search.constraints import Knapsacks, append, retain
from mwfs.local_search.layout import signed
from mwfs.local_search.master import Master
from mwfs.local_search.slot_table import SlotTable, price_slots, pursue, shortage

_ROOM = 400  # entries of constraints for each request
_PASSES = 3
_BROKEN_HOT, _BROKEN = 0.35, 0.15
_HOT, _WARM, _COLD = 0.22, 0.16, 0.08
# A cycle opens with annealing alone. Rounds follow, and last of all rounds that only drop requests.
_OPENING, _OPENING_STAGES, _ROUNDS_END, _ROUNDS, _CLOSING_ROUNDS = 0.16, 40, 0.88, 20, 10
_MASTER_SHARE = 0.45  # of a round
_FIRST_SHED, _LAST_SHED = 0.25, 1.0  # the share of the shortage that a round's cuts remove
_CUT_LIFE, _CUTS_STAY_FROM = 5, 0.6  # in rounds, and as a share of the rounds
_PRICE_DECAY = 0.8  # in each round
_INERTIA = (
    0.5  # a change must gain this share of its weight, times the share of slots first lacking
)
_IDLE_MULTIPLIER = 0.1  # as a share of the first. Below it, a clique is forgotten
_UNITS_PER_SLOT, _LEAST_PRICE_SHARE = 8, 0.15  # of a cut's coefficients
_FIRST_CYCLE = 0.1  # of the steps at effort 1. Later cycles end at the efforts 1, 2, 4, …
_NO_LIMIT = 2**62


class PricedCutSearch:
    """Looks for a heavier schedule than the one in `table`."""

    def __init__(self, table: SlotTable, weights: Array, unit: float, random: Array) -> None:
        self._table, self._weights, self._unit, self._random = table, weights, unit, random
        self._master = Master(table, weights, _ROOM, random)
        self._target = table.selected.copy()
        self._cut_rounds = np.zeros(len(self._master.knapsacks.excess), np.int64)  # 0 for a clique
        self._inertia, self._best_weight = 0.0, -1.0
        self._record()

    def run(self, budget: Budget) -> Array:
        """The channel of each request in each slot, or -1, in the heaviest schedule found."""
        begin, end = 0.0, _FIRST_CYCLE * self._unit
        while begin < budget.steps and budget.lasts() and not self._serves_all:
            self._cycle(budget.part(min(end, budget.steps) - begin))
            begin, end = end, max(self._unit, 2 * end)
        return self._best

    def _cycle(self, budget: Budget) -> None:
        self._open(budget)
        length, until = (_ROUNDS_END - _OPENING) / _ROUNDS, _OPENING
        for number in range(1, _ROUNDS + 1):
            progress, lacking = (
                number / _ROUNDS,
                self._pursue(budget, until + length * (1 - _MASTER_SHARE)),
            )
            if self._serves_all or (progress > 0.8 and not lacking) or not budget.lasts():
                return
            if number == 1:
                self._inertia = _INERTIA * lacking / max(1, self._table.sizes[self._target].sum())
            self._forget(number - _CUT_LIFE if progress < _CUTS_STAY_FROM else 0, 0)
            if lacking:
                shed = _FIRST_SHED * (_LAST_SHED / _FIRST_SHED) ** progress**3
                self._cut(budget, number, shed, _PASSES)
            self._improve_target(budget, until := until + length)
        for until in np.linspace(_ROUNDS_END, 1, _CLOSING_ROUNDS + 1)[1:].tolist():
            if not self._pursue(budget, until) or not budget.lasts():
                return
            self._cut(budget, _ROUNDS, _LAST_SHED, 0)

    def _open(self, budget: Budget) -> None:
        """Anneal anew, find the cliques that matter, and make the result the target."""
        master, chosen = self._master, self._master.exchanges.chosen
        master.knapsacks.weights[:], self._inertia = self._weights, 0.0
        self._forget(_ROUNDS, 0)
        for stage in range(1, _OPENING_STAGES + 1):
            progress = stage / _OPENING_STAGES
            temperature = _HOT * (_COLD / _HOT) ** progress
            broken, until = _BROKEN_HOT * (_BROKEN / _BROKEN_HOT) ** progress, _OPENING * progress
            if progress > 0.6:
                self._improve_target(budget, until, temperature, temperature)
                continue
            while budget.lasts(until):
                # Against an empty incumbent, the first rounding ends the call.
                for _ in range(3):
                    steps = master.anneal(np.zeros_like(chosen), temperature, broken, 1, 1)[1]
                    budget.spend(steps)
                before, additions = chosen.copy(), np.flatnonzero(chosen > self._target)
                budget.spend(master.separate(additions, 3 * steps))
                self._target = before
            self._forget(0, _IDLE_MULTIPLIER)
            if progress == 0.6:
                budget.spend(master.mend(master.knapsacks.chosen, _PASSES))
                budget.spend(master.separate(np.flatnonzero(chosen), _NO_LIMIT))
                self._target = chosen.copy()

    def _improve_target(
        self, budget: Budget, until: float, hot: float = _WARM, cold: float = _COLD
    ) -> None:
        master, target, e = self._master, self._target, self._master.exchanges
        weights, begin = master.knapsacks.weights, budget.spent
        while budget.lasts(until):
            weights[:] = self._weights * np.where(target, 1 + self._inertia, 1 - self._inertia)
            length = until * budget.steps - begin
            temperature = hot * (cold / hot) ** ((budget.spent - begin) / length)
            most = min(budget.for_a_call(until), int(length / 4) + 1)
            count, steps = master.anneal(target, temperature, _BROKEN, _PASSES, most)
            budget.spend(steps + 20_000)
            if count:
                budget.spend(master.separate(master.additions(count), _NO_LIMIT) + 30_000)
                changed, starts = e.requests[: e.starts[count]], e.starts[: count + 1]
                changes = e.chosen[changed].astype(float) - target[changed]
                gains = np.add.reduceat(weights[changed] * changes, starts[:-1])
                changed = changed[np.repeat(gains > 0, np.diff(starts))]
                target[changed] = e.chosen[changed]

    def _pursue(self, budget: Budget, until: float) -> int:
        """Search for a schedule of the target. Returns the slots that it still lacks."""
        t, done = self._table, False
        while not done:
            done, steps = pursue(t, self._target, budget.for_a_call(until), self._random)
            budget.spend(steps)
            done = done or not budget.lasts(until)
        t.prices[:] = np.ceil(t.prices * _PRICE_DECAY)
        self._record()
        return int(shortage(t).sum())

    def _cut(self, budget: Budget, number: int, shed: float, passes: int) -> None:
        """Add this round's cuts, and make the target meet them."""
        t, master, k = self._table, self._master, self._master.knapsacks
        missing, known = shortage(t), k.counts[0]
        lacking = np.flatnonzero(missing)
        lacking = lacking[np.argsort(-t.prices[lacking], kind="stable")]
        scratch = np.empty((2, len(missing)), np.int64)
        prices = t.prices * t.selected - np.int64(1) * ~t.selected
        budget.spend(_add_cuts(t, k, lacking, missing, prices, shed, *scratch))
        self._cut_rounds[known : k.counts[0]] = number
        k.multipliers[known : k.counts[0]] *= 2
        budget.spend(master.mend(self._target, passes))
        chosen = master.exchanges.chosen
        budget.spend(master.separate(np.flatnonzero(chosen > self._target), _NO_LIMIT))
        self._target = chosen.copy()

    def _forget(self, last_round: int, idle: float) -> None:
        """Drop the cuts up to this round, and the cliques whose multipliers have fallen so far."""
        k = self._master.knapsacks
        rounds, count = self._cut_rounds[: k.counts[0]], k.counts[0]
        is_active = k.multipliers[:count] > idle * k.first_multipliers[:count]
        keep = np.where(rounds > 0, rounds > last_round, is_active)
        retain(k, keep)
        rounds[: k.counts[0]], rounds[k.counts[0] :] = rounds[keep], 0

    def _record(self) -> None:
        """The requests that have all their slots are a schedule. Keep it if it is the best."""
        t = self._table
        served = t.counts == t.sizes
        if (weight := self._weights[served].sum()) > self._best_weight:
            self._best = np.where(served[:, None], t.columns, -1)
            self._best_weight, self._serves_all = weight, bool(served.all())
            report_progress(weight)


@inlined_part
def _entry_price(t: SlotTable, a: int) -> tuple[int, int]:
    """The median cost of the cheapest slots that would serve a, and the steps taken."""
    low, _, _, steps = price_slots(t, a)
    high = 0
    for cost in t.cheapest:
        high = max(high, int(cost))
    while low < high:
        middle, count = (low + high) // 2, 0
        for slot in range(len(t.cheapest)):
            count += signed(t.cheapest[slot] <= middle)
        low, high = (low, middle) if 2 * count >= t.sizes[a] else (middle + 1, high)
    return low, steps + 3 * len(t.cheapest)


@kernel
def _add_cuts(
    t: SlotTable,
    k: Knapsacks,
    lacking: Array,
    missing: Array,
    prices: Array,
    shed: float,
    members: Array,
    coefficients: Array,
) -> int:
    """Around each request that lacks slots, bound Σ price × size to less than it is now.

    The bound falls by `shed` times the price of the slots that are `missing` there, each of which
    counts in one cut. A request whose `prices` entry is -1 gets what it would have to pay.
    """
    graph, steps = t.graph, 0
    for a in lacking:
        if not missing[a]:
            continue
        size, load, short, unit = 0, 0, 0.0, _UNITS_PER_SLOT / prices[a]
        for entry in range(signed(graph.indptr[a]) - 1, signed(graph.indptr[a + 1])):
            b = a if entry < signed(graph.indptr[a]) else signed(graph.indices[entry])
            if prices[b] < 0:
                prices[b], pricing = _entry_price(t, b)
                steps += pricing
            short, missing[b] = short + unit * prices[b] * missing[b], 0
            coefficients[b] = int(unit * min(prices[b], 100 * prices[a]) * t.sizes[b])
            if prices[b] > _LEAST_PRICE_SHARE * prices[a]:
                members[size], size = b, size + 1
                load += coefficients[b] * t.selected[b]
        append(k, members[:size], coefficients, max(0, load - int(np.ceil(shed * short))))
        steps += 20 * size
    return steps
