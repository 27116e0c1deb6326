"""The exact solver on crowded networks

The crowded suite has seven kinds of network on 1 to 4 channels, drawn with seed 0. Each solver has
20 seconds and one thread. A gap is the upper bound over the schedule's weight, less 1.

The peer is what a user would write. It gives the clique constraints to HiGHS in one call, for up to
16 seconds, and then has `exact` schedule as much as it can of the chosen set in the time left. Its
bound is that of HiGHS. `improved` has no bound, so only its schedule is compared. Two threads are
tried on the instances that took one thread more than 5 seconds.

The dense graphs have unit demands on one channel. They are random graphs, with unit weights and
with weights from 1 to 100, and the complement of keller4. NetworkX's `max_weight_clique` is given
the complement ready-made. The knapsack has sizes from 1 to 1,000, values 100 above the sizes, and
room for a hundredth of all. The true χ* of myciel6 is 3.83446, and that of myciel7 is 4.09525.
"""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import networkx
import numpy as np

import mwfs
from baselines import exact, knapsack, shortest_schedule
from baselines.integer_programs.highs_backend import solve_with_highs
from baselines.optimum.bounds.clique_listing import overloaded_cliques
from baselines.optimum.subinstance import Subinstance
from experiments.benchmarks import Measurement
from experiments.benchmarks.inputs import graphs
from experiments.instances.suites import CHANNELS, KINDS, crowded_family
from mwfs import Instance, Solution, clock
from mwfs.compiled import always_compile
from mwfs.settings import Deadline

_LIMIT = 20.0
_PEER_SHARE = 0.8  # of the limit, for its call of HiGHS
_SLOW_SHARE = 0.25  # of the limit, from which a second thread is tried
_DENSE_GRAPHS = ((100, 0.3), (120, 0.6), (200, 0.4), (200, 0.7), (200, 0.9))


@dataclass(frozen=True)
class _Result:
    weight: float
    bound: float
    seconds: float

    @classmethod
    def of(cls, solution: Solution) -> "_Result":
        return cls(solution.weight, solution.upper_bound or np.inf, solution.seconds)

    @property
    def gap(self) -> float:
        return self.bound / self.weight - 1 if self.weight else np.inf


@dataclass(frozen=True)
class _Comparison:
    instance: Instance
    ours: _Result
    peer: _Result
    improved: _Result


def measure(quick: bool) -> Iterator[Measurement]:
    if not quick:
        always_compile()
    kinds, channels, limit = (
        (KINDS[-1:], CHANNELS[-1:], 1.0) if quick else (KINDS, CHANNELS, _LIMIT)
    )
    suite: list[_Comparison] = []
    for kind in kinds:
        rows = [_compare(crowded_family(kind, each).instance(0), limit) for each in channels]
        ours, peer = (", ".join(map(_ending, side)) for side in _sides(rows))
        yield Measurement(f"{kind}, λ = 1 to 4", f"{ours} (peer: {peer})")
        suite += rows
    yield from _totals(suite)
    yield _two_threads([c for c in suite if quick or c.ours.seconds > _SLOW_SHARE * limit], limit)
    yield from _dense_graphs(quick)
    yield _knapsack(100 if quick else 10_000)
    yield from map(_shortest, (3,) if quick else (6, 7))


def _compare(instance: Instance, limit: float) -> _Comparison:
    ours, improved = (solve(instance, time_limit=limit) for solve in (exact, mwfs.improved))
    return _Comparison(instance, _Result.of(ours), _peer(instance, limit), _Result.of(improved))


def _peer(instance: Instance, limit: float) -> _Result:
    began, deadline, for_highs = clock.now(), Deadline(limit), Deadline(_PEER_SHARE * limit)
    (weights, scale), n = instance.weight_units, len(instance)
    program = overloaded_cliques(Subinstance.of(instance), deadline).program(n)
    found = solve_with_highs(program, weights, np.zeros(n, np.int64), for_highs)
    if found.values is None or found.bound is None:
        return _Result(0, np.inf, clock.now() - began)
    chosen = instance.subset(np.flatnonzero(found.values))
    weight = exact(chosen, time_limit=max(deadline.remaining, 1e-3)).weight
    return _Result(weight, found.bound / scale, clock.now() - began)


def _sides(suite: list[_Comparison]) -> tuple[list[_Result], list[_Result]]:
    return [each.ours for each in suite], [each.peer for each in suite]


