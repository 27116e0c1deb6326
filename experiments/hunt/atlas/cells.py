"""The cells of the tightness atlas: one variant, one λ and one μ each."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product
from random import Random

import baselines
from experiments.claims.guarantees import CellBounds, cell_bounds
from experiments.claims.statements import VARIANTS
from experiments.hunt import hunting
from experiments.hunt.space import Demands, Space
from experiments.hunt.witness import Witness
from experiments.instances.constructions import bundles, ring, star, tournament
from mwfs import Algorithm, Instance, Scope, measure_mu
from mwfs.guarantee import Measure

_HUNTED_REQUESTS, _RANDOM_REQUESTS = 20, 12


@dataclass(frozen=True)
class Construction:
    """One member of a family of `experiments.instances.constructions`."""

    family: Callable[..., Instance]
    channels: int
    mu: int
    size: int
    demands: str | None = None  # for a family that has several kinds

    def instance(self) -> Instance:
        kind = [self.demands] if self.demands else []
        return self.family(self.channels, self.mu, self.size, *kind)

    @property
    def command(self) -> str:
        """The command that writes the instance to witness.json."""
        kind = f"demands={self.demands} " if self.demands else ""
        return (
            f"mwfs generate generator={self.family.__name__} {kind}"
            f"channels={self.channels} generator.mu={self.mu} generator.size={self.size} "
            "output=witness.json"
        )


@dataclass(frozen=True)
class AtlasCell:
    """All instances for one variant with λ = `channels` and a μ of at most `mu`."""

    algorithm: str
    channels: int
    mu: int

    @property
    def name(self) -> str:
        return f"{self.algorithm}-channels{self.channels}-mu{self.mu}"

    @property
    def file(self) -> str:
        return f"witnesses/{self.name}.json"

    @property
    def variant(self) -> Algorithm:
        return next(variant for variant in VARIANTS if variant.name == self.algorithm)

    @property
    def measure(self) -> Measure:
        return self.variant.guarantees[0].measure

    @property
    def space(self) -> Space:
        demands = Demands.of(self.variant.scope)
        return Space(self.channels, self.mu, _HUNTED_REQUESTS, self.measure, demands)

    @property
    def bounds(self) -> CellBounds:
        return cell_bounds(self.variant, self.mu, self.channels)

    def constructions(self) -> list[Construction]:
        """The families that suit the cell, each at its default size."""
        scope = self.variant.scope
        families: list[Callable[..., Instance]] = [bundles]
        if self.measure is Measure.BLIN:
            families = [star]
        elif self.channels == 1:
            families = [tournament]
        elif self.channels == 2 and scope is Scope.LIGHT:
            families = [ring, bundles]
        demands = "mixed" if scope is Scope.ALL else scope.value
        return [
            Construction(family, self.channels, self.mu, _default_size(family), demands)
            for family in families
        ]

    def replay(self, instance: Instance) -> Witness:
        """Run the real variant, check its schedule, measure μ and prove the optimum."""
        witness = hunting.replay(self.variant, instance, self.measure)
        # The ledger's smaller budget leaves μ an interval on the largest constructions.
        return replace(witness, mu=measure_mu(witness.instance, self.measure).upper)

    def constructed(self, construction: Construction) -> Witness:
        """Replay a construction. If `exact` runs out of time, the winners still give the ratio."""
        witness = self.replay(construction.instance())
        if witness.is_proven:
            return witness
        winners = [a for a, name in enumerate(witness.instance.ids) if "winner" in name]
        alone = witness.instance.subset(winners)
        lower = max(witness.optimum.lower, alone.weight_of(baselines.exact(alone).selected))
        return replace(witness, optimum=replace(witness.optimum, lower=lower))

    def worst_random_ratio(self, samples: int) -> float:
        """The worst ratio among instances drawn as a hunt draws its starts, from a fixed seed."""
        random = Random(0)
        drawn = (
            hunting.random_instance(self.space, _RANDOM_REQUESTS, random) for _ in range(samples)
        )
        return max(baselines.exact(each).weight / self.variant(each).weight for each in drawn)


def _default_size(family: Callable[..., Instance]) -> int:
    return inspect.signature(family).parameters["size"].default


CELLS = [
    AtlasCell(variant.name, channels, mu)
    for variant, channels, mu in product(VARIANTS, (1, 2, 3), (1, 2))
]
