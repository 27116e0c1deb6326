"""Phase 1's arithmetic: discounted weights as floats, with the signs of exact fractions.

Fractions would grow with the instance, so each float carries a bound on its error instead, and
the exact value modulo a large number. A float within its error of 0 is 0 if that residue is 0:
this is how ties are told from near ties. After a near tie, the pass is repeated with more digits,
unless the instance is so large that this would take minutes. Then the last pass's sign stands.

Its plain twin is `phase_1` in `mwfs.paper.plain`.
"""

import decimal
from itertools import count
from typing import Any

import numpy as np

from mwfs.arrays import Array
from mwfs.compiled import inlined_part, kernel, prefetch, prefetch_row
from mwfs.model.conflicts import scaled_rho
from mwfs.model.instance import Instance

_PRIME = 2_147_483_629
_FIRST_DIGITS = 60
# Of a repeated pass: digits × (requests + entries of the conflict graph).
_MOST_WORK = 100_000_000
# The error bound grows exponentially along chains of conflicts, where real errors cancel. It is
# capped at this many roundings of the largest weight; random networks reach a few thousand.
_MOST_ROUNDINGS = 10**7
# The columns of `terms` and `residues`.
_WEIGHT, _SIZE, _SLACK = range(3)
# The columns of `ratios`, which has w̄(b) / slack(b) for each candidate b, and 0 for the others.
_RATIO, _ERROR, _RESIDUE = range(3)


def discount(instance: Instance, order: Array, size: Array, slack: Array) -> Array:
    """w̄(a) = w(a) − size(a) Σ ρ(a, b) w̄(b) / slack(b), over the later b with w̄(b) > 0.

    `size` and `slack` are in ticks. Requests outside `order` take no part.
    """
    graph, n, channels = instance.conflicts, len(instance), instance.channels
    (units, scale), resolution = instance.weight_units, instance.resolution
    modulus = _modulus(slack[order], resolution, channels)
    residues = np.empty((n, 3), np.int32)
    for column, values in enumerate((units, size, slack)):
        residues[:, column] = values % modulus
    backwards = order[::-1].copy()

    def run(terms: Array, epsilon: Any) -> bool:
        rows = (graph.indptr, graph.indices, graph.primary, channels, backwards)
        largest_error = epsilon * _MOST_ROUNDINGS * terms[:, _WEIGHT].max(initial=0)
        ratios = np.zeros((n, 3), terms.dtype)
        return _discount(*rows, terms, epsilon, largest_error, residues, modulus, ratios)

    terms = np.empty((n, 3))
    for column, values in enumerate((instance.weights, size / resolution, slack / resolution)):
        terms[:, column] = values
    is_sure, digits = run(terms, 2.0**-52), _FIRST_DIGITS
    while not is_sure and digits * (n + len(graph.indices)) <= _MOST_WORK:
        with decimal.localcontext(decimal.Context(digits, Emin=decimal.MIN_EMIN)):
            whole = np.column_stack([units, size, slack]).astype(object)
            terms = whole / np.array([decimal.Decimal(x) for x in (scale, resolution, resolution)])
            is_sure, digits = run(terms, decimal.Decimal(10) ** (1 - digits)), 4 * digits
    found = terms[:, _WEIGHT].astype(float)
    if terms.dtype.hasobject:
        # A candidate stays positive where its weight is too small for a float.
        found[(found == 0) & (terms[:, _WEIGHT] > 0)] = 5e-324
    return found


def _modulus(slack: Array, resolution: int, channels: int) -> int:
    """A number near 2³¹, modulo which every divisor has an inverse."""
    if resolution < _PRIME:
        return _PRIME
    return next(m for m in count(_PRIME, -2) if np.all(np.gcd(slack * channels, m) == 1))


@inlined_part
def _inverse(value: Any, modulus: int) -> int:
    """By Euclid's extended algorithm."""
    before, factor, rest = 0, 1, modulus
    while value > 1:
        quotient = rest // value
        rest, value = value, rest - quotient * value
        before, factor = factor, before - quotient * factor
    return factor


@kernel
def _discount(
    indptr: Array,
    indices: Array,
    primary: Array,
    channels: int,
    backwards: Array,
    terms: Array,
    epsilon: float,
    largest_error: float,
    residues: Array,
    modulus: int,
    ratios: Array,
) -> bool:
    """Replace each weight in `terms` by w̄. Return whether every sign is sure."""
    is_sure = True
    for i in range(len(backwards)):
        a, later = backwards[i], prefetch_row(indptr, indices, primary, backwards, i)
        prefetch(terms, later)
        prefetch(residues, later)
        for entry in range(indptr[later], indptr[later + 1]):
            prefetch(ratios, indices[entry])
        total = error = ratios[a, _RATIO]
        residue = 0
        for entry in range(indptr[a], indptr[a + 1]):
            b, factor = indices[entry], scaled_rho(primary[entry], channels)
            total += ratios[b, _RATIO] * factor
            error += ratios[b, _ERROR] * factor
            residue += int(ratios[b, _RESIDUE]) * factor
        weight, rate = terms[a, _WEIGHT], terms[a, _SIZE] / channels
        left, roundings = weight - rate * total, int(indptr[a + 1] - indptr[a]) + 8
        error = min(rate * error + epsilon * roundings * (weight + rate * total), largest_error)
        if left >= -error:
            residue = residues[a, _WEIGHT] - residue % modulus * np.int64(residues[a, _SIZE])
            residue %= modulus
            if left <= error:
                is_sure &= residue == 0
                left = left if residue else left - left
            if left > 0:
                divisor = np.int64(residues[a, _SLACK]) * channels % modulus
                ratios[a, _RESIDUE] = residue * _inverse(divisor, modulus) % modulus
                ratios[a, _RATIO] = left / terms[a, _SLACK]
                ratios[a, _ERROR] = error / terms[a, _SLACK]
        terms[a, _WEIGHT] = left
    return is_sure
