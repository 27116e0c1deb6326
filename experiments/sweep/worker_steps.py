"""What a sweep's worker does. It holds one instance at a time, with the runs made on it."""

import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from baselines.confirmation import Confirmation
from experiments.claims import Finding, MeasuredInstance, verify_instance
from experiments.execution.confirmation import confirm_optimum
from experiments.execution.failures import BestSoFar, Failed, RunStatus, failure_of
from experiments.execution.one_instance import verify_run
from experiments.execution.optimum import Optima, OptimumBounds, Weights, weights_by_scope
from experiments.execution.runs import AlgorithmRun, limited_run
from experiments.instances.family import benchmark_family
from experiments.instances.source import InstanceSource
from experiments.plugins import catalogue, fingerprints, loading
from experiments.store.independence import content_hashes
from experiments.store.log import packed
from experiments.store.records import Call, InstanceRecord, ResultRecord
from mwfs import Algorithm, InputError, Instance, Scope, Settings, Solution, formats

Plugins = tuple[tuple[str, str], ...]
Findings = tuple[list[list[Any]], dict[str, Any]]  # as a `FindingsRecord` has them, and its columns
# A result's id, with its call and its `reordered`; or the digest of the instance, with None.
Subjects = dict[str, tuple[Call, str] | None]


@dataclass
class _State:
    instance: Instance = field(init=False)
    algorithms: dict[str, Algorithm] = field(default_factory=dict)
    loaded: dict[Plugins, dict[str, Algorithm]] = field(default_factory=dict)
    solutions: dict[str, Solution] = field(default_factory=dict)  # by result
    reordered: dict[str, Instance] = field(default_factory=dict)  # by digest
    warm: set[str] = field(default_factory=set)


_held = _State()


def use(plugins: Plugins) -> None:
    if plugins not in _held.loaded:
        for file, code in plugins:
            if loading.code_fingerprint(Path(file)) != code:
                raise InputError(f"{file}, or a module that it imports, changed mid-sweep")
        _held.loaded[plugins] = catalogue.load_algorithms([file for file, _ in plugins])
    _held.algorithms = _held.loaded[plugins]


def draw(source: InstanceSource, key: str, seed: int) -> tuple[InstanceRecord, bytes]:
    instance = hold(source.instance(seed))
    record = InstanceRecord(
        time.time(),
        key,
        seed,
        RunStatus.OK,
        "",
        instance.digest,
        {str(scope): len(instance.members(scope)) for scope in Scope},
        _as_text(weights_by_scope(instance, instance.members(Scope.ALL))),
        instance.channels,
        content_hashes(instance),
        len(instance.conflicts.indices) // 2,
    )
    return record, packed(formats.instance_to_json(instance))


def load(text: str) -> None:
    hold(formats.instance_from_json(text))


def hold(instance: Instance) -> Instance:
    _held.instance, _held.solutions, _held.reordered = instance, {}, {"": instance}
    # These are the algorithms' input. The first to ask for one must not be charged for it.
    for scope in Scope:
        scoped = instance.restricted(scope)
        _ = scoped.ordering, scoped.orientation, scoped.demands, scoped.weight_units
    return instance


def solve(
    call: Call, dependencies: Mapping[str, str], best: BestSoFar | None
) -> tuple[ResultRecord, bytes]:
    instance, algorithm = _held.instance, _algorithm(call)
    _warm_up(algorithm)
    _check_unchanged(dependencies)
    run = limited_run(algorithm, instance, _settings(call), best)
    _check_unchanged(dependencies)
    solution, bounds = run.solution, OptimumBounds.of(instance, run.solution)
    is_result_alone = all(point.seconds == solution.seconds for point in solution.progress)
    result = ResultRecord(
        time.time(),
        uuid.uuid4().hex[:16],
        instance.digest,
        call.key,
        call.time_limit,
        RunStatus.OK,
        "",
        solution.seconds,
        bool(solution.complete),
        _as_text(bounds.lower),
        None if bounds.upper is None else str(bounds.upper),
        list(solution.proof),
        solution.extras or None,
        reordered="" if run.instance is instance else run.instance.digest,
        cut_short=bool(solution.cut_short),
        progress=None if is_result_alone else list(map(list, solution.progress)),
    )
    _held.solutions[result.id], _held.reordered[result.reordered] = solution, run.instance
    return result, packed(formats.solution_to_json(instance, solution))


def _algorithm(call: Call) -> Algorithm:
    algorithm = _held.algorithms[call.algorithm].with_parameters(**call.parameters)
    return (
        algorithm if algorithm.scope == call.scope else replace(algorithm, scope=Scope(call.scope))
    )


def _settings(call: Call) -> Settings:
    return Settings(time_limit=call.time_limit, **call.settings)


def _warm_up(algorithm: Algorithm) -> None:
    """Imports and first calls cost more than a small instance does, and are not its time."""
    # A plug-in's own clock would go on while the kernels that it builds on are loaded.
    usual = [catalogue.BUILT_IN[name] for name in ("greedy", "general_ordering")]
    for trial in [algorithm] if catalogue.is_built_in(algorithm) else usual:
        if trial.name not in _held.warm:
            _held.warm.add(trial.name)
            trial(benchmark_family(16, 2, resolution=4).instance(0), time_limit=5)


def _check_unchanged(dependencies: Mapping[str, str]) -> None:
    for file, content in dependencies.items():
        if fingerprints.of_file(file) != content:
            raise InputError(f"{file} changed mid-sweep")


def _as_text(weights: Weights) -> dict[str, str]:
    return {str(scope): str(weight) for scope, weight in weights.items()}


def lacks(results: list[str]) -> list[str]:
    return [result for result in results if result not in _held.solutions]


def load_solutions(texts: Mapping[str, str]) -> None:
    for result, text in texts.items():
        load_solution(result, text)


def load_solution(result: str, text: str) -> Solution:
    _held.solutions[result] = formats.solution_from_json(_held.instance, text)
    return _held.solutions[result]


def confirm(call: Call, result: str, time_limit: float) -> Confirmation:
    return confirm_optimum(_held.instance, _held.solutions[result], _settings(call), time_limit)


def verify(optima: Optima, best: str | None, subjects: Subjects) -> dict[str, Findings | Failed]:
    """Judge the claims about each subject. `best` is the heaviest result."""
    feasible = _held.solutions[best].selected if best else _held.instance.members(Scope.ALL)[:0]
    measured = MeasuredInstance(_held.instance, optima, feasible)
    findings: dict[str, Findings | Failed] = {}
    for subject, made_by in subjects.items():
        try:
            if made_by is None:
                findings[subject] = _listed(verify_instance(measured)), {}
            else:
                findings[subject] = _verify_result(measured, subject, *made_by)
        except Exception as error:
            findings[subject] = failure_of(error)
    return findings


def _verify_result(measured: MeasuredInstance, result: str, call: Call, reordered: str) -> Findings:
    algorithm = _algorithm(call)
    if reordered not in _held.reordered:
        again = algorithm.prepare(_held.instance, _settings(call))
        if again.digest != reordered:
            raise InputError(
                "its own ordering or orientation differs from run to run, so its μ is lost: "
                f"add recompute=[{algorithm.name}]"
            )
        _held.reordered[reordered] = again
    judged = verify_run(
        measured, algorithm, AlgorithmRun(_held.solutions[result], _held.reordered[reordered])
    )
    columns = {name: value for name, value in vars(judged).items() if name != "findings"}
    return _listed(list(judged.findings)), columns


def _listed(findings: list[Finding]) -> list[list[Any]]:
    return [[f.claim, f.verdict, f.closeness, f.detail] for f in findings]
