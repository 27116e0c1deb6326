"""Scale

A run takes the benchmark family (λ = 3, seed 100) from coordinates to a checked schedule. SciPy's
KD-tree only lists the nodes in range. Plain HiGHS solves LP (2) and LP (3) as printed, building
apart. Times are the best CPU times of several turns, compilation apart. Hop interference is built
on a shuffled square grid.
"""

import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

import mwfs
from experiments.benchmarks import Measurement
from experiments.benchmarks.memory import peak_memory
from experiments.instances.family import benchmark_family
from mwfs import Algorithm, InputError, Instance, Scope
from mwfs.compiled import always_compile
from mwfs.model.interference import Hops
from mwfs.model.network import Network
from mwfs.paper.partial_demand import in_load_terms

CHANNELS, RADIUS = 3, 1.5
MEMORY_CAP = 2_000_000_000


def measure(quick: bool) -> Iterator[Measurement]:
    always_compile()
    large, turns = (20_000, 1) if quick else (1_000_000, 4)
    for algorithm in (mwfs.general_ordering, mwfs.general_orientation):
        _from_coordinates(algorithm, _network(3_000))
    yield from _ordering(large, turns)
    yield from _orientation(large // 10, min(turns, 3))
    yield from _mu(large // 10)
    yield _refusal(large if quick else 100_000)
    yield from _hops(2_000 if quick else 100_000, min(turns, 2))


def _network(requests: int) -> Network:
    return benchmark_family(requests, CHANNELS).draw(100)


def _from_coordinates(algorithm: Algorithm, network: Network) -> None:
    algorithm(network.instance(CHANNELS))


def _timed(work: Callable[..., object], *arguments: object) -> float:
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def _best(turns: int, *trials: Callable[[], float]) -> list[float]:
    return np.min([[trial() for trial in trials] for _ in range(turns)], axis=0).tolist()


def _ratio(what: str, seconds: float, reference: float) -> Measurement:
    measured = f"{seconds / reference:.2f}× ({seconds:.3g} s)"
    return Measurement(what, measured)


def _ordering(requests: int, turns: int) -> Iterator[Measurement]:
    from scipy.spatial import KDTree

    large, small = _network(requests), _network(requests // 10)
    run = partial(_timed, _from_coordinates, mwfs.general_ordering)
    kd_tree, seconds, tenth = _best(
        turns,
        lambda: _timed(lambda: KDTree(large.positions).query_pairs(RADIUS, output_type="ndarray")),
        lambda: run(large),
        lambda: sum(run(small) for _ in range(10)) / 10,
    )
    what = f"`general_ordering`, {requests:,} requests"
    yield _ratio(f"{what}, against the KD-tree", seconds, kd_tree)
    yield _ratio(f"The same, against {requests // 10:,}", seconds, tenth)
    peak = _in_new_process(_peak_of_a_run, requests)
    yield Measurement("Its peak memory", f"{peak / 1e9:.2f} GB")


def _orientation(requests: int, turns: int) -> Iterator[Measurement]:
    network = _network(requests)
    instance = network.instance(CHANNELS)
    seconds, plain = _best(
        turns,
        lambda: _timed(_from_coordinates, mwfs.general_orientation, network),
        lambda: _plain_highs(instance, Scope.LIGHT) + _plain_highs(instance, Scope.HEAVY),
    )
    what = f"`general_orientation`, {requests:,} requests, against plain HiGHS"
    yield _ratio(what, seconds, plain)


def _plain_highs(instance: Instance, scope: Scope) -> float:
    import highspy
    from scipy import sparse

    part = instance.restricted(scope)
    n, (rho, rows, columns) = len(part), in_load_terms(part)
    matrix = sparse.csr_array((rho, (rows, columns)), shape=(n, n))
    gains, caps = part.weights, np.full(n, highspy.kHighsInf)
    if scope is Scope.LIGHT:
        gains, caps = part.weights / part.demands, part.demands
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(n, np.zeros(n), caps)
    highs.changeColsCost(n, np.arange(n, dtype=np.int32), -gains)
    entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.addRows(n, np.full(n, -highspy.kHighsInf), np.full(n, 0.5), *entries)
    seconds = _timed(highs.run)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"plain HiGHS did not solve the {scope} LP")
    return seconds


def _mu(requests: int) -> Iterator[Measurement]:
    mwfs.measure_mu(_network(100).instance(CHANNELS))
    instance = _network(requests).instance(CHANNELS)
    for name in ("blin", "ilin"):
        started = time.process_time()
        mu = mwfs.measure_mu(instance, name)
        found = f"exactly {mu.lower}" if mu.lower == mu.upper else f"{mu.lower} to {mu.upper}"
        measured = f"{found}, in {time.process_time() - started:.2g} s"
        yield Measurement(f"{name.upper()}, {requests:,} requests", measured)


def _refusal(requests: int) -> Measurement:
    seconds = _in_new_process(_refuse_one_spot, requests)
    measured = "not refused" if seconds is None else f"refused in {seconds:.2g} s"
    what = f"{requests:,} requests on one spot, under a 2 GB cap"
    return Measurement(what, measured)


def _in_new_process(function: Callable[[int], Any], requests: int) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, requests).result()


def _peak_of_a_run(requests: int) -> int:
    _from_coordinates(mwfs.general_ordering, _network(requests))
    return peak_memory()


def _refuse_one_spot(requests: int) -> float | None:
    def build(n: int) -> None:
        ends = np.arange(2 * n).reshape(n, 2)
        Instance.from_positions(np.zeros((2 * n, 2)), ends, RADIUS, [1] * n)

    always_compile()
    build(100)
    # macOS does not always allow the cap.
    with suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    started = time.process_time()
    try:
        build(requests)
    except InputError:
        return time.process_time() - started
    except MemoryError:
        pass
    return None


def _grid(links: int, hops: int) -> Network:
    side = int((links / 2) ** 0.5) + 2
    rng = np.random.default_rng(100)
    nodes = rng.permutation(side * side).reshape(side, side)
    pairs = [np.column_stack([each[:-1].ravel(), each[1:].ravel()]) for each in (nodes, nodes.T)]
    ends, ones = rng.permutation(np.vstack(pairs))[:links], np.ones(links, int)
    return Network(endpoints=ends, ticks=ones, weights=ones, interference=Hops(hops))


def _hops(links: int, turns: int) -> Iterator[Measurement]:
    def cost(count: int, hops: int) -> tuple[float, int]:
        network = _grid(count, hops)
        pairs = len(network.instance(CHANNELS).conflicts.indices) // 2
        return _best(turns, partial(_timed, network.instance, CHANNELS))[0], pairs

    seconds, pairs = cost(links, 3)
    what = f"Hops, K = 3, {links:,} links"
    yield Measurement(what, f"{pairs:,} conflicts in {seconds:.2g} s")
    for against, count, hops in ((f"{links // 10:,} links", links // 10, 3), ("K = 10", links, 10)):
        other, others = cost(count, hops)
        ratio = seconds / pairs / (other / others)
        yield Measurement(f"Time per conflict, against {against}", f"{ratio:.2f}×")
    cases = {"K = 18, just past the limit": 18, "a K that spans the grid": links}
    for what, hops in cases.items() if links >= 100_000 else ():
        network, started = _grid(links, hops), time.process_time()
        with suppress(InputError):
            network.instance(CHANNELS)
            raise AssertionError("an instance past the limit was built")
        yield Measurement(f"Refusing {what}", f"{time.process_time() - started:.2g} s")
