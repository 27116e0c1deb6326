"""Conflict graphs, against a comparison of every pair."""

import tracemalloc
from itertools import combinations

import numpy as np
import pytest

from mwfs import InputError, Instance, limits


def assert_graph(instance, expected):
    """`expected` is the dense adjacency, before shared endpoints are added."""
    ends = instance.endpoints
    shared = (ends[:, None, :, None] == ends[None, :, None, :]).any(axis=(2, 3))
    rows, columns = np.nonzero((expected | expected.T | shared) & ~np.eye(len(ends), dtype=bool))
    graph = instance.conflicts
    assert np.array_equal(graph.rows, rows)
    assert np.array_equal(graph.indices, columns)
    assert np.array_equal(graph.primary, shared[rows, columns])


def layout(kind, nodes, rng):
    if kind == "grid":
        return rng.integers(0, 9, (nodes, 2)) / 10
    if kind == "line":
        return np.column_stack([np.full(nodes, 7.0), rng.random(nodes) * 9])
    if kind == "clusters":
        return rng.integers(0, 3, (nodes, 2)) * 1e6 + rng.normal(size=(nodes, 2)) / 3
    return np.zeros((nodes, 2)) if kind == "spot" else rng.random((nodes, 2)) * 4 - 2


@pytest.mark.parametrize("interference", ["unidirectional", "bidirectional"])
@pytest.mark.parametrize("kind", ["square", "grid", "line", "clusters", "spot"])
def test_geometric_conflicts(kind, interference):
    rng = np.random.default_rng(0)
    for n in (1, 2, 4, 5, 32, 33, 36, 70, 256, 300):
        nodes = int(rng.integers(2, 3 * n + 1))
        positions = layout(kind, nodes, rng)
        ends = np.array([rng.choice(nodes, 2, replace=False) for _ in range(n)])
        radii = rng.choice([0, 0.1, 0.2, 0.5, 3e6], (n, 2), p=[0.2, 0.5, 0.2, 0.09, 0.01])
        instance = Instance.from_positions(
            positions, ends, radii, [1] * n, interference=interference
        )
        at = positions[ends]
        distance = np.linalg.norm(at[:, :, None, None] - at[None, None], axis=-1)
        covers = distance <= radii[:, :, None, None] * (1 + 1e-9)
        one_way = interference == "unidirectional"
        assert_graph(instance, covers[:, 0, :, 1] if one_way else covers.any(axis=(1, 3)))


@pytest.mark.parametrize(("radius", "pairs"), [(0.3, 1), (0.299999, 0)])
def test_the_rim_counts_despite_rounding(radius, pairs):
    positions = [(-5, 0), (0.1, 0), (0.4, 0), (5, 0)]
    assert 0.4 - 0.1 > 0.3
    instance = Instance.from_positions(positions, [(0, 1), (2, 3)], radius, [1, 1])
    assert len(instance.conflicts.pairs()) == pairs


@pytest.mark.parametrize("n", [2, 9, 40, 150])
def test_explicit_conflicts_and_their_subsets(n):
    rng = np.random.default_rng(n)
    for nodes, density in ((2, 0), (n, 0.1), (4 * n, 0.6)):
        ends = [rng.choice(nodes, 2, replace=False) for _ in range(n)]
        listed = (rng.random((n, n)) < density) & ~np.eye(n, dtype=bool)
        pairs = rng.permutation(np.repeat(np.argwhere(listed), 2, axis=0))
        instance = Instance.from_conflicts([1] * n, 1, pairs, endpoints=ends)
        assert_graph(instance, listed)
        kept = np.flatnonzero(rng.random(n) < 0.6)
        assert_graph(instance.subset(kept), listed[np.ix_(kept, kept)])


def test_no_requests():
    for instance in (Instance.from_conflicts([]), Instance.from_positions([(0, 0)], [], 1, [])):
        assert len(instance) == len(instance.ordering) == len(instance.arcs()) == 0


def on_one_spot(n):
    ends = np.arange(2 * n).reshape(n, 2)
    return Instance.from_positions(np.zeros((2 * n, 2)), ends, 1, [1] * n)


def at_one_node(n):
    return Instance.from_conflicts([1] * n, endpoints=[(0, u + 1) for u in range(n)])


def all_listed(n):
    return Instance.from_conflicts([1] * n, 1, combinations(range(n), 2))


@pytest.mark.parametrize("build", [on_one_spot, at_one_node, all_listed])
def test_the_limit_on_pairs_is_exact(build, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CONFLICT_PAIRS", 100 * 99 // 2)
    assert len(build(100).conflicts.pairs()) == limits.MAX_CONFLICT_PAIRS
    monkeypatch.setattr(limits, "MAX_CONFLICT_PAIRS", 100 * 99 // 2 - 1)
    with pytest.raises(InputError, match=r"too many conflicting pairs.*4,949"):
        build(100)


@pytest.mark.parametrize("build", [on_one_spot, at_one_node])
def test_five_billion_pairs_are_refused_before_they_are_allocated(build):
    build(2)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="too many conflicting pairs"):
            build(100_000)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
