import itertools
import pickle
import threading
from fractions import Fraction
from functools import cache

import networkx
import numpy as np
import pytest

import mwfs
from baselines import exact, knapsack, schedule_selection
from baselines.certificate import Method
from baselines.optimum import solver
from baselines.optimum.bounds import clique_listing
from baselines.optimum.feasibility import column_generation, pricing, subproblem
from baselines.optimum.master import packing, problem
from experiments.benchmarks.inputs import graphs
from experiments.instances.family import benchmark_family
from mwfs import Instance, clock
from tests.support import brute_force
from tests.support.cases import CASES, clique
from tests.support.instances import random_instance
from tests.support.knotted import knotted_instance


@cache
def solved(seed):
    instance = knotted_instance(seed)
    return instance, brute_force.optimum(instance)


def proven_weight(instance):
    solution = exact(instance, time_limit=600)
    assert solution.complete
    assert solution.status == "optimal"
    return instance.weight_of(solution.selected)


@pytest.mark.parametrize("name", CASES)
def test_named_cases(name):
    assert proven_weight(CASES[name].instance) == CASES[name].optimum


def test_equals_brute_force():
    for seed in range(200):
        instance = random_instance(seed, most=8)
        assert proven_weight(instance) == brute_force.optimum(instance), seed


def test_equals_brute_force_where_cliques_promise_too_much():
    loose = 0
    for seed in range(150):
        instance, optimum = solved(seed)
        assert proven_weight(instance) == optimum, seed
        loose += brute_force.clique_relaxation(instance) > optimum
    assert loose >= 50


def no_cliques(indptr, indices, shares, least, begin, each):
    return len(shares), 0, np.zeros(1, np.int64), np.zeros(0, np.int64)


@pytest.mark.parametrize(
    ("owner", "name", "replacement"),
    [
        (packing, "eliminate", lambda *_: None),
        (pricing, "MOST_MEMBERS", 0),
        (column_generation._CoveringLP, "solve", lambda *_: False),
        (subproblem.SlotSearch, "run", lambda *_: False),
        (clique_listing, "_list", no_cliques),
    ],
    ids=["branching", "pricing as packing", "exact simplex", "no slot search", "no cliques listed"],
)
def test_each_fallback_alone_is_exact(monkeypatch, owner, name, replacement):
    monkeypatch.setattr(owner, name, replacement)
    for seed in range(24):
        instance, optimum = solved(seed)
        assert proven_weight(instance) == optimum, seed


@pytest.mark.parametrize("by_tables", [True, False])
def test_sixteen_digits_and_weights_of_any_size(monkeypatch, by_tables):
    def weights(rng, n):
        return rng.choice([1e-6, 3e-6, 1, 1e12, 1e12, 1e12 + 1], n)

    if not by_tables:
        monkeypatch.setattr(packing, "eliminate", lambda *_: None)
    for seed in range(18):
        instance = knotted_instance(seed, 10**16, weights)
        assert proven_weight(instance) == brute_force.optimum(instance), seed


@pytest.mark.parametrize("digits", [16, 30])
def test_the_last_digit_decides(digits):
    hair = Fraction(1, 10**digits)
    third = Fraction(1, 3)
    assert proven_weight(clique([third - hair, third + hair, third])) == 3
    assert proven_weight(clique([third, third + hair, third])) == 2
    ring = CASES["five_cycle"].instance.conflicts.pairs()
    for extra, optimum in ((0, 5), (hair, 4)):
        demands = [Fraction(2, 5) + extra] + [Fraction(2, 5)] * 4
        assert proven_weight(Instance.from_conflicts(demands, 1, ring)) == optimum


def test_a_hub_is_a_knapsack_whatever_the_channels():
    rng = np.random.default_rng(0)
    sizes, values = rng.integers(1, 30, 90), rng.integers(1, 100, 90)
    table = np.zeros(101, int)
    for size, value in zip(sizes, values, strict=True):
        table[size:] = np.maximum(table[size:], table[:-size] + value)
    links = [(0, leaf) for leaf in range(1, 91)]
    hub = Instance.from_conflicts(sizes, values, endpoints=links, channels=3, resolution=100)
    assert proven_weight(hub) == table[-1]


