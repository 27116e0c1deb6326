"""The ledger can fail: each fault turns the right claims red, and every claim has such a fault."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import mwfs
from experiments.claims import Verdict, claims_of, measured
from experiments.claims.section_2 import inductivity, schedule_length
from experiments.claims.statements import THRESHOLD_ALGORITHMS, VARIANTS
from experiments.plugins.catalogue import BUILT_IN
from mwfs import Instance, Schedule
from mwfs.model import named_orderings, orderings
from mwfs.paper import local_ratio
from mwfs.paper.plain import Problem
from mwfs.thresholds import bounds
from tests.support.claims import (
    findings_on,
    hub_over_five_cycle,
    star,
    tournament_under_a_hub,
    with_verdict,
)


def printed_smallest_last(patch):
    def order(instance, requests):
        problem, backwards = Problem.of(instance), []
        left = {a: problem.d[a] for a in requests.tolist()}
        while left:
            backwards.append(min(left, key=lambda a: problem.neighbour_load(a, left)))
            del left[backwards[-1]]
        return np.array(backwards[::-1])

    patch.setattr(inductivity, "smallest_last_order", order)


def dropped_discount(patch):
    patch.setattr(
        local_ratio, "discounted_weights", lambda instance, order, rules: instance.weights
    )


def phase_1_in_reverse(patch):
    right = local_ratio.discounted_weights
    patch.setattr(
        local_ratio,
        "discounted_weights",
        lambda given, order, rules: right(given, order[::-1], rules),
    )


def mu_of_the_reverse(patch):
    def measure(instance, measure, budget):
        order, arcs = instance.ordering[::-1].copy(), ~instance.orientation
        return mwfs.measure_mu(
            replace(instance, given_ordering=order, given_orientation=arcs), measure
        )

    patch.setattr(measured, "measure_mu", measure)


def mu_without_shared_endpoints(patch):
    patch.setattr(measured, "mu_lambda", lambda mu, channels: Fraction(mu))


def _in_turn(instance, order):
    ends = np.cumsum(instance.ticks[order])
    channels = np.zeros_like(order)
    return Schedule(order, channels, ends - instance.ticks[order], ends, instance.resolution)


def one_at_a_time(patch):
    patch.setattr(inductivity, "greedy_schedule", _in_turn)
    patch.setattr(schedule_length, "smallest_last_schedule", _in_turn)


def all_at_once(patch):
    def schedule(instance, order):
        return Schedule.of((a, 0, 0, instance.demand(a)) for a in order.tolist())

    patch.setattr(inductivity, "greedy_schedule", schedule)


def reversed_ordering(patch):
    right = orderings.largest_first
    patch.setattr(orderings, "largest_first", lambda *given: right(*given)[::-1].copy())


def reversed_orientation(patch):
    right = orderings.geometric_orientation
    patch.setattr(orderings, "geometric_orientation", lambda *given: ~right(*given))


def unsorted_ordering(patch):
    patch.setattr(orderings, "largest_first", lambda values: np.arange(len(values)))


def unsorted_midpoints(patch):
    patch.setitem(named_orderings.ORDERINGS, "midpoint", lambda given, seed: np.arange(len(given)))


def one_threshold(patch):
    patch.setattr(bounds, "FIRST_THRESHOLDS", [Fraction(1, 2)])
    patch.setattr(bounds, "MOST_HALVINGS", 0)


def two_secondary_neighbours():
    return Instance.from_conflicts(["0.9", "0.3"], 1, [(0, 1)], channels=2)


def cheap_blockers(demand):
    """Two requests of weight 1 come first, and leave no room for three of weight 100."""
    conflicts = [pair for pair in combinations(range(5), 2) if pair[1] >= 3]
    weights = [100, 100, 100, 1, 1]
    return Instance.from_conflicts([demand] * 5, weights, conflicts, ordering=[3, 4, 0, 1, 2])


def link_between_two_links():
    endpoints = [(0, 1), (2, 3), (1, 2)]
    return Instance.from_conflicts(
        [1] * 3, 1, [(0, 1)], channels=2, endpoints=endpoints, ordering=range(3)
    )


def _links_from(sources, last_link, radii, interference="bidirectional"):
    """Tiny links that start at these points, and then one more link."""
    points = [point for x, y in sources for point in ((x, y), (x + 1e-4, y))] + last_link
    links = np.arange(len(points)).reshape(-1, 2)
    return Instance.from_positions(
        points, links, radii, [1] * len(links), interference=interference
    )


def loud_link(interference="bidirectional"):
    """Its range covers 25 quiet links that are out of each other's range."""
    grid = [(x, y) for x in range(5) for y in range(5)]
    return _links_from(grid, [(2.5, 2.5), (2.5, 2.6)], [0.1] * 25 + [10], interference)


