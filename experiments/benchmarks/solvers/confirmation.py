"""The second proof

Each instance is solved by `exact`, and each proven optimum is then given to `confirm` with the same
time limit. The cost is the second proof's CPU time over the first's, for each optimum; one that is
not confirmed counts with the time that it used. The first rows draw instances as the parts of the
published study do, with its limit of 30 s and the optima of all, light and heavy requests. The
weights of 17 digits are square roots of the usual ones, on 60 and 100 requests. The crowded suite
has seed 0, all requests, and a limit of 10 s.
"""

import statistics
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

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
_CROWDED_CHANNELS = (1, 2)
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
    study: list[_Trial] = []
    for name, instances in _parts(quick):
        trials = list(_trials(instances, _STUDY_SECONDS))
        study += trials
        yield Measurement(name, _summary(trials))
    yield Measurement("All of these", _summary(study))
    if not quick:
        drawn = _drawn([_family(100, 1), _family(100, 3), _family(60, 3, density=4)], 2)
        long = (replace(each, weights=np.sqrt(each.weights)) for each in drawn)
        yield Measurement("Weights of 17 digits", _summary(list(_trials(long, _STUDY_SECONDS))))
        for channels in _CROWDED_CHANNELS:
            families = [suites.crowded_family(kind, channels) for kind in suites.KINDS]
            trials = list(_trials((each.instance(0) for each in families), _CROWDED_SECONDS))
            yield Measurement(f"The crowded suite, λ = {channels}", _summary(trials))


def _family(requests: int, channels: int, density: float = 1, demands: str = "mixed") -> Family:
    family = benchmark_family(requests, channels, density=density, demands=demands)
    return replace(family, interference=interference.Bidirectional(1.5, None))


def _parts(quick: bool) -> Iterator[tuple[str, Iterator[Instance]]]:
    """The study's sweeps, with a tenth of its seeds, or a fifteenth for the largest instances."""
    if quick:
        yield "20 requests", _drawn([_family(20, 1), _family(20, 3)], 2)
        return
    yield "1 to 8 channels", _drawn([_family(100, channels) for channels in range(1, 9)], 6)
    models = [replace(_family(100, 3), interference=model) for model in _MODELS]
    yield "Four interference models", _drawn(models, 6)
    kinds = ("light", "heavy", "mixed", "unit")
    demands = [_family(100, channels, demands=kind) for kind in kinds for channels in (1, 3)]
    yield "Four kinds of demand", _drawn(demands, 6)
    yield "Density 1 to 8", _drawn([_family(60, 3, density) for density in (1, 2, 4, 8)], 6)
    sizes = [_family(requests, 3) for requests in (20, 50, 100, 200, 500, 1000)]
    yield "20 to 1,000 requests", _drawn(sizes, 2)
    if real_networks.DATA.is_dir():
        real = (real_networks.real_instance(n, c) for n in real_networks.FOLDERS for c in (1, 3))
        yield " and ".join(real_networks.FOLDERS), _with_classes(real)


def _drawn(families: Sequence[Family], seeds: int) -> Iterator[Instance]:
    return _with_classes(family.instance(seed) for family in families for seed in range(seeds))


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
        f"{confirmed} of {len(proven)} proven optima confirmed ({confirmed / len(proven):.1%}), "
        f"{outcomes.count(Outcome.CONTRADICTED)} contradicted"
        + (f", {len(trials) - len(proven)} more not proven" if len(proven) < len(trials) else "")
        + f"; cost {statistics.median(costs):.1f}× at the median, {max(costs):.0f}× at worst; "
        f"{sum(t.second for t in proven):.1f} s against {sum(t.first for t in proven):.1f} s in all"
    )
