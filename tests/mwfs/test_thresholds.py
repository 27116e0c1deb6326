"""The threshold algorithms, against their plain twins, brute force and the formulas."""

import math
from fractions import Fraction
from itertools import combinations, pairwise

import pytest

import mwfs
from experiments.instances.family import benchmark_family
from mwfs.paper import plain
from mwfs.paper.bounds import mu_lambda
from mwfs.thresholds import algorithms, bounds
from mwfs.thresholds import plain as twins
from tests.support import brute_force
from tests.support.cases import clique
from tests.support.instances import random_instance


def x_of(attempt):
    partial = attempt.trace.partial
    members = range(len(partial.ticks)) if attempt.members is None else attempt.members.tolist()
    ticks = zip(members, partial.ticks.tolist(), strict=True)
    return {a: Fraction(tick, partial.resolution) for a, tick in ticks}


def assert_agrees(instance):
    problem = plain.Problem.of(instance)
    by_ordering = mwfs.threshold_ordering(instance)
    assert by_ordering.weight == float(twins.threshold_ordering(problem).weight)
    found = mwfs.threshold_orientation(instance)
    tried, limit = (
        found.trace,
        mu_lambda(mwfs.measure_mu(instance, "ilin").upper, instance.channels),
    )
    solved = {frozenset(x): x for x in map(x_of, filter(None, tried.levels.values()))}

    def solve(part, light):
        x = solved.get(frozenset(part.ordering), {}) if light else x_of(tried.whole)
        assert plain.largest_in_load(part, x) <= (limit if light else Fraction(1, 2))
        return x

    general = x_of(tried.whole)
    for attempt in tried.classes:
        general |= x_of(attempt)
    assert found.weight == float(twins.threshold_orientation(problem, general, solve).weight)
    assert by_ordering.weight >= mwfs.general_ordering(instance).weight
    assert found.weight >= mwfs.general_orientation(instance).weight


@pytest.mark.parametrize("channels", [1, 2, 5])
def test_they_follow_their_plain_twins(channels):
    for seed in range(20):
        assert_agrees(random_instance(100 * channels + seed, most=14, channels=channels))


def test_demands_past_64_bits():
    demands = ["0.682", "0.68200000000000000000001", "0.1", "1e-30", "1/3"]
    assert_agrees(clique(demands, [5, 9, 2, 1, 3], channels=2))


def test_what_the_runs_prove_is_true_and_within_the_guarantee():
    for seed in range(30):
        instance = random_instance(seed, most=7)
        problem, solution = plain.Problem.of(instance), mwfs.threshold_ordering(instance)

        def run(order, light, problem=problem):
            return plain.run_of(problem, order, dict(plain.phase_1(problem, order, light)), light)

        runs = {
            threshold: run([a for a in problem.ordering if problem.d[a] <= threshold], True)
            for threshold in solution.trace.levels
        }
        m = mu_lambda(plain.local_independence(problem, oriented=False), instance.channels)
        proven = twins.proven_bound(problem, run(problem.ordering, False), runs, m)
        assert brute_force.optimum(instance) <= proven <= (3.147 * m + 0.45) * solution.weight


def test_the_finest_thresholds_prove_the_guarantee_on_any_instance():
    thresholds = bounds.FIRST_THRESHOLDS
    for _ in range(bounds.MOST_HALVINGS):
        thresholds = algorithms._halved(thresholds)
    gaps = [(float(high - low), float(high)) for low, high in pairwise([0, *thresholds])]
    slope = (1 + math.fsum(gap / (1 - d) for gap, d in gaps)) / 0.682
    offset = math.fsum(gap * max(0, 1 - 2 * d) / (1 - d) for gap, d in gaps) / 0.682
    assert (1 - math.log(1 - 0.682)) / 0.682 < slope < bounds.SLOPE < 6.293 / 2
    assert offset < bounds.OFFSET


def test_thresholds_are_added_where_the_first_prove_too_little():
    ordinary = benchmark_family(300, 3, resolution=10**9).instance(0)
    assert len(mwfs.threshold_ordering(ordinary).trace.runs) == 9
    # Each run takes its last group of nine, so all tie. The group at 0.35 is a little heavier.
    demands = sorted([*bounds.FIRST_THRESHOLDS, Fraction("0.35")] * 9)
    pairs = [(a, b) for a, b in combinations(range(72), 2) if demands[a] != demands[b]]
    weights = [101 if demand == Fraction("0.35") else 100 for demand in demands]
    instance = mwfs.Instance.from_conflicts(demands, weights, pairs, ordering=range(72))
    found = mwfs.threshold_ordering(instance)
    assert found.weight == twins.threshold_ordering(plain.Problem.of(instance)).weight == 909
    assert len(found.trace.levels) == 14


def test_the_guarantees():
    def best(algorithm, mu, channels):
        return min(each.bound(mu, channels) for each in algorithm.guarantees)

    assert best(mwfs.threshold_ordering, 3, 2) == Fraction("13.038")
    assert best(mwfs.threshold_orientation, 3, 2) == Fraction("25.622")
    assert (best(mwfs.threshold_ordering, 3, 1), best(mwfs.threshold_orientation, 3, 1)) == (9, 18)
