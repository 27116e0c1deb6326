"""Each family against the formulas of docs/bounds.md, written out again here."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import baselines
import mwfs
from experiments.instances.constructions import bundles, levels, ring, star, tournament
from experiments.instances.constructions.many_levels import winners_of_levels
from mwfs import InputError, formats
from mwfs.paper import plain
from tests.support import brute_force

VARIANTS = {"light": "light", "heavy": "heavy", "mixed": "general", "unit": "heavy"}


def ordering_bound(demands, channels, mu):
    light = 2 * mu + 4 - Fraction(4, channels)
    heavy = mu if channels == 1 else 2 * mu + 2 - Fraction(3, channels)
    return {"light": light, "heavy": heavy, "mixed": light + heavy, "unit": light / 2}[demands]


def ratio_on(instance, variant):
    """The winners' weight, with a checked schedule, over the variant's."""
    winners = instance.subset([a for a, name in enumerate(instance.ids) if "winner" in name])
    assert len(baselines.exact(winners).selected) == len(winners)
    return winners.weight_of(range(len(winners))) / instance.weight_of(variant(instance).selected)


def renumbered(instance, seed):
    order = np.random.default_rng(seed).permutation(len(instance))
    arcs = np.argsort(order)[instance.arcs()]
    return mwfs.Instance.from_conflicts(
        [instance.demand(a) for a in order],
        instance.weights[order],
        arcs,
        channels=instance.channels,
        endpoints=instance.endpoints[order],
        ids=[instance.ids[a] for a in order],
        orientation=arcs,
    )


def assert_share(instance, demands, mu, share):
    variant = getattr(mwfs, f"{VARIANTS[demands]}_orientation")
    measured = mwfs.measure_mu(instance, "ilin")
    assert (measured.lower, measured.upper) == (mu, mu)
    expected = share * 2 * ordering_bound(demands, instance.channels, mu)
    ratio = ratio_on(instance, variant)
    assert expected * Fraction(999, 1000) < ratio < expected
    assert ratio_on(renumbered(instance, mu), variant) == ratio


@pytest.mark.parametrize("demands", VARIANTS)
def test_a_star_attains_the_bound(demands):
    variant = getattr(mwfs, f"{VARIANTS[demands]}_ordering")
    for channels, mu in [*product((1, 2, 3), (1, 2)), (2, 3), (5, 1)]:
        instance = star(channels, mu, 1 + (channels == 2), demands)
        assert mwfs.measure_mu(instance).upper == mu
        assert ratio_on(instance, variant) == ordering_bound(demands, channels, mu)


@pytest.mark.parametrize(
    ("demands", "channels", "mu"),
    [("light", 2, 1), ("heavy", 2, 1), ("heavy", 3, 1), ("unit", 3, 2)],
)
def test_a_star_by_brute_force_and_the_plain_transcription(demands, channels, mu):
    instance = star(channels, mu, demands=demands)
    problem = plain.Problem.of(instance)
    assert plain.local_independence(problem, oriented=False) == mu
    weight = getattr(plain, f"{VARIANTS[demands]}_ordering")(problem).weight
    assert brute_force.optimum(instance) == ordering_bound(demands, channels, mu) * weight


@pytest.mark.parametrize("demands", VARIANTS)
@pytest.mark.parametrize(("mu", "m"), [(1, 3), (2, 21), (3, 9)])
def test_the_tournament(demands, mu, m):
    assert_share(tournament(1, mu, m, demands), demands, mu, Fraction(m, m + 1))


@pytest.mark.parametrize(("mu", "k"), [(1, 3), (1, 9), (2, 5), (3, 3)])
def test_the_ring(mu, k):
    count = k * (4 * mu + 4)
    assert_share(ring(2, mu, k), "light", mu, Fraction(count - 4, count + 2))


@pytest.mark.parametrize("demands", VARIANTS)
@pytest.mark.parametrize(
    ("channels", "mu", "k"), [(1, 2, 5), (2, 1, 11), (2, 3, 3), (3, 1, 7), (3, 2, 5), (5, 1, 3)]
)
def test_the_bundles(demands, channels, mu, k):
    second = Fraction((channels * k - 1) * (k - 2), channels * k * k + (channels - 1) * k - 2)
    assert (1 + second) / 2 > 1 - Fraction(3, 2 * k)
    assert_share(bundles(channels, mu, k, demands), demands, mu, (1 + second) / 2)


@pytest.mark.parametrize("demands", ["light", "heavy"])
@pytest.mark.parametrize(("channels", "k"), [(1, 3), (2, 5), (3, 3)])
def test_the_proofs_solution_of_the_lp_in_exact_fractions(demands, channels, k):
    """No LP solver takes part: x and the dual prices are the proof's, and meet as they must."""
    instance = bundles(channels, 1, k, demands)
    problem, padding = plain.Problem.of(instance), channels * k | 1
    smaller = Fraction(channels * k - channels - 1, channels * k - 1)
    mass = 1 / (2 * (smaller + Fraction(2, k)))
    price = Fraction(k * (k - 2), channels * k * k + (channels - 1) * k - 2)
    top = max(problem.w.values())
    x, y = {}, {}
    for a, name in enumerate(instance.ids):
        is_first = name.startswith("b0.")
        x[a] = y[a] = Fraction(0)
        if "decoy" in name:
            x[a] = mass * (smaller if is_first else 1) / k
        elif "guard" in name:
            y[a] = top * (1 - price / k if is_first else price) / k
        elif "padding" in name:
            x[a] = Fraction(channels, 2 * channels + padding - 1)
            y[a] = 2 * x[a]
    assert plain.largest_in_load(problem, x) == Fraction(1, 2)
    for b in x:
        heads = {a: y[a] for a in problem.neighbours[b] if b in problem.in_neighbours[a]}
        assert y[b] + problem.neighbour_load(b, heads) >= problem.w[b]
    assert sum(problem.w[a] * x[a] for a in x) == sum(y.values()) / 2

    run = getattr(plain, f"{demands}_orientation")(problem, x)
    assert [a for a in run.selected if "padding" not in instance.ids[a]] == [run.order[-1]]
    assert run.weight == getattr(mwfs, f"{demands}_orientation")(instance).weight


