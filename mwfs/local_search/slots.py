"""Cutting the unit of time into equal slots for the local search."""

import numpy as np

from mwfs.arrays import Array, exact_integers
from mwfs.model.instance import Instance

_ALWAYS_EXACT = 2_520  # any mixture of halves to tenths
_ROUND = 420  # halves to sevenths stay exact on its multiples
_SLOTS_PER_DEMAND = 100
_MOST_SLOTS = 240 * _ROUND
# The slots that all requests may hold, that placing each once may read, and of all channels.
_MOST_HELD, _MOST_READ, _MOST_CELLS = 42_000_000, 5_000_000_000, 4_000_000
_ALWAYS_AFFORDABLE = 126


def slots_needed(ticks: Array, resolution: int, slots: int) -> Array:
    """The demands in slots, rounded up."""
    return (-(-exact_integers(ticks, resolution * slots) * slots // resolution)).astype(np.int64)


def slot_count(instance: Instance) -> int:
    """The demands' own denominator where that is affordable, else a round number of slots."""
    n, resolution = len(instance), instance.resolution
    reads = len(instance.conflicts.indices) + n * instance.useful_channels
    limits = (_MOST_HELD // n, _MOST_READ // reads, _MOST_CELLS // instance.useful_channels)
    affordable = max(_ALWAYS_AFFORDABLE, min(_MOST_SLOTS, *limits))
    sample = np.sort(instance.ticks[:: 1 + n // 1_000])
    wanted = _SLOTS_PER_DEMAND * resolution // int(sample[len(sample) // 4])
    if resolution <= min(max(_ALWAYS_EXACT, 8 * wanted), affordable):
        return resolution
    unit = _ROUND if affordable >= _ROUND else 60
    return unit * max(1, min(wanted + unit // 2, affordable) // unit)
