import itertools
import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mwfs import InputError, Instance, Scope, limits


def test_a_typed_number_means_exactly_that():
    typed = [0.1, "0.1", "1/10", "10%", "1e-1", Decimal("0.1"), Fraction(1, 10), np.float32(0.1)]
    instance = Instance.from_conflicts(typed)
    assert (instance.ticks.tolist(), instance.resolution) == ([1] * 8, 10)


@pytest.mark.parametrize("ticks", [[2, 8], np.array([2, 8], np.uint8), (t for t in (2, 8))])
def test_ticks_are_put_in_lowest_terms(ticks):
    instance = Instance.from_conflicts(ticks, resolution=1000)
    assert (instance.ticks.tolist(), instance.resolution) == ([1, 4], 500)


def test_half_is_light_and_anything_more_is_heavy():
    instance = Instance.from_conflicts(["1/2", "0.5" + "0" * 40 + "1", 1, "1e-30"])
    assert instance.members(Scope.LIGHT).tolist() == [0, 3]
    assert instance.members(Scope.HEAVY).tolist() == [1, 2]


decimals = st.builds(lambda a, e: float(f"{a}e{e}"), st.integers(1, 10**15), st.integers(-18, 3))


@given(st.lists(decimals | st.floats(1e-100, 1e100), min_size=1, max_size=4))
def test_weights_add_up_as_their_shortest_decimals(weights):
    instance = Instance.from_conflicts([1] * len(weights), weights)
    assert instance.weight_of(range(len(weights))) == sum(Fraction(repr(w)) for w in weights)


@pytest.mark.parametrize("pairs", [{(0, 1)}, iter([(1, 0)]), np.array([[0, 1]], np.uint8)])
def test_conflicts_come_in_any_collection(pairs):
    assert Instance.from_conflicts([1, 1], 1, pairs).conflicts.pairs().tolist() == [[0, 1]]


def test_an_instance_is_frozen_and_leaves_the_callers_arrays_alone():
    weights, ends, ticks = np.array([1.0]), np.array([[0, 1]], np.int32), np.array([1])
    instance = Instance.from_conflicts(ticks, weights, endpoints=ends, resolution=2)
    weights[0], ends[0, 1], ticks[0] = 5, 7, 2
    assert (instance.weights[0], instance.endpoints[0, 1], instance.ticks[0]) == (1, 1, 1)
    for array in (instance.weights, instance.ticks, instance.ordering, instance.conflicts.indptr):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


EXPLICIT = {"demands": ["1/2", 1, 1], "weights": [1, 2, 3], "conflicts": [(0, 1)]}
GEOMETRIC = {"positions": [(0, 0), (1, 0)], "endpoints": [(0, 1)], "radii": 1, "demands": [1]}


def test_the_digest_tells_instances_apart():
    changes = [
        {},
        {"channels": 2},
        {"demands": ["1/3", 1, 1]},
        {"weights": 1},
        {"conflicts": [(0, 2)]},
        {"endpoints": [(0, 1), (1, 2), (4, 5)]},
        {"ordering": [0, 1, 2]},
        {"orientation": [(0, 1)]},
    ]
    digests = [Instance.from_conflicts(**EXPLICIT | change).digest for change in changes]
    assert len(set(digests)) == len(changes)
    same = {"demands": [0.5, "100%", 1], "conflicts": [(1, 0), (0, 1)]}
    assert Instance.from_conflicts(**EXPLICIT | same).digest == digests[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demands": [0, 1, 1]}, "request 0 has demand 0"),
        ({"demands": [1, "1.01", 1]}, "request 1 has demand 101/100"),
        ({"demands": [1, 1, float("nan")]}, "'nan' is not a number"),
        ({"demands": [1, 1, "1/0"]}, "'1/0' is not a number"),
        ({"demands": [1, 1, "1e-999999999"]}, "more than 100 digits"),
        ({"demands": [1, 1, [1]]}, "each demand must be one number"),
        ({"demands": "111"}, "one for each request"),
        ({"demands": 0.5}, "one for each request"),
        ({"demands": [0.5, 1, 1], "resolution": 2}, "whole ticks"),
        ({"demands": [1, 1, 1], "resolution": 2.5}, "whole number"),
        ({"demands": [Fraction(1, 10**999 + k) for k in (1, 2, 3)]}, "common denominator"),
        ({"weights": [1, 0, 1]}, "request 1 has weight 0"),
        ({"weights": [1, 1, np.inf]}, "positive and finite"),
        ({"weights": [1, 2]}, "one or 3 weights"),
        ({"weights": ["a", 1, 1]}, "weights must be numbers"),
        ({"conflicts": [(0, 3)]}, "position 3, outside 0 to 2"),
        ({"conflicts": [(1, 1)]}, "joins 1 to itself"),
        ({"conflicts": [(0, 1, 2)]}, "must be pairs"),
        ({"conflicts": [("a", "b")]}, "whole numbers"),
        ({"endpoints": [(0, 1), (2, 2), (3, 4)]}, "joins 2 to itself"),
        ({"endpoints": [(0, 1), (2, 3)], "weights": 1}, "2 requests need 2 demands"),
        ({"channels": 0}, "channels must be"),
        ({"channels": 2.0}, "channels must be"),
        ({"channels": limits.MAX_CHANNELS + 1}, "from 1 to 1,024"),
        ({"ids": ["a", "b", "a"]}, "'a' is repeated"),
        ({"ordering": [0, 1, 1]}, "request 1 2 times"),
        ({"orientation": []}, "0 arcs between 0 and 1"),
        ({"orientation": [(0, 1), (1, 0)]}, "2 arcs between"),
        ({"orientation": [(0, 1), (2, 1)]}, "from 2 to 1, which do not conflict"),
    ],
)
def test_bad_explicit_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        Instance.from_conflicts(**EXPLICIT | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"positions": [(0, 0, 0), (1, 0, 0)]}, r"one row \(x, y\)"),
        ({"positions": 3}, r"one row \(x, y\)"),
        ({"positions": [(0, 0), (np.nan, 0)]}, "must be finite"),
        ({"endpoints": [(0, 2)]}, "position 2, outside 0 to 1"),
        ({"radii": -1}, "radii must be between"),
        ({"radii": [1, 2, 3]}, "one or 1 radii"),
        ({"interference": "explicit"}, "one of unidirectional, bidirectional"),
    ],
)
def test_bad_geometric_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        Instance.from_positions(**GEOMETRIC | change)


