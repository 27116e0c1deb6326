"""Making exchanges in a schedule by min-conflicts search, and taking back those that fail.

Requests that do not fit together keep evicting each other. At a limit they become a no-good, and
one of them is dropped.
"""

from typing import NamedTuple

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel
from mwfs.local_search.constraints import Knapsacks, append
from mwfs.local_search.selection import Exchanges
from mwfs.local_search.slot_table import (
    HEAD,
    SAVED,
    TAIL,
    SlotTable,
    dequeue,
    enqueue,
    finish,
    lacks_slots,
    serve,
    toggle,
)

_NO_GOOD_SHARE = 0.4  # from this share of the most evictions on, a request belongs to the no-good
_EXCHANGE, _NEXT = range(2)  # the places of `Repair.counters`


class Repair(NamedTuple):
    """The state of the exchange that is under way."""

    counters: Array
    gain: Array  # one number: the weight added less the weight dropped


def no_repair() -> Repair:
    return Repair(np.zeros(2, np.int64), np.zeros(1))


@inlined_part
def _reset_prices(t: SlotTable) -> None:
    for a in t.saved[: t.counters[SAVED]]:
        t.prices[a] = 1


@inlined_part
def _to_drop(t: SlotTable, k: Knapsacks, stuck: int) -> int:
    """Add a no-good on those that evicted most, and choose one that is light and evicted often."""
    members, size, load = t.on_air, 0, 0
    dropped, least, smallest = stuck, np.inf, t.sizes[stuck]
    for a in t.saved[: t.counters[SAVED]]:
        evictions = int(t.prices[a]) - 1
        if evictions >= int(_NO_GOOD_SHARE * (int(t.prices[stuck]) - 1)):
            members[size], size = a, size + 1
            load, smallest = load + t.sizes[a], min(smallest, t.sizes[a])
            if k.weights[a] / evictions**2 < least:
                dropped, least = a, k.weights[a] / evictions**2
    if size > 1:
        append(k, members[:size], k.sizes, load - smallest)
    return dropped


@kernel
def take_back(t: SlotTable) -> None:
    """Undo the exchange that is under way, if there is one. The search cannot go on afterwards."""
    finish(t, False)


@kernel
def exchange(
    t: SlotTable,
    r: Repair,
    k: Knapsacks,
    e: Exchanges,
    count: int,
    eviction_limit: int,
    random: Array,
    most_steps: int,
) -> tuple[bool, int]:
    """Make each of `count` exchanges, and take it back if it ends in a loss of weight.

    Requests come in one at a time. One is dropped whenever a request exceeds `eviction_limit`.
    Returns whether all are done, and the steps taken. If not, call it again to go on.
    """
    steps, counters = 0, r.counters
    while steps < most_steps:
        gains, turn = r.gain[0] >= 0, counters[_EXCHANGE]
        if gains and t.counters[HEAD] < t.counters[TAIL]:
            a = dequeue(t)
            if lacks_slots(t, a):
                steps += serve(t, a, random)
            if t.prices[a] > eviction_limit + 1:
                dropped = _to_drop(t, k, a)
                toggle(t, dropped)
                r.gain[0] -= k.weights[dropped]
                _reset_prices(t)
            continue
        _reset_prices(t)
        if gains and counters[_NEXT] < e.starts[turn]:
            if lacks_slots(t, e.requests[counters[_NEXT]]):
                enqueue(t, e.requests[counters[_NEXT]])
            counters[_NEXT] += 1
            continue
        steps, r.gain[0] = steps + finish(t, gains), 0
        if turn == count:
            counters[_EXCHANGE] = counters[_NEXT] = 0
            return True, steps
        counters[_EXCHANGE], counters[_NEXT] = turn + 1, e.starts[turn]
        for a in e.requests[e.starts[turn] : e.starts[turn + 1]]:
            if t.selected[a] != e.chosen[a]:
                toggle(t, a)
                r.gain[0] += k.weights[a] if e.chosen[a] else -k.weights[a]
    return False, steps