def _ending(result: _Result) -> str:
    return f"gap {result.gap:.2%}" if result.gap else f"{result.seconds:.2g} s"


def _summary(results: list[_Result]) -> str:
    gaps, seconds = [each.gap for each in results], [each.seconds for each in results]
    return (
        f"{gaps.count(0)} of {len(gaps)} proven, median {statistics.median(seconds):.1f} s, "
        f"mean gap {statistics.mean(gaps):.2%}, widest {max(gaps):.2%}"
    )


def _totals(suite: list[_Comparison]) -> Iterator[Measurement]:
    def tally(lead: Callable[[_Comparison], float]) -> str:
        signs = np.sign([lead(each) for each in suite]).tolist()
        return f"{signs.count(1)} wins, {signs.count(0)} ties, {signs.count(-1)} losses"

    ours, peer = _sides(suite)
    yield Measurement("`exact` on the suite", _summary(ours))
    yield Measurement("the peer on the suite", _summary(peer))
    yield Measurement("schedule against the peer", tally(lambda c: c.ours.weight - c.peer.weight))
    yield Measurement("gap against the peer", tally(lambda c: c.peer.gap - c.ours.gap))
    yield Measurement(
        "schedule against `improved`", tally(lambda c: c.ours.weight - c.improved.weight)
    )


def _two_threads(slow: list[_Comparison], limit: float) -> Measurement:
    what = f"two threads, on the {len(slow)} slowest"
    if not slow:
        return Measurement(what, "none is slow")
    one = [each.ours for each in slow]
    two = [_Result.of(exact(each.instance, time_limit=limit, threads=2)) for each in slow]
    gain = statistics.geometric_mean(a.seconds / b.seconds for a, b in zip(one, two, strict=True))
    return Measurement(what, f"{gain:.2f}× as fast; {_summary(two)} (one: {_summary(one)})")


def _dense_graphs(quick: bool) -> Iterator[Measurement]:
    for n, density in ((20, 0.5),) if quick else _DENSE_GRAPHS:
        graph = networkx.gnp_random_graph(n, density, seed=0)
        weights = np.random.default_rng(0).integers(1, 101, n).tolist()
        measured = (
            f"{_beside_networkx(graph, [1] * n)}; weighted {_beside_networkx(graph, weights)}"
        )
        yield Measurement(f"{n} requests, {density:.0%} of the pairs in conflict", measured)
    if not quick:
        keller = networkx.complement(graphs.keller(4))
        yield Measurement("the complement of keller4", _beside_networkx(keller, [1] * len(keller)))


def _beside_networkx(graph: networkx.Graph, weights: list[int]) -> str:
    ours, complement = exact(graphs.as_instance(graph, 1, weights)), networkx.complement(graph)
    networkx.set_node_attributes(complement, dict(zip(graph, weights, strict=True)), "weight")
    began = clock.now()
    _, weight = networkx.max_weight_clique(complement)
    seconds = clock.now() - began
    if ours.complete and ours.weight != weight:
        raise AssertionError(f"exact proves {ours.weight}, and NetworkX finds {weight}")
    return f"{_ending(_Result.of(ours))} (NetworkX: {seconds:.2g} s)"


def _knapsack(items: int) -> Measurement:
    sizes = np.random.default_rng(0).integers(1, 1_001, items)
    pairs, room = np.column_stack(np.triu_indices(items, 1)), max(1_000, int(sizes.sum()) // 100)
    instance = Instance.from_conflicts(sizes, sizes + 100, pairs, resolution=room)
    calls = ", ".join(_ending(_Result.of(exact(instance, time_limit=10))) for _ in range(3))
    return Measurement(
        f"a knapsack of {items:,} items as one clique, three calls of at most 10 s",
        f"{calls} (`knapsack`: {knapsack(instance).seconds:.2g} s)",
    )


def _shortest(k: int) -> Measurement:
    instance, began = graphs.as_instance(graphs.myciel(k)), clock.now()
    found = shortest_schedule(instance, time_limit=30)
    ends = f"from {float(found.lower):.5f} to {float(found.upper):.5f}"
    measured = f"proven {float(found.lower):.5f}" if found.lower == found.upper else ends
    return Measurement(
        f"χ* of myciel{k}, in at most 30 s", f"{measured}, {clock.now() - began:.2g} s"
    )