def test_too_many_requests_are_refused_before_they_are_read(monkeypatch):
    with pytest.raises(InputError, match="too many requests"):
        Instance.from_conflicts(np.broadcast_to(1, 10**12))
    with pytest.raises(InputError, match="too many requests"):
        Instance.from_positions(**GEOMETRIC | {"endpoints": np.broadcast_to((0, 1), (10**12, 2))})
    monkeypatch.setattr(limits, "MAX_REQUESTS", 10)
    assert len(Instance.from_conflicts([1] * 10)) == 10
    with pytest.raises(InputError, match="too many requests"):
        Instance.from_conflicts(itertools.repeat(1))


@pytest.mark.parametrize(
    "weights",
    [
        [0.5, 2**53 + 1],
        [1, 2**60],
        np.array([1, 2**53 + 1]),
        np.array([1, 2**63 + 1], np.uint64),
        ["1", "9007199254740993"],
        [1, Fraction(10**20, 3)],
        [1, Decimal("1.00000000000000001e30")],
    ],
)
def test_a_weight_that_a_float_would_round_is_refused_by_name(weights):
    with pytest.raises(InputError, match=r"request 'b' has weight .*2\^53"):
        Instance.from_conflicts([1, 1], weights, ids=["a", "b"])
    with pytest.raises(InputError, match=r"request 0 has weight .*2\^53"):
        Instance.from_positions([(0, 0), (1, 0)], [(0, 1)], 1, [1], weights[1])
    with pytest.raises(InputError, match=r"request 1 has weight .*2\^53"):
        replace(Instance.from_conflicts([1, 1]), weights=weights)


def test_a_large_weight_that_a_float_says_exactly_is_kept():
    weights = [2**53, 2**53 + 2, 10**23, "1.5e30", Fraction(10**40), 1]
    total = Instance.from_conflicts([1] * 6, weights).weight_of(range(6))
    assert total == sum(map(Fraction, weights))


def test_requests_may_be_any_collection_of_positions_but_not_flags():
    instance = Instance.from_conflicts([1] * 3, [1, 2, 4])
    assert instance.weight_of({0, 2}) == instance.weight_of(a for a in (0, 2)) == 5
    assert (instance.weight_of([]), instance.subset({2}).weights.tolist()) == (0, [4])
    for method in (instance.weight_of, instance.subset):
        with pytest.raises(InputError, match="not flags"):
            method(instance.weights > 1)


def test_an_instance_from_another_process_cannot_be_changed_either():
    sent = pickle.loads(pickle.dumps(Instance.from_positions(**GEOMETRIC), protocol=4))
    arrays = sent.weights, sent.ticks, sent.conflicts.indices, sent.geometry.radii
    assert not any(array.flags.writeable for array in arrays)
