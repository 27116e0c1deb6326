"""What every built-in algorithm owes, on the cases whose answers are known."""

import json
import os
import subprocess
import sys

import pytest

import mwfs
from experiments.plugins.catalogue import BUILT_IN
from mwfs import Instance, Scope
from mwfs.compiled import always_compile
from mwfs.formats import read_instance, solution_from_json, solution_to_json
from tests.conftest import ROOT
from tests.support import brute_force
from tests.support.cases import CASES
from tests.support.instances import random_instance

every_algorithm = pytest.mark.parametrize("algorithm", BUILT_IN.values(), ids=list(BUILT_IN))


def test_the_public_cases_give_their_expected_values(shared, in_process, tmp_path):
    folder = shared / "cases"
    expected = json.loads((folder / "expected.json").read_text())
    assert {path.name for path in folder.glob("*.json")} == {*expected, "expected.json"}
    for name, weights in expected.items():
        for call, weight in weights.items():
            printed = in_process("solve", folder / name, "--json", "-a", *call.split()).stdout
            assert json.loads(printed)["weight"] == weight, (name, call)
            (tmp_path / "solution.json").write_text(printed)
            in_process("check", folder / name, "solution.json")


@every_algorithm
def test_no_algorithm_beats_or_misstates_a_public_optimum(shared, algorithm):
    folder = shared / "cases"
    for name, weights in json.loads((folder / "expected.json").read_text()).items():
        instance = read_instance(folder / name)
        solution, scoped = algorithm(instance), instance.restricted(algorithm.scope)
        optimum = weights["exact"] if scoped is instance else brute_force.optimum(scoped)
        assert solution.weight <= optimum, name
        assert solution.upper_bound is None or solution.upper_bound >= optimum, name
        assert solution.weight > 0 or not len(scoped), name
        assert solution.complete, name


@pytest.mark.parametrize("name", CASES)
def test_the_named_cases_give_their_expected_values(name):
    case = CASES[name]
    assert {call: BUILT_IN[call](case.instance).weight for call in case.expected} == case.expected
    for slots, weight in case.slot_optima.items():
        for call in ("slot_cpsat", "slot_milp"):
            assert BUILT_IN[call](case.instance, slots=slots).weight == weight


@every_algorithm
def test_no_requests(algorithm):
    solution = algorithm(Instance.from_conflicts([]))
    assert (solution.weight, len(solution.schedule), solution.status) == (0, 0, "optimal")


@every_algorithm
def test_a_lone_request_is_served(algorithm):
    demand = "2/3" if algorithm.scope == Scope.HEAVY else "1/2"
    assert algorithm(Instance.from_conflicts([demand], 2.5, channels=3)).weight == 2.5


@every_algorithm
def test_a_solution_out_of_time_is_valid_and_survives_its_file(algorithm):
    demands = ["1/3", "2/3", "1/2", 1, "0.1234567890123456"]
    links = [(0, 1), (1, 2), (2, 0), (3, 4), (0, 1)]
    instance = Instance.from_conflicts(demands, [3, 1, 4, 1, 5], [(2, 3)], endpoints=links)
    solution = algorithm(instance, time_limit=1e-9)
    read = solution_from_json(instance, solution_to_json(instance, solution))
    mwfs.check(instance, read)
    assert read.weight == solution.weight > 0
    optimum = brute_force.optimum(instance.restricted(algorithm.scope))
    assert solution.upper_bound is None or solution.upper_bound >= optimum


def results_on_small_instances(seeds=range(8)):
    """Of all that runs kernels. The slot models' solvers are slow, and use few."""
    algorithms = [each for each in BUILT_IN.values() if "slots" not in each.reads]
    instances = [random_instance(seed, most=16) for seed in seeds]
    for instance in instances + [case.instance for case in CASES.values()]:
        yield str([mwfs.measure_mu(instance, measure) for measure in ("blin", "ilin")])
        for algorithm in algorithms:
            try:
                found = algorithm(instance, effort=0.05)
                yield f"{algorithm.name} {found.upper_bound} {list(found.schedule)}"
            except mwfs.InputError as error:
                yield f"{algorithm.name} {error}"


def test_kernels_give_the_same_results_as_plain_python():
    always_compile()
    script = (
        "import json; from tests.test_conformance import results_on_small_instances as results\n"
        "print(json.dumps(list(results())))"
    )
    uncompiled = subprocess.check_output(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", script],
        cwd=ROOT,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
    )
    assert json.loads(uncompiled) == list(results_on_small_instances())
