"""The exact solver on saturated networks

Each kind of the saturated suite is drawn with seed 100. A solver has one thread and 20 seconds,
unless stated. A gap is the upper bound over the schedule's weight, less 1.

The peer gives HiGHS one greedy round of cliques for 16 seconds, and has `exact` schedule what it
can of the choice. Its gap is infinite if HiGHS chose nothing.
"""

import multiprocessing
import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import mwfs
from baselines import exact
from experiments.benchmarks import Measurement
from experiments.benchmarks.memory import peak_memory
from experiments.benchmarks.solvers.peer import Result, plain_highs, tally
from experiments.instances.suites import SATURATED_KINDS, saturated_family
from mwfs import Instance
from mwfs.compiled import always_compile

_SEED, _LIMIT = 100, 20.0


def measure(quick: bool) -> Iterator[Measurement]:
    always_compile()
    kinds, limit = (SATURATED_KINDS[:1], 0.3) if quick else (SATURATED_KINDS, _LIMIT)
    late, early, peer, improved = (list[Result]() for _ in range(4))
    for kind in kinds:
        instance = _instance(kind, quick)
        if kind == SATURATED_KINDS[-1]:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                result, peak = pool.submit(_with_memory, kind, limit).result()
            yield Measurement(f"memory at {len(instance):,} requests", f"{peak / 1e9:.2f} GB")
        else:
            result = Result.of(exact, instance, limit)
        late.append(result)
        early.append(Result.of(exact, instance, limit / 10))
        peer.append(plain_highs(instance, limit))
        improved.append(Result.of(mwfs.improved, instance, limit / 10))
        yield Measurement(
            f"{kind.removeprefix('saturated ')}: gap",
            f"{result.gap:.1%} (peer: {peer[-1].gap:.1%})",
        )
    for what, results in (("gap", late), (f"gap after {limit / 10:g} s", early)):
        gaps = [each.gap for each in results]
        yield Measurement(f"{what}: mean, worst", f"{statistics.mean(gaps):.1%}, {max(gaps):.1%}")
    yield Measurement("schedule against the peer", tally(late, peer))
    yield Measurement(f"against `improved`, {limit / 10:g} s each", tally(early, improved))


def _instance(kind: str, quick: bool = False) -> Instance:
    family = saturated_family(kind)
    return (replace(family, requests=30) if quick else family).instance(_SEED)


def _with_memory(kind: str, limit: float) -> tuple[Result, int]:
    return Result.of(exact, _instance(kind), limit), peak_memory()
