"""Cutting the unit of time into equal slots for the local search."""

import numpy as np

from mwfs.arrays import Array, exact_integers
from mwfs.model.instance import Instance

SLOTS_PER_WORD = 63  # the sign bit stays clear

_ALWAYS_EXACT = 2_520  # any mixture of halves to tenths
_ROUND = 420  # halves to sevenths stay exact on its multiples
_SLOTS_PER_DEMAND = 100
_MOST_SLOTS = 240 * _ROUND
# Of all requests together: the words that they hold, and those that placing each once reads.
_MOST_WORDS_HELD, _MOST_WORDS_READ = 2_000_000, 1_000_000_000


def slots_needed(ticks: Array, resolution: int, slots: int) -> Array:
    """The demands in slots, rounded up."""
    return (-(-exact_integers(ticks, resolution * slots) * slots // resolution)).astype(np.int64)


def slot_count(instance: Instance) -> int:
    """The demands' own denominator where that is affordable, else a round number of slots."""
    n, resolution = len(instance), instance.resolution
    reads = len(instance.conflicts.indices) + n * instance.useful_channels
    words = max(2, min(_MOST_WORDS_HELD // n, _MOST_WORDS_READ // reads))
    affordable = min(_MOST_SLOTS, SLOTS_PER_WORD * words)
    sample = np.sort(instance.ticks[:: 1 + n // 1_000])
    wanted = _SLOTS_PER_DEMAND * resolution // int(sample[len(sample) // 4])
    if resolution <= min(max(_ALWAYS_EXACT, 8 * wanted), affordable):
        return resolution
    unit = _ROUND if affordable >= _ROUND else 60
    return unit * max(1, min(wanted + unit // 2, affordable) // unit)
