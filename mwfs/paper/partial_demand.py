"""Phase 0 of the orientation variants: LP (2) of §3.2 and LP (3) of §4.2.

Their plain twins are `lp_value` and `is_lp_feasible` in `mwfs.paper.plain`.
"""

from dataclasses import dataclass

import numpy as np

from mwfs import clock
from mwfs.arrays import INT64_ROOM, Array, exact_integers
from mwfs.compiled import kernel
from mwfs.model.conflicts import scaled_rho
from mwfs.model.instance import Instance

# Multiples of this make the usual vertices (halves, thirds, sevenths…) whole numbers of ticks.
_SMOOTH = 720_720
_FINEST = 2**40


@dataclass(frozen=True, eq=False)
class PartialDemand:
    """The LP's solution x = ticks / resolution: exactly feasible, and optimal up to rounding."""

    ticks: Array
    resolution: int
    # The rows' dual prices, from which a claim can prove an upper bound on the LP's value.
    prices: Array


def light_partial_demand(instance: Instance) -> PartialDemand:
    """LP (2): maximise Σ w(a) x(a) / d(a), with x ≤ d and every in-load at most 1/2."""
    return _solve(instance, instance.ticks, instance.resolution)


def heavy_partial_demand(instance: Instance) -> PartialDemand:
    """LP (3): maximise Σ w(a) x(a), with every in-load at most 1/2."""
    return _solve(instance, np.ones(len(instance), np.int64), 1)


def in_load_terms(instance: Instance) -> tuple[Array, Array, Array]:
    """The rows of both LPs, x(a) + Σ ρ(a, b) x(b) over a's in-neighbours b, as (ρ, a, b)."""
    graph, inward, n = instance.conflicts, instance.orientation, len(instance)
    rho = graph.scaled_rhos(instance.channels, inward) / instance.channels
    rows = np.concatenate([graph.rows[inward], np.arange(n, dtype=np.int32)])
    columns = np.concatenate([graph.indices[inward], np.arange(n, dtype=np.int32)])
    return np.concatenate([rho, np.ones(n)]), rows, columns


def _solve(instance: Instance, caps: Array, resolution: int) -> PartialDemand:
    """Solve for the share x(a) / cap(a) of each request, which keeps tiny demands well scaled."""
    rho, a, b = in_load_terms(instance)
    entries = rho * (caps / resolution).astype(float)[b]
    packing = clock.imported("mwfs.lp").maximise_packing(instance.weights, entries, a, b, 0.5)

    steps = 2 * _SMOOTH * 2 ** (_FINEST // (2 * _SMOOTH * resolution)).bit_length()
    grid = resolution * steps
    largest = grid * instance.channels * (int(instance.conflicts.degrees.max()) + 1)
    full = exact_integers(caps, largest) * steps
    # Rounding down keeps x feasible. The nudge saves a whole tick that floats fell just short of.
    rounded = np.floor(np.clip(packing.values, 0, 1) * full.astype(float) + 1e-2)
    whole = rounded.astype(np.int64) if largest < INT64_ROOM else [int(x) for x in rounded]
    ticks = np.minimum(exact_integers(whole, largest), full)

    graph, half = instance.conflicts, grid * instance.channels // 2
    rows = (graph.indptr, graph.indices, graph.primary, instance.orientation)
    _restore_feasibility(*rows, instance.channels, half, ticks)
    return PartialDemand(ticks, grid, packing.prices)


@kernel
def _restore_feasibility(
    indptr: Array,
    indices: Array,
    primary: Array,
    inward: Array,
    channels: int,
    half: int,
    ticks: Array,
) -> None:
    """Take away what the LP solver's tolerance left above 1/2 in any row.

    It is taken from the largest x in the row, which loses the least share of its weight.
    """
    a = 0
    while a < len(ticks):
        excess, largest = ticks[a] * channels - half, a
        for entry in range(indptr[a], indptr[a + 1]):
            if inward[entry]:
                excess += ticks[indices[entry]] * scaled_rho(primary[entry], channels)
                if ticks[indices[entry]] > ticks[largest]:
                    largest = indices[entry]
        if excess > 0:
            ticks[largest] -= min(ticks[largest], excess)
        else:
            a += 1
