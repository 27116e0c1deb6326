"""Random numbers inside the hunt's kernels, from the generator that all kernels use."""

from random import Random

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part
from mwfs.compiled.random_numbers import below


def state_from(random: Random) -> Array:
    """Much quicker than seeding NumPy, which matters once in every step."""
    return np.array([2**40 + random.getrandbits(59)])


@inlined_part
def uniform(state: Array) -> float:
    """From 0 up to 1."""
    return below(state, 2**30) / 2**30
