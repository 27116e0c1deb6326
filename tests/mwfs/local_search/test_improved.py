import csv
from dataclasses import replace
from fractions import Fraction
from itertools import count

import numpy as np
import pytest

import mwfs
from experiments.instances.family import benchmark_family
from experiments.instances.suites import crowded_family
from mwfs import Instance, clock
from mwfs.checker import check_schedule
from mwfs.local_search import fit, improve
from tests.support import brute_force
from tests.support.cases import CASES, clique
from tests.support.instances import random_instance


def exact_weight(instance, solution):
    return instance.weight_of(solution.selected)


def above_its_floors(instance, **settings):
    found = mwfs.improved(instance, **{"time_limit": 1e6} | settings)
    for floor in (mwfs.greedy, mwfs.threshold_ordering, mwfs.threshold_orientation):
        assert exact_weight(instance, found) >= exact_weight(instance, floor(instance))
    assert found.complete
    assert found.upper_bound is None
    return found


@pytest.mark.parametrize("effort", [0, 1])
def test_never_below_greedy_or_the_threshold_algorithms(effort):
    for seed in range(50):
        above_its_floors(random_instance(seed, most=20), effort=effort, seed=seed)


def test_the_papers_result_is_kept_and_topped_up():
    instance = Instance.from_conflicts([0.1, 1, 0.5], [2, 10, 1], [(0, 1)])
    assert (mwfs.greedy(instance).weight, mwfs.general_ordering(instance).weight) == (3, 10)
    assert mwfs.improved(instance, effort=0).weight == 11


def test_small_instances_nearly_always_reach_the_optimum():
    instances = [random_instance(seed, most=8) for seed in range(80)]
    ratios = [brute_force.optimum(i) / exact_weight(i, mwfs.improved(i)) for i in instances]
    assert min(ratios) == 1
    assert ratios.count(1) >= 78


@pytest.mark.parametrize("name", sorted(CASES.keys() - {"petersen"}))
def test_named_cases(name):
    assert mwfs.improved(CASES[name].instance).weight == CASES[name].optimum


@pytest.mark.parametrize(("demands", "channels"), [("light", 1), ("heavy", 2), ("mixed", 3)])
def test_close_to_the_optimum_on_the_benchmark_family(demands, channels):
    from baselines import exact

    instance = benchmark_family(100, channels, demands=demands).instance(0)
    optimum = exact(instance, time_limit=600)
    assert optimum.status == "optimal"
    assert mwfs.greedy(instance).weight < above_its_floors(instance).weight
    assert optimum.weight <= 1.03 * mwfs.improved(instance).weight


@pytest.mark.parametrize(
    ("kind", "channels", "optimum"), [("count", 3, 169), ("dense", 4, 9450), ("grid", 2, 5683)]
)
def test_close_to_the_optimum_on_the_crowded_suite(kind, channels, optimum):
    """`exact` proves these optima in a few seconds."""
    instance = crowded_family(kind, channels).instance(0)
    assert 1 <= optimum / mwfs.improved(instance).weight <= 1.01


def test_close_to_published_knapsack_optima(shared):
    folder = shared / "data" / "knapsack"
    for name, optimum in list(csv.reader((folder / "optima.csv").read_text().splitlines()))[1:]:
        lines = [line.split() for line in (folder / name).read_text().splitlines()]
        size, capacity = int(lines[0][0]), Fraction(lines[0][1])
        items = [(float(p), Fraction(w) / capacity) for p, w in lines[1 : size + 1]]
        if size <= 100:
            weights, demands = zip(*(item for item in items if item[1] <= 1), strict=True)
            assert 0.9999 < float(optimum) / mwfs.improved(clique(demands, weights)).weight < 1.02


def test_a_seed_and_an_effort_decide_the_result():
    instance = benchmark_family(150, 2).instance(0)
    first = list(mwfs.improved(instance, effort=0.2).schedule)
    assert first == list(mwfs.improved(instance, effort=0.2, time_limit=1e9).schedule)
    assert first != list(mwfs.improved(instance, effort=0.2, seed=1).schedule)


@pytest.mark.parametrize("demands", ["mixed", "unit"])
def test_more_effort_never_loses_weight_and_gains_some(demands):
    instance = benchmark_family(150, 3, density=4, demands=demands).instance(0)
    weights = [
        improve(instance, effort=effort).weight for effort in (0, 0.001, 0.01, 0.03, 0.1, 0.3)
    ]
    assert weights == sorted(weights)
    assert len(set(weights)) >= 3


def test_the_unit_of_weight_does_not_matter():
    instance = benchmark_family(100, 2).instance(0)
    found = mwfs.improved(instance, effort=0.2).selected.tolist()
    for factor in (2.0**-30, 2.0**40):
        scaled = replace(instance, weights=instance.weights * factor)
        assert mwfs.improved(scaled, effort=0.2).selected.tolist() == found


def test_small_weights_count_beside_huge_ones():
    instance = Instance.from_conflicts(
        [1, 0.6, 0.5, 0.5], [1e12, 8e-6, 5e-6, 5e-6], [(1, 2), (1, 3), (2, 3)]
    )
    assert mwfs.greedy(instance).selected.tolist() == [0, 1]
    assert mwfs.improved(instance).selected.tolist() == [0, 2, 3]


