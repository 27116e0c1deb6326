"""Where maximal cliques are too many to list, and large graphs that reduce to little."""

import itertools
from dataclasses import replace

import networkx
import numpy as np
import pytest
from scipy.optimize import linprog

import mwfs
from baselines import exact
from baselines.integer_programs.cpsat_backend import solve_with_cpsat
from baselines.optimum import solver
from baselines.optimum.bounds.clique_separation import separated_cliques
from baselines.optimum.constraints import ConstraintMatrix
from baselines.optimum.master import problem
from baselines.optimum.master.problem import MasterProblem
from baselines.optimum.subinstance import Subinstance
from experiments.instances.family import benchmark_family
from experiments.instances.suites import saturated_family
from mwfs import clock
from mwfs.settings import Deadline


def master_of(instance):
    return MasterProblem(Subinstance.of(instance), instance.weight_units[0], Deadline(600))


def maximal_cliques(instance):
    return list(networkx.find_cliques(networkx.Graph(instance.conflicts.pairs().tolist())))


def test_separated_cliques_are_maximal_and_overloaded():
    instance = replace(saturated_family("saturated mixed"), requests=80).instance(100)
    random, cliques = np.random.default_rng(0), set(map(frozenset, maximal_cliques(instance)))
    taken = random.random(80) * (random.random(80) < 0.7)
    found = separated_cliques(Subinstance.of(instance), taken, taken, 1, random, Deadline(600))
    assert len(found) > 3
    assert (found.loads(taken) > found.limits).all()
    assert {frozenset(found.members[found.entries(row)]) for row in range(len(found))} <= cliques


def test_the_bound_is_close_to_the_lp_of_all_cliques_and_trusts_no_solver(monkeypatch):
    instance = replace(saturated_family("saturated mixed"), requests=300).instance(100)
    cliques, nodes = maximal_cliques(instance), np.unique(instance.endpoints)
    matrix = [np.isin(range(300), clique) * instance.demands / 4 for clique in cliques]
    matrix += [(instance.endpoints == node).any(axis=1) * instance.demands for node in nodes]
    optimum = -linprog(-instance.weights, matrix, np.ones(len(matrix)), bounds=(0, 1)).fun
    master, tighter = master_of(instance), master_of(instance)
    assert master.is_saturated
    tighter.separate(Deadline(600))
    assert mwfs.greedy(instance).weight < tighter.bound < 0.99 * optimum
    monkeypatch.setattr(problem, "_SHORT_ROW", 0)
    master.separate(Deadline(600))
    assert int(optimum) <= master.bound <= 1.005 * optimum
    assert len(master.certificate(1).constraints) < len(cliques) / 4
    assert master.solvers() == ()


def test_exact_is_no_lighter_than_improved_and_reports_its_progress(monkeypatch):
    monkeypatch.setattr(solver, "_LONG_EFFORT", 0.1)
    monkeypatch.setattr(MasterProblem, "search", lambda *_: False)
    monkeypatch.setattr(
        solver._Benders, "_schedule_choice", lambda self: self._master.chosen.fill(0)
    )
    monkeypatch.setattr(MasterProblem, "solve_quickly", lambda *_: None)
    instance = replace(saturated_family("saturated one way"), requests=250).instance(100)
    solution = exact(instance, time_limit=600)
    assert mwfs.improved(instance).weight <= solution.weight < solution.upper_bound
    _, weights, bounds = zip(*solution.progress, strict=True)
    assert len(set(weights)) > 1
    assert len(set(bounds)) > 2


@pytest.mark.parametrize("demands", ["unit", "heavy"])
def test_a_large_sparse_graph_needs_no_heuristic_and_no_solver(monkeypatch, demands):
    monkeypatch.setattr(solver._Benders, "_fall_back", lambda _: pytest.fail("it fell back"))
    monkeypatch.setattr(solver, "improve", lambda *_, **__: pytest.fail("it searched"))
    solution = exact(benchmark_family(20_000, 1, demands=demands).instance(100), time_limit=600)
    assert (solution.status, solution.proof) == ("optimal", ())
    assert sum(component.dominated for component in solution.trace.components) > 12_000


def test_a_model_that_cpsat_does_not_get_in_time_is_no_notice(monkeypatch, caplog):
    program = ConstraintMatrix.at_most_one(np.arange(3_001), np.arange(3_000)).program(3_000)
    monkeypatch.setattr(clock, "now", itertools.count().__next__)
    ones = np.ones(3_000, np.int64)
    assert solve_with_cpsat(program, ones, 0 * ones, Deadline(3)).values is None
    assert not caplog.records
