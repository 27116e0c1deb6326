"""Plug-ins of the published study: `general_ordering`, with nothing changed but its order."""

from fractions import Fraction

import numpy as np

import mwfs


def paper_bound(mu: int, channels: int) -> Fraction:
    return 4 * (mu + 2 * (1 - Fraction(1, channels)))


def by_weight_per_demand(instance: mwfs.Instance) -> list[int]:
    """The request with the most weight for its demand comes first."""
    return np.argsort(-instance.weights / instance.demands, kind="stable").tolist()


@mwfs.algorithm(bound=paper_bound, ordering=by_weight_per_demand)
def general_sorted(instance: mwfs.Instance) -> mwfs.Solution:
    return mwfs.general_ordering(instance)


@mwfs.algorithm(bound=paper_bound, ordering="least_blin")
def general_least_blin(instance: mwfs.Instance) -> mwfs.Solution:
    return mwfs.general_ordering(instance)
