import itertools
from fractions import Fraction

import networkx
import pytest

from baselines import schedule_selection, shortest_schedule
from baselines.optimum.feasibility import column_generation, shortest, subproblem
from baselines.optimum.subinstance import OutOfTime
from experiments.benchmarks.inputs import graphs
from mwfs import InputError, Instance, InvalidSchedule, clock
from mwfs.checker import check_schedule
from tests.support import brute_force
from tests.support.cases import CASES, ring
from tests.support.instances import random_instance
from tests.support.knotted import knotted_instance


def assert_both_proofs(instance, requests, found):
    check_schedule(instance, requests, found.schedule, within=found.upper)
    assert set(found.prices) <= set(requests)
    assert sum(price * instance.demand(a) for a, price in found.prices.items()) == found.lower
    for together in brute_force.compatible_sets(instance):
        assert sum(found.prices.get(a, 0) for a in together) <= 1


@pytest.mark.parametrize(
    "draw",
    [
        knotted_instance,
        lambda seed: knotted_instance(seed, 10**18),
        lambda s: random_instance(s, 8),
    ],
    ids=["knotted", "eighteen digits", "random"],
)
def test_equals_the_full_lp_and_proves_it(draw):
    for seed in range(30):
        instance = draw(seed)
        requests = [a for a in range(len(instance)) if seed % 2 or a != 5]
        found = shortest_schedule(instance, requests, time_limit=600)
        assert found.lower == found.upper == brute_force.shortest_length(instance, requests), seed
        assert_both_proofs(instance, requests, found)


def test_both_ends_are_proven_wherever_the_time_runs_out(monkeypatch):
    instance = CASES["five_cycle"].instance
    monkeypatch.setattr(clock, "now", itertools.count().__next__)
    results = [shortest_schedule(instance, time_limit=looks) for looks in range(1, 120, 5)]
    for found in results:
        assert found.lower <= Fraction(5, 4) <= found.upper
        assert_both_proofs(instance, range(5), found)
    assert {found.lower == found.upper for found in results} == {True, False}


@pytest.mark.parametrize("resolution", [10**18, 10**40])
def test_long_demands_get_a_compiled_start_and_their_exact_air_time(monkeypatch, resolution):
    greedy, dtypes = shortest.smallest_last_schedule, []

    def watched(instance, members):
        dtypes.append(instance.ticks.dtype)
        return greedy(instance, members)

    monkeypatch.setattr(shortest, "smallest_last_schedule", watched)
    ticks = [1, resolution, resolution - 1, resolution // 3, resolution // 7]
    instance = Instance.from_conflicts(ticks, 1, ring(5), channels=2, resolution=resolution)
    assert_both_proofs(instance, range(5), shortest_schedule(instance, time_limit=1e-9))
    assert dtypes == ["int64"]


def test_no_requests_take_no_time():
    found = shortest_schedule(CASES["petersen"].instance, [])
    assert (found.lower, found.upper, found.prices) == (0, 0, {})


@pytest.mark.parametrize(
    ("requests", "limit", "cause"),
    [([0, 0], 1, "twice"), ([5], 1, "outside"), (["r0"], 1, "positions"), ([0], 0, "time_limit")],
)
def test_bad_arguments_are_named(requests, limit, cause):
    with pytest.raises(InputError, match=cause):
        shortest_schedule(CASES["five_cycle"].instance, requests, time_limit=limit)


def test_a_selection_that_no_greedy_scheduler_fits_is_scheduled():
    instance = CASES["petersen"].instance
    check_schedule(instance, range(15), schedule_selection(instance, range(15), 600))


def test_a_selection_that_cannot_fit_names_the_requests_to_blame():
    instance = Instance.from_conflicts(["1/2"] * 6, 1, ring(5), ids=list("abcdef"))
    with pytest.raises(InvalidSchedule, match=r"χ\* ≥ 5/4, .* 'a', 'b', 'c', 'd', 'e'$"):
        schedule_selection(instance, range(6), 600)


def test_an_undecided_selection_is_not_called_invalid():
    with pytest.raises(TimeoutError, match="could not be decided"):
        schedule_selection(CASES["petersen"].instance, range(15), 1e-9)


def test_at_the_limit_the_schedule_is_the_one_that_the_lp_reached(monkeypatch):
    def out_of_time(*_):
        raise OutOfTime

    # No proof can end, and only column generation can shorten the greedy schedule.
    monkeypatch.setattr(column_generation, "highest_priced", out_of_time)
    monkeypatch.setattr(subproblem.SlotSearch, "run", lambda *_: False)
    found = shortest_schedule(graphs.as_instance(graphs.myciel(4)), time_limit=600)
    assert found.lower < Fraction(941, 290) <= found.upper <= 1.01 * Fraction(941, 290)


@pytest.mark.parametrize(
    ("graph", "channels", "length"),
    [
        (networkx.cycle_graph(201), 1, Fraction(201, 100)),
        (networkx.complement(networkx.cycle_graph(67)), 33, Fraction(67, 66)),
    ],
    ids=["a long odd cycle", "its complement on many channels"],
)
def test_odd_cycles_are_closed(graph, channels, length):
    instance = Instance.from_conflicts([1] * len(graph), 1, graph.edges, channels=channels)
    found = shortest_schedule(instance, time_limit=120)
    assert found.lower == found.upper == length
