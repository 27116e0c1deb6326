"""Phase 0 of the orientation variants: LP (2) of §3.2 and LP (3) of §4.2.

Their plain twins are `lp_value` and `is_lp_feasible` in `mwfs.paper.plain`.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mwfs import clock
from mwfs.arrays import INT64_ROOM, Array, exact_integers
from mwfs.compiled import kernel
from mwfs.model.conflicts import scaled_rho
from mwfs.model.instance import Instance

# Multiples of this make the usual vertices (halves, thirds, sevenths…) whole numbers of ticks.
_SMOOTH = 720_720
_FINEST = 2**40
_HALF = Fraction(1, 2)


@dataclass(frozen=True, eq=False)
class PartialDemand:
    """The LP's solution x = ticks / resolution: exactly feasible, and optimal up to rounding."""

    ticks: Array
    resolution: int
    # The rows' dual prices, from which a claim can prove an upper bound on the LP's value.
    prices: Array


def light_partial_demand(instance: Instance, limit: Fraction = _HALF) -> PartialDemand:
    """LP (2): maximise Σ w(a) x(a) / d(a), with x ≤ d and every in-load at most the limit."""
    return _solve(instance, instance.ticks, instance.resolution, limit)


def heavy_partial_demand(instance: Instance) -> PartialDemand:
    """LP (3): maximise Σ w(a) x(a), with every in-load at most 1/2."""
    return _solve(instance, np.ones(len(instance), np.int64), 1, _HALF)


def in_load_terms(instance: Instance) -> tuple[Array, Array, Array]:
    """The rows of both LPs, x(a) + Σ ρ(a, b) x(b) over a's in-neighbours b, as (ρ, a, b)."""
    graph, inward, n = instance.conflicts, instance.orientation, len(instance)
    rho = graph.scaled_rhos(instance.channels, inward) / instance.channels
    rows = np.concatenate([graph.rows[inward], np.arange(n, dtype=np.int32)])
    columns = np.concatenate([graph.indices[inward], np.arange(n, dtype=np.int32)])
    return np.concatenate([rho, np.ones(n)]), rows, columns


def _solve(instance: Instance, caps: Array, resolution: int, limit: Fraction) -> PartialDemand:
    """Solve for the share x(a) / cap(a) of each request, which keeps tiny demands well scaled."""
    rho, a, b = in_load_terms(instance)
    entries = rho * (caps / resolution).astype(float)[b]
    lp = clock.imported("mwfs.lp")
    packing = lp.maximise_packing(instance.weights, entries, a, b, float(limit))

    steps = 2 * _SMOOTH * 2 ** (_FINEST // (2 * _SMOOTH * resolution)).bit_length()
    grid = resolution * steps
    fullest = max(int(instance.conflicts.degrees.max()) + 1, math.ceil(limit))
    largest = grid * instance.channels * fullest
    full = exact_integers(caps, largest) * steps
    # Rounding down keeps x feasible. The nudge saves a whole tick that floats fell just short of.
    rounded = np.floor(np.clip(packing.values, 0, 1) * full.astype(float) + 1e-2)
    whole = rounded.astype(np.int64) if largest < INT64_ROOM else [int(x) for x in rounded]
    ticks = np.minimum(exact_integers(whole, largest), full)

    graph, room = instance.conflicts, math.floor(grid * instance.channels * limit)
    rows = (graph.indptr, graph.indices, graph.primary, instance.orientation)
    _restore_feasibility(*rows, instance.channels, room, ticks)
    return PartialDemand(ticks, grid, packing.prices)


@kernel
def _restore_feasibility(
    indptr: Array,
    indices: Array,
    primary: Array,
    inward: Array,
    channels: int,
    room: int,
    ticks: Array,
) -> None:
    """Take away what the LP solver's tolerance left above the limit in any row.

    It is taken from the largest x in the row, which loses the least share of its weight.
    """
    a = 0
    while a < len(ticks):
        excess, largest = ticks[a] * channels - room, a
        for entry in range(indptr[a], indptr[a + 1]):
            if inward[entry]:
                excess += ticks[indices[entry]] * scaled_rho(primary[entry], channels)
                if ticks[indices[entry]] > ticks[largest]:
                    largest = indices[entry]
        if excess > 0:
            ticks[largest] -= min(ticks[largest], excess)
        else:
            a += 1
