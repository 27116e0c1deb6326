"""What is known about one instance, measured once for all its claims."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from experiments.claims.finding import Finding, Verdict
from experiments.claims.interval import Interval
from experiments.claims.loads import earlier_in
from mwfs import Instance, Scope, measure_mu
from mwfs.arrays import Array
from mwfs.guarantee import Measure
from mwfs.paper.bounds import mu_lambda, section_6_mu
from mwfs.paper.independence import Mu, linear_budget

_MOST_NAMED = 12


@dataclass(frozen=True, eq=False)
class MeasuredInstance:
    """An instance, and what its checked schedules and proven bounds say of its optimum."""

    instance: Instance
    optima: Mapping[Scope, Interval]  # of each non-empty scope that an algorithm runs on
    feasible: Array  # the heaviest feasible set that is known
    _mu: dict[tuple[int, Measure], Mu] = field(default_factory=dict, init=False, repr=False)
    _inward: dict[Measure, Array] = field(default_factory=dict, init=False, repr=False)
    _section_6: dict[Measure, int | None] = field(default_factory=dict, init=False, repr=False)

    def mu(self, measure: Measure, scope: Scope = Scope.ALL) -> Mu:
        scoped = self.instance.restricted(scope)
        if scoped.geometry is None and scoped.given_orientation is None:
            # The arcs follow the ordering, so the ILIN is the BLIN.
            measure = Measure.BLIN
        # A class that is the whole instance is the same object.
        key = (id(scoped), measure)
        if key not in self._mu:
            self._mu[key] = measure_mu(scoped, measure, linear_budget(scoped))
        return self._mu[key]

    def mu_lambda(self, measure: Measure, scope: Scope = Scope.ALL) -> Interval:
        mu, channels = self.mu(measure, scope), self.instance.channels
        return Interval(mu_lambda(mu.lower, channels), mu_lambda(mu.upper, channels))

    @cached_property
    def busiest(self) -> int:
        """The request with the most conflicts: where a sample of a large instance begins."""
        return int(self.instance.conflicts.degrees.argmax())

    def section_6_mu(self, measure: Measure) -> int | None:
        """§6's constant. It covers each class too, which inherits the ordering and the arcs."""
        if measure not in self._section_6:
            least = self.mu(measure).lower if self.instance.geometry else 0
            self._section_6[measure] = section_6_mu(self.instance, measure, least)
        return self._section_6[measure]

    def inward(self, measure: Measure) -> Array:
        """The conflict entries that lead to an earlier neighbour, or to an in-neighbour."""
        if measure is Measure.ILIN:
            return self.instance.orientation
        if measure not in self._inward:
            self._inward[measure] = earlier_in(self.instance, self.instance.ordering)
        return self._inward[measure]

    def located(self, finding: Finding, request: int, name: str, members: Iterable[int]) -> Finding:
        """The finding, with the request a and the set that it is about, unless it holds."""
        if finding.verdict is Verdict.HOLDS:
            return finding
        ids = [self.instance.ids[b] for b in sorted(members)]
        listed = ", ".join(ids[:_MOST_NAMED] + ["…"] * (len(ids) > _MOST_NAMED))
        place = f"for a = {self.instance.ids[request]} and {name} = {{{listed}}}"
        return replace(finding, detail=f"{finding.detail}, {place}")
