"""`exact` where outside solvers have gone wrong, and with solvers that lie."""

from dataclasses import replace

import numpy as np
import pytest

from baselines import exact, slot_cpsat
from baselines.certificate import Constraint, ConstraintKind, Method
from baselines.integer_programs import cpsat_backend
from baselines.integer_programs.program import SolverResult
from baselines.optimum.feasibility import pricing
from baselines.optimum.master import packing
from baselines.optimum.master.problem import MasterProblem
from baselines.optimum.subinstance import Subinstance
from baselines.slots import algorithms
from experiments.instances.family import benchmark_family
from mwfs import Instance, greedy
from mwfs.settings import Deadline
from tests.support import brute_force, faults
from tests.support.knotted import knotted_instance


@pytest.mark.parametrize("draw", [faults.hub_of_long_demands, faults.hub_of_large_weights])
@pytest.mark.parametrize("inclusion_work", [0, 10**8], ids=["switch off", "safe sums alone"])
def test_hubs_whose_numbers_add_up_past_32_bits(monkeypatch, draw, inclusion_work):
    monkeypatch.setitem(cpsat_backend._PARAMETERS, "presolve_inclusion_work_limit", inclusion_work)
    # Given these as they are, CP-SAT 9.15 certifies a wrong optimum.
    for seed in (1, 7):
        instance = draw(seed)
        solution = exact(instance, time_limit=600)
        assert solution.weight == solution.upper_bound == faults.hub_optimum(instance), seed
        assert solution.proof


@pytest.mark.parametrize("limit", [1e-9, 600])
def test_near_ties(limit):
    solution = exact(faults.near_ties(), time_limit=limit)
    assert solution.weight <= 9 <= solution.upper_bound
    assert solution.complete or limit < 1


def infeasible(solve, program, objective, start):
    return SolverResult(failed=True)


def start_is_optimal(solve, program, objective, start):
    return SolverResult(start, int(objective @ start))


def bound_below_its_solution(solve, program, objective, start):
    result = solve(program, objective, start)
    return replace(result, bound=int(objective @ result.values) - 1)


def everything_fits(solve, program, objective, start):
    return SolverResult(program.highest, int(objective @ program.highest))


def one_item_short(solve, program, objective, start):
    values = solve(program, objective, start).values.copy()
    values[np.flatnonzero(values)[0]] = 0
    return SolverResult(values, int(objective @ values))


LIES = [infeasible, start_is_optimal, bound_below_its_solution, everything_fits, one_item_short]


def make_lie(monkeypatch, module, name, lie):
    honest = getattr(module, name)

    def lying(program, objective, start, *arguments, **options):
        return lie(lambda *given: honest(*given, *arguments, **options), program, objective, start)

    monkeypatch.setattr(module, name, lying)


@pytest.fixture
def only_solvers(monkeypatch):
    for method in ("by_knapsack", "by_dynamic_programme", "by_independent_set"):
        monkeypatch.setattr(packing.PackingProblem, method, lambda *_: None)


@pytest.fixture(scope="module")
def network():
    instance = benchmark_family(40, 1).instance(0)
    return instance, exact(instance, time_limit=600).weight


@pytest.mark.parametrize("lie", LIES)
def test_when_cpsat_lies_highs_proves_the_optimum(network, only_solvers, monkeypatch, lie):
    make_lie(monkeypatch, packing, "solve_with_cpsat", lie)
    instance, optimum = network
    solution = exact(instance, time_limit=600)
    assert solution.weight == solution.upper_bound == optimum
    assert "HiGHS" in solution.proof


@pytest.mark.parametrize("lie", LIES)
def test_when_both_lie_the_interval_is_true(network, only_solvers, monkeypatch, lie):
    for name in ("solve_with_cpsat", "solve_with_highs"):
        make_lie(monkeypatch, packing, name, lie)
    instance, optimum = network
    solution = exact(instance, time_limit=600)
    assert greedy(instance).weight <= solution.weight <= optimum <= solution.upper_bound


def test_a_lie_that_no_exchange_shows_is_refuted_by_greedy(network, only_solvers, monkeypatch):
    make_lie(monkeypatch, packing, "solve_with_cpsat", start_is_optimal)
    monkeypatch.setattr(packing, "heavier_by_exchange", lambda weights, rows, chosen: chosen)
    instance, optimum = network
    solution = exact(instance, time_limit=600)
    assert solution.weight == solution.upper_bound == optimum
    assert Method.HIGHS in {component.method for component in solution.trace.components}


@pytest.mark.parametrize("lie", [infeasible, bound_below_its_solution, one_item_short])
def test_a_lie_in_the_pricing_problem_gives_no_false_cut(monkeypatch, lie):
    monkeypatch.setattr(pricing, "MOST_MEMBERS", 0)
    monkeypatch.setattr(packing, "eliminate", lambda *_: None)
    make_lie(monkeypatch, packing, "solve_with_cpsat", lie)
    solvers = set()
    for seed in (1, 2, 4, 5):
        instance = knotted_instance(seed)
        solution = exact(instance, time_limit=600)
        assert solution.weight == solution.upper_bound == brute_force.optimum(instance), seed
        solvers.update(solution.proof)
    assert "HiGHS" in solvers


@pytest.mark.parametrize("lie", [infeasible, bound_below_its_solution, everything_fits])
def test_a_slot_model_is_not_complete_on_a_lie(monkeypatch, lie):
    make_lie(monkeypatch, algorithms, "solve_with_cpsat", lie)
    solution = slot_cpsat(knotted_instance(0), time_limit=600)
    assert solution.weight > 0
    assert not solution.complete


def test_a_false_cut_is_dropped_when_a_schedule_violates_it():
    path = Instance.from_conflicts(["1/2"] * 3, 1, [(0, 1), (1, 2)])
    problem = MasterProblem(Subinstance.of(path), np.ones(3, np.int64), Deadline(600))
    problem.solve_quickly(1, Deadline(600))
    false = Constraint(ConstraintKind.CUT, np.arange(3), np.ones(3, object), 1, ("CP-SAT",))
    problem.add_cuts([false], Deadline(600))
    problem.solve_quickly(1, Deadline(600))
    assert (problem.bound, problem.solvers()) == (2, ("CP-SAT",))
    problem.learn(np.ones(3, bool))
    assert (problem.bound, problem.solvers()) == (3, ())
