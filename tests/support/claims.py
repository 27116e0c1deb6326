"""Verifying the claims on one instance, and the instances on which a claim is close to failing."""

from itertools import combinations

from experiments.claims.finding import Verdict, pooled
from experiments.claims.statements import VARIANTS
from experiments.execution.one_instance import evaluate
from mwfs import Instance, Settings
from tests.support.cases import ring


def findings_on(instance, algorithms=VARIANTS):
    """By claim, its finding on this instance, against the true optimum."""
    evaluation = evaluate(instance, algorithms, Settings())
    assert not evaluation.failures
    found = [finding for _, finding in evaluation.findings()]
    names = dict.fromkeys(finding.claim for finding in found)
    return {name: pooled(name, [f for f in found if f.claim == name]) for name in names}


def with_verdict(findings, verdict=Verdict.VIOLATED):
    return {name for name, finding in findings.items() if finding.verdict is verdict}


def hub_over_five_cycle():
    """`light_ordering` picks 1 and its bound is 4. The optimum is 4; the clique relaxation, 5."""
    conflicts = ring(5) + [(a, 5) for a in range(5)]
    return Instance.from_conflicts(["1/2"] * 6, 1, conflicts, ordering=range(6))


def tournament_under_a_hub():
    """A regular tournament of 23 small requests, and a large one with an arc to each."""
    arcs = [(a, (a + step) % 23) for a in range(23) for step in range(1, 12)]
    arcs += [(23, a) for a in range(23)]
    pairs = list(combinations(range(24), 2))
    return Instance.from_conflicts(["1/10"] * 23 + ["1/2"], 1, pairs, channels=4, orientation=arcs)


def star(demand, leaves=12, hub_first=True, weights=1):
    """The hub is the last position. Every arc follows the ordering."""
    ordering = [leaves, *range(leaves)] if hub_first else list(range(leaves + 1))
    conflicts = [(leaf, leaves) for leaf in range(leaves)]
    return Instance.from_conflicts([demand] * (leaves + 1), weights, conflicts, ordering=ordering)