@pytest.mark.parametrize(
    ("family", "keys", "message"),
    [
        (star, {"channels": 2, "mu": 0}, "mu must be a whole number"),
        (star, {"channels": 2, "mu": 1.5}, "mu must be a whole number"),
        (star, {"channels": 2, "demands": "all"}, "light, heavy, mixed or unit"),
        (tournament, {"channels": 2}, "channels must be 1"),
        (tournament, {"size": 4}, "odd"),
        (ring, {"channels": 3}, "channels must be 2"),
        (ring, {"demands": "heavy"}, "light for the ring"),
        (bundles, {"channels": 3, "size": 10_001}, "number of conflicts"),
    ],
)
def test_impossible_parameters_are_refused_by_name(family, keys, message):
    with pytest.raises(InputError, match=message):
        family(**keys)


@pytest.mark.parametrize(
    ("keys", "family", "arguments"),
    [
        ("generator=star demands=heavy channels=3 generator.mu=2", star, (3, 2, 1, "heavy")),
        ("generator=tournament generator.size=3", tournament, (1, 1, 3, "mixed")),
        ("generator=ring generator.size=3", ring, (2, 1, 3, "light")),
        ("generator=bundles generator.size=3 demands=light", bundles, (2, 1, 3, "light")),
    ],
)
def test_the_command_line_knows_each_family_by_name(in_process, tmp_path, keys, family, arguments):
    in_process("generate", *keys.split(), f"output={tmp_path / 'made.json'}")
    made, expected = formats.read_instance(tmp_path / "made.json"), family(*arguments)
    assert made.digest == expected.digest


@pytest.mark.parametrize(
    ("channels", "mu", "size", "ratio"),
    # In the first, the demands 1/3, 2/5, 1/2 and 1 get 3/2, 1/6, 1/3 and 4/15 of μ.
    [(1, 2, 7, 2 * (2 + 4 / 15)), (2, 1, 7, 1.5), (2, 8, 7, 2.69 * 8)],
)
def test_no_threshold_sees_past_the_hubs_of_levels(channels, mu, size, ratio):
    instance = levels(channels, mu, size)
    winners, found = winners_of_levels(instance), mwfs.threshold_ordering(instance)
    mwfs.check(instance, winners)
    assert mwfs.measure_mu(instance).upper == mu
    assert winners.weight / found.weight == pytest.approx(ratio, 1e-3)
    for threshold in set(instance.ticks.tolist()) - {instance.resolution}:
        run = mwfs.local_ratio(instance, (instance.ticks <= threshold).nonzero()[0])
        assert run.weight <= found.weight * (1 + 1e-5)
