"""Each route through `exact` against enumeration, with each kind of awkward number.

Every optimum is also proven a second time. `make test-routes` sets MWFS_ROUTE_SEEDS, the number of
instances of each small case, and prints how many there were.
"""

import os
from collections import Counter
from fractions import Fraction
from itertools import combinations
from random import Random

import numpy as np
import pytest

import baselines
from baselines.certificate import ConstraintKind, Method
from baselines.confirmation import Outcome, confirm
from baselines.optimum.bounds import clique_listing
from baselines.optimum.feasibility import column_generation, pricing
from baselines.optimum.master import problem
from baselines.optimum.master.packing import PackingProblem
from mwfs import Instance
from tests.support import brute_force, faults
from tests.support.cases import ring

SEEDS = int(os.environ.get("MWFS_ROUTE_SEEDS", "4"))
HUB_SEEDS = max(2, SEEDS // 10)
# In the order in which the solver tries them.
METHODS = {
    Method.KNAPSACK: "by_knapsack",
    Method.DYNAMIC_PROGRAMME: "by_dynamic_programme",
    Method.INDEPENDENT_SET: "by_independent_set",
    Method.CPSAT: "by_cpsat",
}


def hundredths(random, low, high):
    return Fraction(random.randint(low, high), 100)


def many_digits(random, low, high):
    unit = 10 ** random.choice([7, 7, 8, 14, 28])
    return Fraction(random.randint(low * unit, high * unit), 100 * unit)


def nearly_fitting(random, low, high):
    """Sums of these miss a limit, or meet it, by the last of many digits."""
    simple = [share for share in (20, 25, 40, 50, 60, 75, 80, 100) if low <= share <= high]
    offset = Fraction(random.randint(-1, 1), 10 ** random.choice([8, 8, 16]))
    return min(1, Fraction(random.choice(simple), 100) + offset)


def small_weights(random, n):
    return [random.randint(1, 100) for _ in range(n)]


def wide_weights(random, n):
    weights = [float(f"{random.randint(1, 99)}e{random.randint(-6, 13)}") for _ in range(n - 2)]
    return random.sample([1e-6, 1e15, *weights], n)


def nearly_tied_weights(random, n):
    unit = random.choice([134_000_000, 2**31, 10**12, 5 * 10**14])
    return [unit * random.randint(1, 2) + random.randint(0, 3) for _ in range(n)]


NUMBERS = {
    "plain": (hundredths, small_weights),
    "many-digit demands": (many_digits, small_weights),
    "weights from 1e-6 to 1e15": (hundredths, wide_weights),
    "near ties in weight": (hundredths, nearly_tied_weights),
    "near ties in demand": (nearly_fitting, small_weights),
    "all at once": (nearly_fitting, nearly_tied_weights),
}


def drawn(random, numbers, n, low, high, conflicts=(), **keys):
    """n requests whose demands lie from `low` to `high` hundredths."""
    demand, weights = NUMBERS[numbers]
    demands = [demand(random, low, high) for _ in range(n)]
    return Instance.from_conflicts(demands, weights(random, n), conflicts, **keys)


def one_row(random, numbers):
    """A clique, or links from one node, that is sure to be overloaded."""
    n = random.randint(6, 8)
    if random.random() < 0.5:
        links = [(0, 1 + a) for a in range(n)]
        return drawn(random, numbers, n, 20, 60, endpoints=links)
    pairs, channels = list(combinations(range(n), 2)), random.randint(1, 2)
    return drawn(random, numbers, n, 20 * channels, 80, pairs, channels=channels)


def odd_ring(random, numbers):
    """Triangles along a ring of five, which often fits the cliques and has no schedule."""
    n, on_links = random.randint(7, 8), random.random() < 0.5
    chords = [(a, b) for a, b in combinations(range(n), 2) if b > 4 and random.random() < 0.15]
    chords += [(0, 5), (1, 5), (2, 6), (3, 6)]
    if not on_links:
        return drawn(random, numbers, n, 40, 52, ring(5) + chords)
    links = [*ring(5), (1, 5), (3, 6), (random.randrange(7), 7)][:n]
    return drawn(random, numbers, n, 40, 52, chords, endpoints=links, channels=random.randint(2, 3))


def dense_graph(random, numbers):
    """No two neighbours fit together."""
    n = random.randint(7, 9)
    pairs = [(a, b) for a, b in combinations(range(n), 2) if b > a + 1 and random.random() < 0.85]
    return drawn(random, numbers, n, 55, 100, [(0, 2), (0, 3), (1, 3), *pairs])


def sparse_graph(random, numbers):
    """No two neighbours fit together, and the ends of a path dominate or are dominated."""
    n = random.randint(7, 9)
    pairs = [pair for pair in combinations(range(n - 3), 2) if random.random() < 0.5]
    return drawn(random, numbers, n, 55, 100, [*pairs, (0, n - 3), (n - 2, n - 1)])


def many_cliques(random, numbers):
    """Nearly all pairs conflict, on one to three channels."""
    n, channels = random.randint(7, 8), random.randint(1, 3)
    pairs = [pair for pair in combinations(range(n), 2) if random.random() < 0.85]
    return drawn(random, numbers, n, 20 * channels, 100, pairs, channels=channels)


def hub(random, numbers):
    """60 to 150 links from one node, mostly heavy, and one more link at the end of one of them."""
    (demand, weights), n = NUMBERS[numbers], random.randint(60, 150)
    light = random.choice([4, 10, n - 1])
    demands = [demand(random, *((20, 50) if a < light else (51, 80))) for a in range(n)]
    gains = weights(random, n + 1)
    if random.random() < 0.5:
        # Then few links dominate another.
        demands, gains = sorted(demands), sorted(gains)
    links = [(0, 1 + a) for a in range(n)] + [(1 + demands.index(max(demands)), 1 + n)]
    return Instance.from_conflicts([*demands, Fraction(4, 5)], gains, endpoints=links)


def hub_optimum(instance):
    """Enumerate the sets that fit at the hub, dropping any that is no smaller and no heavier."""
    *spokes, outer = range(len(instance))
    ticks, room = instance.ticks.tolist(), instance.resolution
    weights = [Fraction(repr(weight)) for weight in instance.weights.tolist()]

    def best(members):
        sets = [(0, 0)]
        for a in members:
            larger = [(size + ticks[a], lost - weights[a]) for size, lost in sets]
            both, sets = sorted(sets + [each for each in larger if each[0] <= room]), []
            for each in both:
                if not sets or each[1] < sets[-1][1]:
                    sets.append(each)
        return -sets[-1][1]

    clashing = [a for a in instance.neighbours(outer).tolist() if ticks[a] + ticks[outer] > room]
    return max(best(spokes), best(a for a in spokes if a not in clashing) + weights[outer])


@pytest.fixture(scope="module")
def tally(request):
    counts = Counter()
    yield counts
    if "MWFS_ROUTE_SEEDS" in os.environ:
        with request.config.pluginmanager.getplugin("capturemanager").global_and_fixture_disabled():
            print("", *(f"{count:>7,} {what}" for what, count in sorted(counts.items())), sep="\n")


def leave_only_from(route, monkeypatch):
    """Small components go to the first method that suits them, so the earlier ones must decline."""
    monkeypatch.setattr(
        problem, "undominated_vertices", lambda instance, *_: np.arange(len(instance))
    )
    for earlier, method in METHODS.items():
        if earlier is route:
            break
        monkeypatch.setattr(PackingProblem, method, lambda *arguments, **keys: None)
        if earlier is Method.INDEPENDENT_SET:
            # The search of an open component picks this method whenever the component is a graph.
            monkeypatch.setattr(PackingProblem, "adjacent", None)


def solved(instance, optimum, label, tally, may_stay_open=False):
    """The certificate of `exact`, once its optimum has been compared and confirmed."""
    solution = baselines.exact(instance, time_limit=10 if may_stay_open else 60)
    tally["instances"] += 1
    if may_stay_open and solution.status != "optimal":
        assert instance.weight_of(solution.selected) <= optimum <= solution.upper_bound, label
        tally["left as a true interval"] += 1
        return solution.trace
    assert solution.status == "optimal", label
    assert instance.weight_of(solution.selected) == optimum, label
    certificate, second = solution.trace, confirm(instance, solution, 60)
    assert sum(component.bound for component in certificate.components) == optimum, label
    assert second.outcome == Outcome.CONFIRMED, f"{label}: {second.reason}"
    tally.update({f"by {component.method}" for component in certificate.components})
    tally["with a cut"] += any(each.kind == ConstraintKind.CUT for each in certificate.constraints)
    tally["with dominance"] += any(component.dominated for component in certificate.components)
    return certificate


@pytest.mark.parametrize("numbers", NUMBERS)
@pytest.mark.parametrize(
    ("route", "shape"),
    [
        (Method.KNAPSACK, one_row),
        (Method.DYNAMIC_PROGRAMME, odd_ring),
        (Method.INDEPENDENT_SET, dense_graph),
        (Method.CPSAT, odd_ring),
        (Method.HIGHS, odd_ring),
    ],
    ids=lambda value: getattr(value, "__name__", value),
)
def test_a_route_agrees_with_enumeration(route, shape, numbers, monkeypatch, tally):
    leave_only_from(route, monkeypatch)
    taken = 0
    for seed in range(SEEDS):
        instance = shape(Random(f"{route} {numbers} {seed}"), numbers)
        certificate = solved(instance, brute_force.optimum(instance), f"seed {seed}", tally)
        taken += route in {component.method for component in certificate.components}
    assert taken >= 0.75 * SEEDS


@pytest.mark.parametrize("numbers", NUMBERS)
def test_the_reduction_of_a_graph_agrees_with_enumeration(numbers, tally):
    for seed in range(SEEDS):
        instance = sparse_graph(Random(f"reduction {numbers} {seed}"), numbers)
        certificate = solved(instance, brute_force.optimum(instance), f"seed {seed}", tally)
        assert any(component.dominated for component in certificate.components)


@pytest.mark.parametrize("numbers", NUMBERS)
def test_separated_cliques_agree_with_enumeration(numbers, monkeypatch, tally):
    monkeypatch.setattr(clique_listing, "_ENTRIES_IN_ALL", -(10**6))
    before = tally["with separated cliques"]
    for seed in range(SEEDS):
        instance = many_cliques(Random(f"separation {numbers} {seed}"), numbers)
        certificate = solved(instance, brute_force.optimum(instance), f"seed {seed}", tally)
        kinds = {each.kind for each in certificate.constraints}
        tally["with separated cliques"] += ConstraintKind.CLIQUE in kinds
    assert tally["with separated cliques"] - before >= 0.75 * SEEDS


@pytest.mark.parametrize("numbers", NUMBERS)
def test_rank_cuts_and_pricing_by_sets_agree_with_enumeration(numbers, monkeypatch, tally):
    """Two channels carry four of a ring of five at once, which is too few for these demands."""
    monkeypatch.setattr(column_generation, "_SLOW_ROUNDS", 1)
    monkeypatch.setattr(pricing, "MOST_MEMBERS", 0)
    monkeypatch.setattr(pricing, "_in_pairs", lambda *_: pytest.fail("the sets were not listed"))
    for seed in range(HUB_SEEDS):
        random = Random(f"rank {numbers} {seed}")
        demands = [max(NUMBERS[numbers][0](random, 81, 100), Fraction(9, 10)) for _ in range(5)]
        weights = NUMBERS[numbers][1](random, 5)
        instance = Instance.from_conflicts(demands, weights, ring(5), channels=2)
        certificate = solved(instance, brute_force.optimum(instance), f"seed {seed}", tally)
        assert [(set(cut.prices), cut.limit) for cut in certificate.constraints] == [({1}, 4)]


@pytest.mark.parametrize("numbers", NUMBERS)
def test_cuts_agree_with_enumeration(numbers, tally):
    """A ring of five meets its clique constraints here, and has no schedule."""
    for seed in range(SEEDS):
        random, (demand, weights) = Random(f"cuts {numbers} {seed}"), NUMBERS[numbers]
        demands = [min(demand(random, 45, 50), Fraction(1, 2)) for _ in range(5)]
        demands += [demand(random, 20, 60) for _ in range(2)]
        instance = Instance.from_conflicts(demands, weights(random, 7), [*ring(5), (5, 6)])
        certificate = solved(instance, brute_force.optimum(instance), f"seed {seed}", tally)
        assert ConstraintKind.CUT in {each.kind for each in certificate.constraints}


@pytest.mark.parametrize("numbers", NUMBERS)
def test_hubs_agree_with_enumeration(numbers, monkeypatch, tally):
    leave_only_from(Method.CPSAT, monkeypatch)
    # Very many sets can overload a hub by less than a solver sees, and each then needs a cut.
    is_hard = NUMBERS[numbers][0] is nearly_fitting
    components, open_before = [], tally["left as a true interval"]
    for seed in range(HUB_SEEDS):
        instance = hub(Random(f"hub {numbers} {seed}"), numbers)
        components += solved(
            instance, hub_optimum(instance), f"seed {seed}", tally, is_hard
        ).components
    assert tally["left as a true interval"] - open_before <= HUB_SEEDS / 5
    assert sum(component.method == Method.CPSAT for component in components) >= HUB_SEEDS / 2
    assert any(component.dominated for component in components)


@pytest.mark.parametrize("shape", [faults.hub_of_long_demands, faults.hub_of_large_weights])
def test_hubs_whose_numbers_add_up_past_2_to_the_31_reach_a_solver_unforced(shape, tally):
    routes = set()
    for seed in range(100, 100 + HUB_SEEDS):
        instance = shape(seed)
        certificate = solved(instance, hub_optimum(instance), f"seed {seed}", tally)
        routes |= {component.method for component in certificate.components}
    assert routes & {Method.CPSAT, Method.HIGHS}
