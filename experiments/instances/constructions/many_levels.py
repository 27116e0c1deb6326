"""A family on which `threshold_ordering` approaches the leading factor of its bound."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import product

import numpy as np

from experiments.instances.constructions.builder import InstanceBuilder
from experiments.instances.constructions.parameters import check_arcs, check_parameters
from experiments.instances.constructions.winners import circle_conflicts
from mwfs import Instance, Schedule, Solution

_SCALE = 10**9  # so that rounding the weights costs next to nothing
_LARGEST_LEVEL = Fraction(7, 10)  # just past θ


def levels(channels: int, mu: int = 8, size: int = 7) -> Instance:
    """Winners at many levels of demand, which every run of `threshold_ordering` discounts to 0.

    Each level has a circle of winners that fills the channels, then μ hubs for its own demand and
    for each larger one, and last a hub of demand 1. Each group conflicts with all earlier ones of
    its level. A run takes only the last hubs that it sees, and no run's hubs outweigh another's.

    Parameters
    ----------
    channels, mu : int
        λ, and the BLIN of the ordering.
    size : int
        The most levels below demand 1. No demand is below λ/(λ + μ), so a small μ has fewer.

    Returns
    -------
    Instance
        With λ ≥ 2, the ratio on it tends to 3.146 μ as the size and μ/λ grow, whichever
        thresholds are tried.

    Examples
    --------
    >>> import baselines, mwfs
    >>> instance = levels(channels=1, mu=2)
    >>> round(baselines.exact(instance).weight / mwfs.threshold_ordering(instance).weight, 3)
    4.5
    """
    check_parameters(channels, mu, size)
    check_arcs(size * mu * size)
    shares = _shares(channels, mu, size)
    check_arcs(sum(int(channels * mu / d + len(shares) * mu) ** 2 // 2 for d in shares))
    builder = InstanceBuilder()
    for level, (demand, share) in enumerate(shares.items()):
        count, name = int(channels * mu / demand), f"level{level}"
        weight = math.ceil(_SCALE * share / count)
        earlier = [builder.add(f"{name}.winner{i}", demand, weight) for i in range(count)]
        for i, j in circle_conflicts(count, mu):
            builder.point([earlier[i]], [earlier[j]])
        for step, larger in enumerate(d for d in shares if demand <= d < 1):
            enough = math.ceil((1 - larger) * channels * weight / (mu * demand))
            hubs = [builder.add(f"{name}.hub{step}.{i}", larger, enough) for i in range(mu)]
            builder.point(earlier, hubs)
            earlier += hubs
        builder.point(earlier, [builder.add(f"{name}.hub", Fraction(1), channels * weight)])
    return builder.instance(channels)


def winners_of_levels(instance: Instance) -> Solution:
    """All winners with a schedule: on each circle, a window of λμ of them goes round once."""
    circles = defaultdict(list)
    for a, name in enumerate(instance.ids):
        if "winner" in name:
            circles[instance.demand(a)].append(a)
    rows = []
    for demand, circle in circles.items():
        turn = demand / instance.channels
        for (i, a), channel in product(enumerate(circle), range(instance.channels)):
            start = (Fraction(i, len(circle)) + channel * turn) % 1
            rows.append((a, channel, start, min(start + turn, Fraction(1))))
            if start + turn > 1:
                rows.append((a, channel, Fraction(0), start + turn - 1))
    selected = np.concatenate(list(circles.values()))
    return Solution(selected, Schedule.of(rows), weight=float(instance.weight_of(selected)))


def _shares(channels: int, mu: int, size: int) -> dict[Fraction, Fraction]:
    """By demand, the winners' weight over μ. Each level takes all that the proof allows it."""
    full = channels * mu
    counts = (
        min(math.floor(full * size / (_LARGEST_LEVEL * level)), mu * (channels + mu))
        for level in range(1, size + 1)
    )
    # A circle of fewer than 2μ has no conflicts.
    demands = sorted({Fraction(full, count) for count in counts if count >= max(2 * mu, full + 1)})
    shares: dict[Fraction, Fraction] = {}
    for demand in (*demands, Fraction(1)):
        share = (1 - sum(d * each for d, each in shares.items())) / demand
        if demand < 1:
            share = min(share, 1 / (1 - demand) - sum(shares.values()))
        if share:
            shares[demand] = share
    return shares
