"""Hunts in the plane

Lower bounds on what the plane allows. No radius is shorter than its link, or than 1.5 links with
unidirectional interference. For each constant of §6, a hunt with seed 100 tries 250 packings of
links around a centre. From that packing, with all channels filled, the light variant is hunted for
3,000 calls on λ = 1 and, by an ordering, on λ = 2. For uniform radii, both orderings are then
packed from 5 seeds.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import mwfs
from experiments.benchmarks import Measurement
from experiments.claims.guarantees import cell_bounds
from experiments.claims.section_6 import MIDPOINT
from experiments.hunt.edits.candidate import Candidate
from experiments.hunt.hunting import hunt
from experiments.hunt.question import HuntQuestion
from experiments.hunt.search.budget import Budget
from experiments.hunt.search.objectives import objective_of
from experiments.hunt.space import NO_LIMIT, Demands, Model, Space
from experiments.hunt.witness import Witness
from mwfs import Instance
from mwfs.guarantee import Measure
from mwfs.paper.bounds import MU_BOUNDS, MuBound

_VARIANTS = {Measure.BLIN: mwfs.light_ordering, Measure.ILIN: mwfs.light_orientation}
_PACKINGS, _CALLS, _REQUESTS, _NEAR_ENOUGH, _SEEDS = 250, 3_000, 64, 0.995, 5


def measure(quick: bool) -> Iterator[Measurement]:
    packings, calls, seeds = (4, 20, 1) if quick else (_PACKINGS, _CALLS, _SEEDS)
    for bound in MU_BOUNDS[-1:] if quick else MU_BOUNDS:
        yield _hunts(bound, packings, calls)
    for bound, key in ((MU_BOUNDS[-1], "left end"), (MIDPOINT, "midpoint")):
        found = [
            _packing(bound, Budget(calls=packings, score=1.1), s).mu
            for s in range(100, 100 + seeds)
        ]
        yield Measurement(f"uniform, by {key}", f"BLIN {', '.join(map(str, found))}")


def _space(bound: MuBound) -> Space:
    model = Model.of_claim(bound.claim)
    factor = 1.5 if model is Model.UNIDIRECTIONAL else 1.0
    return Space(1, NO_LIMIT, _REQUESTS, bound.measure, Demands.LIGHT, model, radius_factor=factor)


def _packing(bound: MuBound, budget: Budget, seed: int = 100) -> Witness:
    question = HuntQuestion(_VARIANTS[bound.measure], claim=bound.claim)
    *_, witness = hunt(objective_of(question, _space(bound)), budget, seed)
    return witness


def _hunts(bound: MuBound, packings: int, calls: int) -> Measurement:
    space, variant = _space(bound), _VARIANTS[bound.measure]
    packing, ratios = _packing(bound, Budget(calls=packings)), []
    for channels in (1, 2) if bound.measure is Measure.BLIN else (1,):
        limit = float(cell_bounds(variant, packing.mu, channels).best)
        wider = replace(space, channels=channels, mu=packing.mu)
        *_, witness = hunt(
            objective_of(HuntQuestion(variant), wider),
            Budget(calls=calls, score=_NEAR_ENOUGH * limit),
            100,
            _filled(packing.instance, space, channels),
        )
        ratios.append(f"{witness.ratio:.1f} of {limit:g}")
    return Measurement(
        f"{space.model}, {bound.measure.name}",
        f"μ {packing.mu} of {bound.on(packing.instance)}; ratio {' and '.join(ratios)}",
    )


def _filled(packing: Instance, space: Space, channels: int) -> Instance:
    """The packing with every channel busy around its centre, which just outweighs λ others."""
    candidate = Candidate.of(packing, space)
    is_centre = np.arange(len(packing)) == packing.conflicts.degrees.argmax()
    links = np.arange(len(packing)).repeat(np.where(is_centre, 1, channels))
    if space.measure is Measure.ILIN:
        # Of several smallest requests, the orientation variants put the first one last.
        links = links[np.argsort(~is_centre[links], kind="stable")]
    candidate.keep(links.tolist())
    candidate.ends[:] = np.arange(2 * len(links)).reshape(-1, 2)
    candidate.copies[:] = np.where(is_centre[links], 1, 2)
    candidate.weights[:] = np.where(is_centre[links], 1000 * channels, 999)
    candidate.ticks[:] = space.resolution // 2
    return candidate.instance(replace(space, channels=channels))