DEMANDS = {
    "sixteen digits": lambda rng: f"0.{rng.integers(1, 10**16):016}",
    "floats": lambda rng: rng.random() ** 3,
    "thirds and sevenths": lambda rng: Fraction(int(rng.integers(1, 4)), int(rng.choice([3, 7]))),
    "many primes": lambda rng: Fraction(int(rng.integers(1, 50)), int(rng.integers(50, 200))),
    "whole": lambda rng: 1,
    "specks and wholes": lambda rng: rng.choice(["1e-12", "0.999999999", "1"]),
}


@pytest.mark.parametrize("kind", DEMANDS)
@pytest.mark.parametrize("channels", [1, 3, 1024])
def test_any_demands_and_weights(kind, channels):
    rng, shape = np.random.default_rng(channels), benchmark_family(60, 1).instance(0)
    instance = Instance.from_conflicts(
        [DEMANDS[kind](rng) for _ in range(60)],
        10 ** rng.uniform(-6, 12, 60),
        shape.conflicts.pairs(),
        channels=channels,
        endpoints=shape.endpoints,
    )
    above_its_floors(instance, effort=0.2)


def test_weights_at_both_limits():
    for demands, channels in [("mixed", 2), ("unit", 1), ("unit", 2)]:
        instance = benchmark_family(60, channels, density=3, demands=demands).instance(0)
        weights = np.random.default_rng(0).choice([1e-100, 1, 1e100], 60)
        above_its_floors(replace(instance, weights=weights), effort=0.2)


def test_the_search_still_gains_on_a_rounded_grid():
    instance = benchmark_family(150, 2, resolution=10**16).instance(0)
    assert mwfs.improved(instance).weight > 1.02 * mwfs.greedy(instance).weight


def best_knapsack(sizes, weights, capacity):
    best = np.zeros(capacity + 1)
    for size, weight in zip(sizes, weights, strict=True):
        best[size:] = np.maximum(best[size:], best[: len(best) - size] + weight)
    return best[-1]


@pytest.mark.parametrize(
    ("shape", "size", "channels"), [("hub", 500, 8), ("clique", 2_000, 1), ("clique", 300, 40)]
)
def test_hubs_and_cliques_are_knapsacks(shape, size, channels):
    ticks, weights = np.random.default_rng(0).integers(5, 101, (2, size))
    if shape == "hub":
        capacity, conflicts = 100, {"endpoints": [(size, a) for a in range(size)]}
    else:
        capacity, conflicts = 100 * channels, {"conflicts": np.transpose(np.triu_indices(size, 1))}
    instance = Instance.from_conflicts(
        ticks, weights, channels=channels, resolution=100, **conflicts
    )
    found = above_its_floors(instance, effort=0.1)
    assert 1 <= best_knapsack(ticks, weights, capacity) / found.weight <= 1.03


def test_a_request_gives_way_to_thousands():
    leaves = 3_000
    spokes = [(0, a + 1) for a in range(leaves)]
    star = Instance.from_conflicts(["1/2"] + [1] * leaves, [10] + [1] * leaves, spokes)
    assert mwfs.greedy(star).weight == 10
    assert improve(star, effort=0.05).weight == leaves


@pytest.mark.parametrize("limit", [0.5, 3, 10, 40, 100])
def test_the_time_limit_ends_the_search_and_says_so(limit, monkeypatch):
    instance, looks = benchmark_family(100, 2).instance(0), count()
    floor = mwfs.threshold_ordering(instance).weight
    monkeypatch.setattr(clock, "now", lambda: next(looks))
    found = mwfs.improved(instance, effort=1e9, time_limit=limit)
    assert not found.complete
    assert found.weight >= floor
    assert next(looks) <= limit + 20
    if limit == 100:
        assert found.weight > mwfs.greedy(instance).weight


def test_a_complete_result_owes_nothing_to_the_time_limit(monkeypatch):
    instance, looks = benchmark_family(60, 2).instance(0), count()
    unhurried = list(mwfs.improved(instance).schedule)
    monkeypatch.setattr(clock, "now", lambda: next(looks))
    results = [mwfs.improved(instance, time_limit=limit) for limit in range(5, 1_000, 60)]
    assert {found.complete for found in results} == {False, True}
    assert all(list(found.schedule) == unhurried for found in results if found.complete)


def test_progress_rises_to_the_result():
    found = mwfs.improved(benchmark_family(100, 2).instance(0), effort=0.2)
    weights = [point.weight for point in found.progress]
    assert len(weights) > 4
    assert weights == sorted(set(weights))
    assert weights[-1] == found.weight


def test_fit_schedules_what_it_says():
    for seed in range(60):
        instance = random_instance(seed)
        asked = np.flatnonzero(np.random.default_rng(seed).random(len(instance)) < 0.7)
        found = fit(instance, asked)
        check_schedule(instance, found.placed, found.schedule)
        assert sorted([*found.placed, *found.left_over]) == asked.tolist()


def test_fit_finds_schedules_that_one_pass_misses():
    missed = found = 0
    for seed in range(10):
        instance = benchmark_family(100, 2).instance(seed)
        feasible = mwfs.improved(instance, effort=0.3).selected
        missed += len(fit(instance, feasible, effort=0).left_over) > 0
        found += len(fit(instance, feasible).left_over) == 0
    assert missed >= 5
    assert found >= 8
