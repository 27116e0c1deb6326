"""Random numbers for kernels, the same on every machine, compiled or not."""

import math

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part

# Quantiles of the exponential distribution: a Metropolis test needs no logarithm with them.
EXPONENTIAL = np.array([round(-math.log((i + 0.5) / 1024), 6) for i in range(1024)])


def generator(seed: int) -> Array:
    """The state of a generator."""
    return np.random.default_rng(seed).integers(2**40, 2**60, 1)


@inlined_part
def below(state: Array, limit: int) -> int:
    """A uniform whole number from 0 to `limit` - 1, by Marsaglia's multiply-with-carry."""
    state[0] = 2_083_801_278 * (state[0] & 0xFFFFFFFF) + (state[0] >> 32)
    return int((state[0] & 0xFFFFFFFF) * limit >> 32)
