"""The atlas's bracket for the threshold algorithms: a construction's ratio, and the bound."""

from itertools import product
from typing import Any

import baselines
import mwfs
from experiments.hunt.atlas.cells import Construction
from experiments.instances.constructions import bundles, levels, star, tournament
from experiments.instances.constructions.many_levels import winners_of_levels
from mwfs import Algorithm, Instance
from mwfs.paper.bounds import mu_lambda

_ORDERING, _ORIENTATION = mwfs.threshold_ordering, mwfs.threshold_orientation
# Many levels of demand need a large μ.
CELLS = [
    *product([_ORDERING], (1, 2, 3), (1, 2, 4, 8, 16)),
    *product([_ORIENTATION], (1, 2, 3), (1, 2)),
]


def _constructions(algorithm: Algorithm, channels: int, mu: int) -> list[Construction]:
    if algorithm is _ORDERING:
        return [Construction(star, channels, mu, 1, "light"), Construction(levels, channels, mu, 7)]
    if channels == 1:
        return [Construction(tournament, channels, mu, 99, "light")]
    return [Construction(bundles, channels, mu, 33, "unit")]


def bracket(algorithm: Algorithm, channels: int, mu: int) -> dict[str, Any]:
    """A row of thresholds.csv."""
    measured = [
        (_ratio(algorithm, instance, each), each, instance)
        for each in _constructions(algorithm, channels, mu)
        for instance in [each.instance()]
    ]
    ratio, construction, instance = max(measured, key=lambda found: found[0])
    found = mwfs.measure_mu(instance, algorithm.guarantees[0].measure).upper
    if found > mu:
        raise RuntimeError(f"{construction.command} has μ = {found}")
    bound = float(min(each.bound(mu, channels) for each in algorithm.guarantees))
    return {
        "algorithm": algorithm.name,
        "channels": channels,
        "mu": mu,
        "best_bound": bound,
        "hunted_ratio": ratio,
        "share": ratio / bound,
        "ratio_over_mu_lambda": ratio / mu_lambda(mu, channels),
        "requests": len(instance),
        "verdict": "violated" if ratio > bound else "holds",
        "command": construction.command,
    }


def _ratio(algorithm: Algorithm, instance: Instance, construction: Construction) -> float:
    """Against a checked schedule of the winners, so the true ratio is no smaller."""
    if construction.family is levels:
        winners = winners_of_levels(instance)
        mwfs.check(instance, winners)
    else:
        winners = baselines.exact(
            instance.subset([a for a, name in enumerate(instance.ids) if "winner" in name])
        )
    return winners.weight / algorithm(instance).weight
