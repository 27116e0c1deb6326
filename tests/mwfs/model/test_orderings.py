from itertools import permutations, product

import numpy as np
import pytest

from mwfs import InputError, Instance, Scope
from mwfs.model.named_orderings import ORDERINGS, ORIENTATIONS
from mwfs.model.orderings import smallest_last
from mwfs.paper import plain
from tests.support.cases import clique
from tests.support.instances import random_instance


def geometric(interference, radii, seed=0, n=60):
    """On a coarse grid with few distinct radii, so that there are ties everywhere."""
    rng = np.random.default_rng(seed)
    ends = [rng.choice(n, 2, replace=False) for _ in range(n)]
    shape = {"uniform": (), "symmetric": (n,), "any": (n, 2)}[radii]
    return Instance.from_positions(
        rng.integers(-6, 6, (n, 2)),
        ends,
        rng.integers(1, 4, shape),
        rng.choice(["1/4", "3/4"], n),
        interference=interference,
    )


MODELS = list(product(["unidirectional", "bidirectional"], ["uniform", "symmetric", "any"]))


@pytest.mark.parametrize(("interference", "radii"), MODELS)
def test_the_geometric_ordering_and_orientation_are_the_transcription(interference, radii):
    instance = geometric(interference, radii)
    plane = plain.Plane.of(instance)
    assert instance.ordering.tolist() == plane.ordering()
    assert sorted(map(tuple, instance.arcs().tolist())) == sorted(plane.arcs())


def test_a_class_inherits_the_ordering_and_the_arcs():
    given = clique(
        ["1/4", 1, "1/2", "1/3"],
        ordering=[2, 1, 3, 0],
        orientation=[(0, 2), (2, 3), (3, 0), (0, 1), (1, 2), (1, 3)],
    )
    instances = [given, *(geometric(*model) for model in MODELS), *map(random_instance, range(40))]
    for instance, scope in product(instances, [Scope.LIGHT, Scope.HEAVY]):
        members, part = instance.members(scope), instance.restricted(scope)
        inside = set(members.tolist())
        assert members[part.ordering].tolist() == [a for a in instance.ordering if a in inside]
        arcs = [arc for arc in instance.arcs().tolist() if inside.issuperset(arc)]
        assert members[part.arcs()].tolist() == arcs


def test_an_explicit_graph_is_ordered_by_degeneracy_and_oriented_by_its_ordering():
    tree = Instance.from_conflicts([1] * 31, 1, [(a, (a - 1) // 2) for a in range(1, 31)])
    ordering = tree.ordering.tolist()
    assert np.bincount(tree.arcs()[:, 1]).max() == 1
    assert all(ordering.index(b) < ordering.index(a) for b, a in tree.arcs().tolist())


def smallest_last_of(instance):
    return smallest_last(instance.conflicts, instance.ticks, instance.channels).tolist()


def test_smallest_last_is_the_transcription():
    for seed in range(150):
        instance = random_instance(seed, most=30)
        assert smallest_last_of(instance) == plain.smallest_last(plain.Problem.of(instance))


def test_smallest_last_has_the_least_inductivity():
    for instance in [clique([0.9, 0.3], channels=2), *(random_instance(s, 5) for s in range(60))]:
        problem = plain.Problem.of(instance)
        least = min(plain.inductivity(problem, order) for order in permutations(problem.ordering))
        assert plain.inductivity(problem, smallest_last_of(instance)) == least


def test_radii_that_barely_differ_are_still_ordered():
    radii = [1, 1 + 1e-15, 1e9, 1, 1 + 2e-15]
    instance = Instance.from_positions([(0, 0), (1, 0)], [(0, 1)] * 5, radii, [1] * 5)
    assert instance.ordering.tolist() == [2, 4, 1, 0, 3]


def test_orderings_by_name():
    instance = Instance.from_conflicts([1] * 4, [2, 9, 2, 5], [(0, 1)], ordering=[3, 0, 1, 2])
    assert instance.with_ordering("default") is instance.with_orientation("default") is instance
    assert instance.with_ordering("reverse").ordering.tolist() == [2, 1, 0, 3]
    assert instance.with_ordering("weight").ordering.tolist() == [1, 3, 0, 2]
    assert instance.with_ordering(reversed(range(4))).arcs().tolist() == [[1, 0]]
    assert instance.with_orientation([(0, 1)]).with_ordering("reverse").arcs().tolist() == [[0, 1]]
    assert instance.with_orientation("reverse").arcs().tolist() == [[1, 0]]
    with pytest.raises(InputError, match=r"ordering must be one of .* Did you mean weight\?"):
        instance.with_ordering("wieght")


@pytest.mark.parametrize(
    ("method", "name"),
    [("with_ordering", name) for name in ORDERINGS if name != "midpoint"]
    + [("with_orientation", name) for name in ORIENTATIONS],
)
def test_a_named_ordering_or_orientation_is_valid_and_fixed_by_its_seed(method, name):
    varied = False
    for instance in [Instance.from_conflicts([]), *map(random_instance, range(8))]:
        first, again, other = (getattr(instance, method)(name, seed=seed) for seed in (1, 1, 2))
        # Given as lists, they are validated.
        listed = instance.with_ordering(first.ordering).with_orientation(first.arcs())
        assert np.array_equal(listed.orientation, first.orientation)
        assert first.digest == again.digest
        varied |= first.digest != other.digest
    assert varied == (name == "random")
