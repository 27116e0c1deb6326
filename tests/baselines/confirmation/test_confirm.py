"""The second proof confirms what is true, and each planted fault is caught."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import mwfs
from baselines import exact, schedule_selection
from baselines.certificate import Certificate, Component, Constraint, ConstraintKind, Method
from baselines.confirmation import Outcome, confirm, opinion
from baselines.confirmation.constraints import fault_of
from baselines.confirmation.solvers import Reply
from baselines.optimum import solver
from baselines.optimum.feasibility import subproblem
from baselines.optimum.master import packing, problem
from mwfs import Instance, Solution
from mwfs.settings import Deadline
from tests.conftest import ROOT
from tests.support.cases import ring
from tests.test_imports import imported

ENDPOINT, CLIQUE, CUT = ConstraintKind.ENDPOINT, ConstraintKind.CLIQUE, ConstraintKind.CUT
# Any four of the five fit, so the optimum leaves out request 0.
RING = Instance.from_conflicts(["1/2"] * 5, [10, 11, 12, 13, 14], ring(5))
BEST, WORSE = [1, 2, 3, 4], [0, 2, 3, 4]
PATH = Instance.from_conflicts([1] * 3, [2, 3, 2], [(0, 1), (1, 2)])
# Who proved the piece decides who must prove it again.
FIRST_SOLVERS = pytest.mark.parametrize(
    ("first", "second"),
    [((), ("CP-SAT",)), (("CP-SAT",), ("HiGHS",)), (("CP-SAT", "HiGHS"), ())],
    ids=["by CP-SAT", "by HiGHS", "by branch and bound"],
)


def constraint(kind, members, limit, prices=None, solvers=()):
    prices = np.array(prices or [1] * len(members), object)
    return Constraint(kind, np.array(members), prices, limit, solvers)


def claimed_optimal(instance, selected, constraints, solvers=()):
    """A valid schedule of the selection, with a certificate that calls it the best."""
    weight = instance.weight_of(selected)
    piece = Component(np.arange(len(instance)), weight, Method.DYNAMIC_PROGRAMME, solvers)
    return Solution(
        np.array(selected),
        schedule_selection(instance, selected),
        upper_bound=float(weight),
        trace=Certificate(tuple(constraints), (piece,)),
        weight=float(weight),
    )


def on_the_ring(selected, limit=2, solvers=()):
    cut = constraint(CUT, range(5), limit, solvers=solvers)
    return claimed_optimal(RING, selected, [cut], solvers)


@FIRST_SOLVERS
def test_a_true_proof_is_confirmed_by_another_solver(first, second):
    confirmation = confirm(RING, on_the_ring(BEST, solvers=first), 10)
    assert (confirmation.outcome, confirmation.solvers) == (Outcome.CONFIRMED, second)
    assert confirmation.seconds > 0


@FIRST_SOLVERS
def test_a_lowered_bound_is_contradicted(first, second):
    confirmation = confirm(RING, on_the_ring(WORSE, solvers=first), 10)
    assert (confirmation.outcome, confirmation.solvers) == (Outcome.CONTRADICTED, ())
    assert "weight 50.0" in confirmation.reason
    assert "'r1'" in confirmation.reason


@FIRST_SOLVERS
def test_an_invalid_cut_is_contradicted_though_the_bound_follows_from_it(first, second):
    confirmation = confirm(RING, on_the_ring([3, 4], limit=1, solvers=first), 10)
    assert confirmation.outcome == Outcome.CONTRADICTED
    assert "a compatible set costs 2, above its limit 1" in confirmation.reason


@FIRST_SOLVERS
@pytest.mark.parametrize(("selected", "outcome"), [(BEST, "confirmed"), (WORSE, "contradicted")])
def test_one_part_in_10_to_the_15_counts(first, second, selected, outcome):
    instance = replace(RING, weights=RING.weights + 1e15)
    solution = claimed_optimal(instance, selected, [constraint(CUT, range(5), 2)], first)
    confirmation = confirm(instance, solution, 10)
    assert confirmation.outcome == outcome


@FIRST_SOLVERS
@pytest.mark.parametrize(("excess", "outcome"), [(1, "confirmed"), (0, "contradicted")])
def test_the_thirtieth_digit_of_a_demand_counts(first, second, excess, outcome):
    small = Fraction(1, 3) + Fraction(7, 10**29)
    demands = [small, 1 - small + Fraction(excess, 10**30), 1]
    instance = Instance.from_conflicts(demands, [2, 2, 3], list(combinations(range(3), 2)))
    solution = claimed_optimal(instance, [2], [constraint(CLIQUE, range(3), 1)], first)
    assert confirm(instance, solution, 10).outcome == outcome


@pytest.mark.parametrize(
    ("planted", "cause"),
    [
        (constraint(CLIQUE, [0, 1, 2, 3], 2), "do not conflict"),
        (constraint(CLIQUE, [0, 1, 2], 1), "a member on each channel costs 2"),
        (constraint(CLIQUE, [0, 1, 2], 3, [1, 2, 2]), "a member on each channel costs 4"),
        (constraint(ENDPOINT, [0, 1, 2], 1), "share no endpoint"),
        (constraint(ENDPOINT, [0, 1], 1, [1, 2]), "one request alone"),
        (constraint(ENDPOINT, [0, 0], 1), "distinct requests"),
        (constraint(ENDPOINT, [0, -4], 1), "does not have"),
        (constraint(CUT, [0, 1], 1, [1, -1]), "positive whole numbers"),
        (constraint(CUT, [0, 1, 2, 3], 2), "a compatible set costs 3"),
    ],
)
def test_a_constraint_that_is_not_what_it_says_is_contradicted(planted, cause):
    links = [(0, 1), (1, 2), (2, 3), (4, 5)]
    instance = Instance.from_conflicts([1] * 4, 1, [(0, 2)], channels=2, endpoints=links)
    confirmation = confirm(instance, claimed_optimal(instance, [0], [planted]), 10)
    assert confirmation.outcome == Outcome.CONTRADICTED
    assert cause in confirmation.reason


def test_a_triangle_of_links_is_one_endpoint_constraint():
    instance = Instance.from_conflicts(["1/2"] * 3, channels=3, endpoints=ring(3))
    solution = claimed_optimal(instance, [0, 1], [constraint(ENDPOINT, range(3), 1)])
    assert confirm(instance, solution, 10).outcome == Outcome.CONFIRMED


def test_a_request_under_no_constraint_must_be_selected():
    instance = Instance.from_conflicts([1, 1])
    assert confirm(instance, claimed_optimal(instance, [0], []), 10).outcome == "contradicted"


def test_an_invalid_schedule_is_contradicted():
    solution = replace(on_the_ring(BEST), schedule=on_the_ring(WORSE).schedule)
    assert confirm(RING, solution, 10).reason.startswith("the solution is invalid")


@pytest.mark.parametrize(
    "lie",
    [
        lambda question: Reply(frozenset(), finished=True),
        lambda question: Reply(frozenset(list(question.program.values)[:1]), finished=True),
        lambda question: Reply(frozenset(question.program.values), finished=True),
        lambda question: Reply(frozenset(WORSE), finished=False),
    ],
    ids=["infeasible", "optimal below a known set", "breaks a row", "gives up"],
)
@pytest.mark.parametrize(("selected", "outcome"), [([4], "contradicted"), ([0, 1], "confirmed")])
def test_a_second_solver_that_lies_is_not_believed(monkeypatch, lie, selected, outcome):
    for name in opinion.SOLVERS:
        monkeypatch.setitem(opinion.SOLVERS, name, lambda question, deadline: lie(question))
    pairs = list(combinations(range(5), 2))
    instance = Instance.from_conflicts(["1/2", "1/2", 1, 1, 1], [4, 4, 5, 6, 7], pairs)
    solution = claimed_optimal(instance, selected, [constraint(CLIQUE, range(5), 1)])
    confirmation = confirm(instance, solution, 10)
    assert (confirmation.outcome, confirmation.solvers) == (outcome, ())


@pytest.mark.parametrize(
    ("solution", "limit", "cause"),
    [
        (lambda: on_the_ring(BEST), 1e-9, "did not end in 1e-09 s"),
        (lambda: replace(on_the_ring(BEST), trace=None), 10, "no certificate"),
        (lambda: replace(on_the_ring(BEST), upper_bound=51.0), 10, "no optimum"),
        (lambda: mwfs.general_ordering(RING), 10, "no optimum"),
    ],
)
def test_without_time_or_a_first_proof_it_is_undecided(solution, limit, cause):
    confirmation = confirm(RING, solution(), limit)
    assert confirmation.outcome == Outcome.UNDECIDED
    assert cause in confirmation.reason


def test_an_empty_instance_is_confirmed():
    empty = RING.restricted(mwfs.Scope.HEAVY)
    assert confirm(empty, exact(empty), 10).outcome == Outcome.CONFIRMED


@pytest.mark.parametrize("scope", [mwfs.Scope.LIGHT, mwfs.Scope.HEAVY])
def test_the_optimum_of_one_class_is_confirmed(scope):
    pairs = [(2 * a + parity, 2 * b + parity) for a, b in ring(5) for parity in (0, 1)]
    instance = Instance.from_conflicts([1, "1/2"] * 5, list(range(10, 20)), pairs)
    assert confirm(instance, replace(exact, scope=scope)(instance), 10).outcome == "confirmed"


def test_an_invalid_cut_planted_in_exact_is_caught(monkeypatch):
    decide, planted = subproblem.Subproblem.decide, constraint(CUT, [0, 2], 1)

    def faulty(self, wanted, deadline):
        return [planted] if wanted.tolist() == [0, 2] else decide(self, wanted, deadline)

    monkeypatch.setattr(subproblem.Subproblem, "decide", faulty)
    monkeypatch.setattr(problem, "lifted", lambda workload, cut: cut)
    # Otherwise `exact` finds the fault itself.
    monkeypatch.setattr(solver, "insert_greedily", lambda instance, order, *given: unfilled(*given))
    wrong = exact(PATH)
    assert (wrong.status, wrong.weight) == ("optimal", 3)
    assert "a compatible set costs 2, above its limit 1" in confirm(PATH, wrong, 10).reason


def unfilled(schedule=None, deadline=None):
    return schedule or mwfs.Schedule.of()


@pytest.mark.parametrize("route", [Method.DYNAMIC_PROGRAMME, Method.CPSAT, Method.HIGHS])
def test_a_first_solver_that_lies_past_greedy_is_caught(monkeypatch, route):
    """The middle of the path is what `greedy` takes too, so `exact` cannot refute the lie."""
    lie = packing.Answer(np.array([False, True, False]), 3, route)
    monkeypatch.setattr(packing.PackingProblem, "by_dynamic_programme", lambda *arguments: lie)
    wrong = exact(PATH)
    assert (wrong.status, wrong.weight) == ("optimal", 3)
    confirmation = confirm(PATH, wrong, 10)
    assert confirmation.outcome == Outcome.CONTRADICTED
    assert "a set of weight 4.0 meets every constraint" in confirmation.reason


def test_it_shares_no_logic_with_the_first_proof():
    files = list((ROOT / "baselines/confirmation").glob("*.py"))
    ours = {name for file in files for name in imported(file) if name.startswith("baselines")}
    shared = {name.rpartition(".")[0] for name in ours if ".confirmation" not in name}
    assert shared == {"baselines.certificate", "baselines.integer_programs.native_calls"}


@pytest.mark.parametrize("used", [(), ("CP-SAT",), ("CP-SAT", "HiGHS")])
def test_a_cut_on_many_channels_is_checked_without_trying_their_renumberings(used):
    """Ten channels carry all but one request of this complement of a cycle."""
    pairs = [(a, b) for a, b in combinations(range(21), 2) if b - a not in (1, 20)]
    instance = Instance.from_conflicts([1] * 21, 1, pairs, channels=10)
    second = opinion.SecondOpinion(Deadline(60))
    assert fault_of(instance, replace(constraint(CUT, range(21), 20), solvers=used), second) is None
    too_low = replace(constraint(CUT, range(21), 19), solvers=used)
    assert "a compatible set costs 20" in fault_of(instance, too_low, second)
