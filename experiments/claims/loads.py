"""Loads in exact integers, computed apart from the code whose claims they verify.

A load is λ times d(a) + Σ ρ(a, b) d(b), in ticks, over the conflict entries that a mask counts.
"""

from fractions import Fraction

import numpy as np

from mwfs import Instance
from mwfs.arrays import Array


def loads(instance: Instance, counted: Array, ticks: Array) -> Array:
    graph, channels = instance.conflicts, instance.channels
    entries = np.flatnonzero(counted)
    terms = ticks[graph.indices[entries]] * graph.scaled_rhos(channels, entries)
    total = ticks * channels
    np.add.at(total, graph.rows[entries], terms)
    return total


def largest_load(instance: Instance, counted: Array, ticks: Array, resolution: int) -> Fraction:
    return Fraction(int(loads(instance, counted, ticks).max()), instance.channels * resolution)


def earlier_in(instance: Instance, order: Array) -> Array:
    """The entries whose neighbour comes first, in an order of all requests."""
    place = np.argsort(order)
    return place[instance.conflicts.indices] < place[instance.conflicts.rows]


def counted_neighbours(instance: Instance, counted: Array, request: int) -> tuple[Array, Array]:
    """One request's neighbours under the mask, and λρ of each."""
    graph = instance.conflicts
    row = slice(graph.indptr[request], graph.indptr[request + 1])
    factors = graph.scaled_rhos(instance.channels, row)
    return graph.indices[row][counted[row]], factors[counted[row]]