def surrounded_link():
    """Seven links that do not conflict stand on the rim of its two ranges."""
    places = [(0, angle) for angle in (66, 128, 190, 252)] + [(1, a) for a in (-92, -30, 32)]
    rim = [
        (x + 0.999 * math.cos(math.radians(angle)), 0.999 * math.sin(math.radians(angle)))
        for x, angle in places
    ]
    return _links_from(rim, [(0, 0), (1, 0)], 1)


@dataclass(frozen=True)
class Fault:
    apply: Callable
    instance: Callable[[], Instance]
    red: str  # exactly these claims
    algorithms: tuple = VARIANTS


_SECTION_2 = " ".join(
    claim + part
    for claim in ("theorem_2_1", "lemma_2_2")
    for part in ("", "_ordering", "_orientation")
)
_SECTION_5 = (
    "section_5_ordering section_5_orientation sharper_general_ordering sharper_general_orientation"
)
_LIGHT = "theorem_3_1 theorem_3_4"
_HEAVY = (
    "theorem_4_1 theorem_4_4 sharper_heavy_ordering section_7_unit_ordering "
    "section_7_unit_orientation section_7_one_channel_ordering section_7_one_channel_orientation "
    "sharper_heavy_orientation"
)
_THRESHOLDS = " ".join(g.claim for each in THRESHOLD_ALGORITHMS for g in each.guarantees)
FAULTS = [
    Fault(printed_smallest_last, two_secondary_neighbours, "smallest_last"),
    Fault(printed_smallest_last, tournament_under_a_hub, "smallest_last inequality_1"),
    Fault(dropped_discount, lambda: cheap_blockers("1/2"), f"claim_3_2 {_LIGHT} {_SECTION_5}"),
    Fault(dropped_discount, lambda: cheap_blockers(1), f"claim_4_2 {_HEAVY} {_SECTION_5}"),
    Fault(phase_1_in_reverse, lambda: star("1/2"), f"claim_3_3 claim_3_5 {_LIGHT} {_SECTION_5}"),
    Fault(phase_1_in_reverse, lambda: star(1), f"claim_4_3 claim_4_5 {_HEAVY} {_SECTION_5}"),
    Fault(
        mu_of_the_reverse,
        lambda: star("1/2", hub_first=False),
        f"{_SECTION_2} claim_3_3 claim_3_6 theorem_3_1 section_5_ordering sharper_general_ordering",
    ),
    Fault(
        mu_of_the_reverse,
        lambda: star(1, hub_first=False),
        f"{_SECTION_2} claim_4_3 claim_4_6 theorem_4_1 sharper_heavy_ordering section_5_ordering "
        "section_7_unit_ordering section_7_one_channel_ordering sharper_general_ordering",
    ),
    Fault(mu_without_shared_endpoints, link_between_two_links, _SECTION_2),
    Fault(one_at_a_time, lambda: star("1/2"), "scheduler_length scheduler_approximation"),
    Fault(all_at_once, lambda: star("1/2"), "scheduler_length"),
    Fault(reversed_ordering, loud_link, "section_6_bidirectional_blin section_6_symmetric"),
    Fault(reversed_orientation, loud_link, "section_6_bidirectional_ilin"),
    Fault(reversed_orientation, lambda: loud_link("unidirectional"), "section_6_unidirectional"),
    Fault(unsorted_ordering, surrounded_link, "section_6_uniform"),
    Fault(
        unsorted_midpoints,
        lambda: surrounded_link().with_ordering("midpoint"),
        "midpoint_conjecture",
        (),
    ),
    *(
        Fault(apply, instance, red, THRESHOLD_ALGORITHMS)
        for apply, instance, red in (
            (phase_1_in_reverse, lambda: star(1), f"threshold_step_1 {_THRESHOLDS}"),
            (
                phase_1_in_reverse,
                lambda: star("1/2"),
                f"threshold_step_1 threshold_step_2 {_THRESHOLDS}",
            ),
            (
                dropped_discount,
                lambda: cheap_blockers(1),
                f"threshold_step_3 threshold_step_4 {_THRESHOLDS}",
            ),
            (one_threshold, lambda: star("1/2", hub_first=False), "threshold_step_4"),
        )
    ),
]


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.apply.__name__)
def test_a_fault_turns_exactly_its_claims_red(fault, monkeypatch):
    sound = findings_on(fault.instance(), fault.algorithms)
    assert not with_verdict(sound)
    assert not with_verdict(sound, Verdict.UNDECIDED)
    assert set(fault.red.split()) <= with_verdict(sound, Verdict.HOLDS)
    fault.apply(monkeypatch)
    assert with_verdict(findings_on(fault.instance(), fault.algorithms)) == set(fault.red.split())


