"""The second proof

Each optimum that `exact` proves is given to `confirm` with the same time limit. The cost is the
second proof's CPU time over the first's. Seeds start at 100.

The first row draws instances as the published study does, with its limit of 30 s and the optima of
all, light and heavy requests. Weights of 17 digits are square roots of the usual ones. The crowded
suite has a limit of 10 s.
"""

import statistics
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

import baselines
import mwfs.compiled
from baselines.confirmation import Outcome, confirm
from experiments.benchmarks import Measurement
from experiments.benchmarks.inputs import real_networks
from experiments.instances import interference, suites
from experiments.instances.family import Family, benchmark_family
from mwfs import Instance, Scope

_STUDY_SECONDS, _CROWDED_SECONDS = 30, 10
_SEED = 100
_MODELS = (
    interference.Unidirectional(1.5, None),
    interference.Bidirectional(1.5, None),
    interference.Symmetric(1.5, None),
    interference.UniformRadius(1.5, None),
)


@dataclass(frozen=True)
class _Trial:
    outcome: Outcome | None  # None if the first proof did not end
    first: float
    second: float = 0.0


def measure(quick: bool) -> Iterator[Measurement]:
    mwfs.compiled.always_compile()
    list(_trials(_drawn([_family(60, 3, density=4)], 1), _STUDY_SECONDS))
    study = list(_trials(_as_in_the_study(quick), _STUDY_SECONDS))
    yield Measurement("Instances like the study's", _summary(study))
    if not quick:
        drawn = _drawn([_family(100, 1), _family(100, 3), _family(60, 3, density=4)], 2)
        long = (replace(each, weights=np.sqrt(each.weights)) for each in drawn)
        yield Measurement("Weights of 17 digits", _summary(list(_trials(long, _STUDY_SECONDS))))
        cases = product(suites.KINDS, suites.CHANNELS)
        crowded = (suites.crowded_family(*case).instance(_SEED) for case in cases)
        yield Measurement("The crowded suite", _summary(list(_trials(crowded, _CROWDED_SECONDS))))


def _family(requests: int, channels: int, density: float = 1, demands: str = "mixed") -> Family:
    family = benchmark_family(requests, channels, density=density, demands=demands)
    return replace(family, interference=interference.Bidirectional(1.5, None))


def _as_in_the_study(quick: bool) -> Iterator[Instance]:
    if quick:
        yield from _drawn([_family(20, 1), _family(20, 3)], 2)
        return
    kinds = ("light", "heavy", "mixed", "unit")
    families = [
        *(_family(100, channels) for channels in range(1, 9)),
        *(replace(_family(100, 3), interference=model) for model in _MODELS),
        *(_family(100, channels, demands=kind) for kind in kinds for channels in (1, 3)),
        *(_family(60, 3, density) for density in (1, 2, 4, 8)),
        *(_family(requests, 3) for requests in (20, 50, 200, 500, 1000)),
    ]
    yield from _drawn(families, 2)
    if real_networks.DATA.is_dir():
        yield from _with_classes(real_networks.real_instance(n, 3) for n in real_networks.FOLDERS)


def _drawn(families: Sequence[Family], seeds: int) -> Iterator[Instance]:
    return _with_classes(
        family.instance(seed) for family in families for seed in range(_SEED, _SEED + seeds)
    )


def _with_classes(instances: Iterable[Instance]) -> Iterator[Instance]:
    for instance in instances:
        classes = (instance.restricted(scope) for scope in (Scope.LIGHT, Scope.HEAVY))
        yield from (instance, *(each for each in classes if 0 < len(each) < len(instance)))


def _trials(instances: Iterable[Instance], limit: float) -> Iterator[_Trial]:
    for instance in instances:
        began = time.process_time()
        solution = baselines.exact(instance, time_limit=limit)
        solved = time.process_time()
        if solution.status == "optimal":
            outcome = confirm(instance, solution, limit).outcome
            yield _Trial(outcome, solved - began, time.process_time() - solved)
        else:
            yield _Trial(None, solved - began)


def _summary(trials: Sequence[_Trial]) -> str:
    proven = [trial for trial in trials if trial.outcome]
    if not proven:
        return f"none of {len(trials)} optima proven"
    outcomes = [trial.outcome for trial in proven]
    confirmed, costs = outcomes.count(Outcome.CONFIRMED), [t.second / t.first for t in proven]
    return (
        f"{confirmed} of {len(proven)} optima confirmed, "
        f"{outcomes.count(Outcome.CONTRADICTED)} contradicted"
        + (f", {len(trials) - len(proven)} more not proven" if len(proven) < len(trials) else "")
        + f"; cost {statistics.median(costs):.1f}× at the median, {max(costs):.0f}× at worst"
    )