def test_too_many_maximal_cliques_to_list():
    # Twelve classes of five make 5**12 cliques. A class shares its time, and eleven classes fit.
    pairs = [(a, b) for a, b in itertools.combinations(range(60), 2) if a // 5 != b // 5]
    weights = [a // 5 + 1 for a in range(60)]
    instance = Instance.from_conflicts(["1/11"] * 60, weights, pairs)
    assert proven_weight(instance) == 5 * sum(range(2, 13))


def test_dropping_dominated_requests_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(packing, "eliminate", lambda *_: None)
    monkeypatch.setattr(packing, "_HUB", 0)
    for seed in range(25):
        instance = random_instance(seed, most=8)
        assert proven_weight(instance) == brute_force.optimum(instance), seed


def test_tables_and_branching_agree_on_a_network(monkeypatch):
    instances = [benchmark_family(120, channels).instance(1) for channels in (1, 2, 3)]
    by_tables = [proven_weight(instance) for instance in instances]
    monkeypatch.setattr(packing, "eliminate", lambda *_: None)
    assert [proven_weight(instance) for instance in instances] == by_tables


def assert_honest(instance, solution, optimum):
    paper = max(mwfs.general_ordering(instance).weight, mwfs.general_orientation(instance).weight)
    assert paper <= solution.weight <= optimum <= solution.upper_bound
    assert solution.complete == (solution.weight == solution.upper_bound)


def test_no_time_at_all_gives_a_true_interval():
    instance = benchmark_family(150, 2).instance(0)
    solution = exact(instance, time_limit=1e-9)
    assert not solution.complete
    assert_honest(instance, solution, proven_weight(instance))


def test_the_interval_is_true_wherever_the_time_runs_out(monkeypatch):
    instances = [solved(seed) for seed in range(6)]
    network = benchmark_family(80, 2).instance(3)
    instances.append((network, proven_weight(network)))
    # Each look at the clock takes a second.
    monkeypatch.setattr(clock, "now", itertools.count().__next__)
    endings = set()
    for (instance, optimum), looks in itertools.product(instances, range(1, 60, 7)):
        solution = exact(instance, time_limit=looks)
        assert_honest(instance, solution, optimum)
        endings.add(solution.complete)
    assert endings == {True, False}


@pytest.mark.parametrize("channels", [1, 3])
def test_the_bound_that_scales_is_true_and_close(monkeypatch, channels):
    instance = benchmark_family(400, channels).instance(0)
    optimum = proven_weight(instance)
    monkeypatch.setattr(problem.MasterProblem, "solve_quickly", lambda *_: None)
    monkeypatch.setattr(problem.MasterProblem, "search", lambda *_: False)
    monkeypatch.setattr(solver, "_LONG_EFFORT", 1)
    solution = exact(instance, time_limit=600)
    assert_honest(instance, solution, optimum)
    assert solution.upper_bound <= 1.04 * solution.weight


@pytest.mark.parametrize("density", [0.15, 0.6, 0.9])
def test_dense_graphs_agree_with_networkx_and_need_no_solver(density):
    graph = networkx.gnp_random_graph(65, density, seed=0)
    weights = np.random.default_rng(0).integers(1, 101, len(graph)).tolist()
    complement = networkx.complement(graph)
    networkx.set_node_attributes(complement, dict(enumerate(weights)), "weight")
    solution = exact(graphs.as_instance(graph, 1, weights), time_limit=600)
    assert solution.weight == solution.upper_bound == networkx.max_weight_clique(complement)[1]
    assert solution.proof == ()


def test_a_large_clique_is_one_knapsack():
    sizes = np.random.default_rng(0).integers(1, 1_001, 2_100)
    pairs = np.column_stack(np.triu_indices(len(sizes), 1))
    instance = Instance.from_conflicts(sizes, sizes + 100, pairs, resolution=10_000)
    solution = exact(instance, time_limit=600)
    assert solution.weight == solution.upper_bound == knapsack(instance).weight
    assert [component.method for component in solution.trace.components] == [Method.KNAPSACK]


@pytest.mark.parametrize("threads", [1, 2])
def test_choices_are_scheduled_while_highs_searches(monkeypatch, threads):
    decide, callers = subproblem.Subproblem.decide, set()

    def watched(*arguments):
        callers.add(threading.current_thread())
        return decide(*arguments)

    instance = benchmark_family(40, 1, density=4).instance(0)
    optimum = proven_weight(instance)
    monkeypatch.setattr(subproblem.Subproblem, "decide", watched)
    monkeypatch.setattr(packing, "eliminate", lambda *_: None)
    monkeypatch.setattr(problem, "_CPSAT_ENTRIES", 0)
    monkeypatch.setattr(solver, "_LARGE_SHARE", 1)
    monkeypatch.setattr(problem, "batched", lambda labels, *_: np.zeros_like(labels))
    solution = exact(instance, time_limit=600, threads=threads)
    assert (solution.weight, solution.upper_bound) == (optimum, optimum)
    assert solution.proof == ("HiGHS",)
    assert callers - {threading.current_thread()}


def test_a_set_with_no_time_to_spare_is_scheduled_from_the_basis(monkeypatch):
    monkeypatch.setattr(
        column_generation, "decide_exactly", lambda *_: pytest.fail("the basis was no use")
    )
    tight = graphs.as_instance(graphs.myciel(5), Fraction(272_890, 969_581))
    monkeypatch.setattr(subproblem.SlotSearch, "run", lambda *_: False)
    monkeypatch.setattr(column_generation, "_STEPS", (1,))
    assert schedule_selection(tight, range(len(tight)), 600).length == 1


def test_the_certificate_survives_pickling():
    certificate = exact(CASES["five_cycle"].instance).trace
    copy = pickle.loads(pickle.dumps(certificate))
    assert [cut.limit for cut in copy.constraints] == [2]
    assert sum(component.bound for component in copy.components) == 4


def test_a_sparse_graph_with_a_tight_lp_is_left_to_highs(monkeypatch):
    monkeypatch.setattr(packing, "eliminate", lambda *_: None)
    monkeypatch.setattr(problem, "_CPSAT_ENTRIES", 0)
    grid = networkx.grid_2d_graph(20, 20)
    weights = np.random.default_rng(0).integers(1, 101, len(grid))
    solution = exact(graphs.as_instance(grid, 1, weights), time_limit=30)
    assert (solution.status, solution.proof) == ("optimal", ("HiGHS",))
