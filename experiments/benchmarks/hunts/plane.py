"""Hunts in the plane

How near μ comes to each of §6's five constants, and how bad a ratio the same geometry allows. No
radius is shorter than its link, or than 1.5 times its link with unidirectional interference.

For each constant, one hunt as by `mwfs hunt claim=section_6_…` tries 250 packings of links around
a centre link. Two more hunt the light variant whose bound is about that μ, on one channel and on
two. They start from the packing, with each outer link laid λ times in one place and carrying two
requests of demand 1/2, which fills all channels. They end after 3,000 calls, or at 99.5% of the
bound for the μ that was found. Every hunt has seed 0, and every figure is a lower bound on what
the plane allows. Those for `light_orientation` on two channels are weak ones: its worst cases need
many requests that steer the LP, and so short a hunt does not find them.

With uniform radii, the orderings by the left end and by the midpoint are then hunted alike from 10
seeds, with 250 packings each.
"""

from collections import Counter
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
_PACKINGS, _CALLS, _REQUESTS, _NEAR_ENOUGH, _SEEDS = 250, 3_000, 64, 0.995, 10


def measure(quick: bool) -> Iterator[Measurement]:
    for bound in MU_BOUNDS[-1:] if quick else MU_BOUNDS:
        yield from _hunts(bound, *((4, 20) if quick else (_PACKINGS, _CALLS)))
    for bound in (MU_BOUNDS[-1], MIDPOINT):
        seeds, packings = (1, 4) if quick else (_SEEDS, _PACKINGS)
        found = Counter(_packing(bound, packings, seed).mu for seed in range(seeds))
        yield Measurement(
            f"uniform radii, by the {'midpoint' if bound is MIDPOINT else 'left end'}: the BLIN",
            ", ".join(f"{mu} in {count}" for mu, count in sorted(found.items())) + " hunts",
        )


def _space(bound: MuBound) -> Space:
    model = Model.of_claim(bound.claim)
    factor = 1.5 if model is Model.UNIDIRECTIONAL else 1.0
    return Space(1, NO_LIMIT, _REQUESTS, bound.measure, Demands.LIGHT, model, radius_factor=factor)


def _packing(bound: MuBound, packings: int, seed: int) -> Witness:
    question = HuntQuestion(_VARIANTS[bound.measure], claim=bound.claim)
    *_, witness = hunt(objective_of(question, _space(bound)), Budget(calls=packings), seed)
    return witness


def _hunts(bound: MuBound, packings: int, calls: int) -> Iterator[Measurement]:
    space, variant = _space(bound), _VARIANTS[bound.measure]
    model, packing = space.model, _packing(bound, packings, seed=0)
    yield Measurement(
        f"{model} model: the {bound.measure.name}",
        f"{packing.mu}, where §6's constant is {bound.on(packing.instance)}",
    )
    for channels in (1, 2):
        limit = float(cell_bounds(variant, packing.mu, channels).best)
        witness = _witness(
            HuntQuestion(variant),
            replace(space, channels=channels, mu=packing.mu),
            Budget(calls=calls, score=_NEAR_ENOUGH * limit),
            _filled(packing.instance, space, channels),
        )
        yield Measurement(
            f"{model} model: the ratio of `{variant.name}`, λ = {channels}",
            f"{witness.ratio:.2f} on {len(witness.instance)} requests, "
            f"where the bound for μ = {packing.mu} is {limit:g}",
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


def _witness(question: HuntQuestion, space: Space, budget: Budget, start: Instance) -> Witness:
    *_, witness = hunt(objective_of(question, space), budget, 0, start)
    return witness
