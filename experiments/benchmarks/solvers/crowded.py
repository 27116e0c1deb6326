"""The exact solver on crowded networks

The crowded suite is drawn with seed 100, on 1 to 4 channels. A solver has 20 seconds and one
thread. A gap is the upper bound over the schedule's weight, less 1.

The peer, run for λ = 2, gives HiGHS the cliques for 16 seconds, and has `exact` schedule what it
can of the choice.

The dense graphs are random, with 200 weighted vertices, and NetworkX gets their complements
ready-made.
"""

import statistics
from collections.abc import Iterator

import networkx
import numpy as np

from baselines import exact, knapsack, shortest_schedule
from experiments.benchmarks import Measurement
from experiments.benchmarks.inputs import graphs
from experiments.benchmarks.solvers.peer import Result, plain_highs, tally
from experiments.instances.suites import CHANNELS, KINDS, crowded_family
from mwfs import Instance, clock
from mwfs.compiled import always_compile

_SEED, _LIMIT, _PEER_CHANNELS = 100, 20.0, 2


def measure(quick: bool) -> Iterator[Measurement]:
    always_compile()
    kinds, channels, limit = (KINDS[-1:], (2,), 0.3) if quick else (KINDS, CHANNELS, _LIMIT)
    suite = {(k, c): crowded_family(k, c).instance(_SEED) for k in kinds for c in channels}
    ours = {case: Result.of(exact, instance, limit) for case, instance in suite.items()}
    beside = [ours[kind, _PEER_CHANNELS] for kind in kinds]
    peer = [plain_highs(suite[kind, _PEER_CHANNELS], limit) for kind in kinds]
    yield Measurement("`exact`", _summary(list(ours.values())))
    yield Measurement("`exact`, λ = 2", _summary(beside))
    yield Measurement("the peer", _summary(peer))
    yield Measurement("schedule against the peer", tally(beside, peer))
    for density in (0.4, 0.9):
        yield _dense_graph(20 if quick else 200, density)
    yield _knapsack(100 if quick else 10_000)
    k, n = (3, 7) if quick else (7, 201)
    yield _shortest(f"myciel{k}", graphs.myciel(k))
    yield _shortest(f"a {n}-cycle", networkx.cycle_graph(n))


def _summary(results: list[Result]) -> str:
    gaps, seconds = [each.gap for each in results], [each.seconds for each in results]
    return (
        f"{gaps.count(0)} of {len(gaps)} proven, median {statistics.median(seconds):.1f} s, "
        f"widest gap {max(gaps):.2%}"
    )


def _dense_graph(n: int, density: float) -> Measurement:
    graph = networkx.gnp_random_graph(n, density, seed=_SEED)
    weights = np.random.default_rng(_SEED).integers(1, 101, n).tolist()
    ours, complement = (
        Result.of(exact, graphs.as_instance(graph, 1, weights)),
        networkx.complement(graph),
    )
    networkx.set_node_attributes(complement, dict(zip(graph, weights, strict=True)), "weight")
    began = clock.now()
    _, weight = networkx.max_weight_clique(complement)
    seconds = clock.now() - began
    if not ours.weight <= weight <= ours.bound:
        raise AssertionError(f"exact gives {ours}, and NetworkX finds {weight}")
    return Measurement(
        f"a graph of density {density:.0%}", f"{ours.ending} (NetworkX: {seconds:.2g} s)"
    )


def _knapsack(items: int) -> Measurement:
    sizes = np.random.default_rng(_SEED).integers(1, 1_001, items)
    pairs, room = np.column_stack(np.triu_indices(items, 1)), max(1_000, int(sizes.sum()) // 100)
    instance = Instance.from_conflicts(sizes, sizes + 100, pairs, resolution=room)
    return Measurement(
        f"a clique of {items:,} requests",
        f"{Result.of(exact, instance, 10).ending} (`knapsack`: {knapsack(instance).seconds:.2g} s)",
    )


def _shortest(name: str, graph: networkx.Graph) -> Measurement:
    instance, began = graphs.as_instance(graph), clock.now()
    found = shortest_schedule(instance, time_limit=30)
    ending = "proven" if found.lower == found.upper else f"up to {float(found.upper):.5f}"
    measured = f"{float(found.lower):.5f}, {ending}, {clock.now() - began:.2g} s"
    return Measurement(f"χ* of {name}", measured)