OF_IMPROVED = {"improved_bound", "improved_orientation_bound"}


def test_every_claim_has_a_fault_that_turns_it_red():
    covered = {claim for fault in FAULTS for claim in fault.red.split()} | OF_IMPROVED
    assert covered == {claim.name for claim in claims_of(BUILT_IN.values())}


def test_improved_goes_red_without_its_floor():
    lazy = replace(mwfs.improved, function=lambda instance, settings: [0])
    assert not with_verdict(findings_on(star(1), [mwfs.improved]))
    assert with_verdict(findings_on(star(1), [lazy])) == OF_IMPROVED


def test_the_printed_rule_gives_the_known_numbers_and_takes_the_blame(monkeypatch):
    assert findings_on(tournament_under_a_hub(), [])["inequality_1"].closeness == 31 / 40
    printed_smallest_last(monkeypatch)
    broken = findings_on(tournament_under_a_hub(), [])["inequality_1"]
    assert broken.closeness == 43 / 40
    assert "the code departs from the paper" in broken.detail
    least = findings_on(two_secondary_neighbours(), [])["smallest_last"]
    assert "(1.05) ≤" in least.detail
    assert "(0.9)" in least.detail


def _halved(algorithm):
    def half_of(bound):
        return lambda mu, channels: bound(mu, channels) / 2

    halves = (replace(each, bound=half_of(each.bound)) for each in algorithm.guarantees)
    return replace(algorithm, guarantees=tuple(halves))


@pytest.mark.parametrize(
    ("instance", "red"),
    [
        (hub_over_five_cycle(), "theorem_3_1 sharper_general_ordering"),
        (
            star(1, hub_first=False),
            "sharper_heavy_ordering section_7_unit_ordering section_7_one_channel_ordering",
        ),
    ],
)
def test_a_halved_bound_goes_red_and_the_replay_agrees(instance, red):
    findings = findings_on(instance, [_halved(variant) for variant in VARIANTS])
    assert with_verdict(findings) == set(red.split())
    for claim in red.split():
        assert 1 < findings[claim].closeness <= 2
        assert "the replay in exact fractions fails too" in findings[claim].detail
