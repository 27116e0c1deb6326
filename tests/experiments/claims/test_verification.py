import math
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import mwfs
from experiments.claims import (
    MeasuredInstance,
    Verdict,
    claims_of,
    measured,
    verify_instance,
    verify_solution,
)
from experiments.claims.interval import Interval
from experiments.claims.proofs import replay, variants
from experiments.claims.section_2 import inductivity, schedule_length
from experiments.claims.statements import VARIANTS
from experiments.instances.family import benchmark_family
from mwfs import Instance, Scope
from mwfs.paper import local_ratio, plain
from mwfs.paper.independence import Mu
from tests.support import brute_force
from tests.support.claims import findings_on, hub_over_five_cycle, star, with_verdict
from tests.support.instances import random_instance


def knowing(instance, selected, upper):
    """Its optimum is at least these requests and at most `upper`, in every scope."""
    optimum = Interval(instance.weight_of(selected), Fraction(upper))
    return MeasuredInstance(instance, dict.fromkeys(Scope, optimum), np.array(selected, np.int64))


def verified(known, algorithm):
    return verify_solution(known, algorithm, algorithm(known.instance))


def claiming(bound, chosen=(0,), **options):
    def mine(instance):
        return chosen

    return mwfs.algorithm(bound=bound, **options)(mine)


@pytest.mark.parametrize("first", [0, 40])
def test_sound_code_decides_every_claim_and_violates_none(first):
    for seed in range(first, first + 40):
        findings = findings_on(random_instance(seed))
        assert not with_verdict(findings) | with_verdict(findings, Verdict.UNDECIDED), seed
        assert set(findings) == {claim.name for claim in claims_of()}
        assert all((finding.closeness or 0) <= 1 + 1e-9 for finding in findings.values())


def test_a_relaxations_value_raises_no_alarm():
    instance = hub_over_five_cycle()
    assert (brute_force.clique_relaxation(instance), brute_force.optimum(instance)) == (5, 4)
    unproven = verified(knowing(instance, [0, 1, 2, 3], upper=5), mwfs.light_ordering)
    assert (unproven.verdict, unproven.mu, unproven.bound) == (Verdict.UNDECIDED, 2, 4)
    assert Verdict.VIOLATED not in [finding.verdict for finding in unproven.findings]
    proven = findings_on(instance)["theorem_3_1"]
    assert (proven.verdict, proven.closeness) == (Verdict.HOLDS, 1)


@pytest.mark.parametrize(
    ("found", "upper", "verdict"),
    [(2, 3, "holds"), (3, 3, "holds"), (3, 4, "undecided"), (4, 12, "violated")],
)
def test_an_interval_is_judged_at_the_right_end(found, upper, verdict):
    known = knowing(star(1), list(range(found)), upper)
    assert verified(known, claiming(lambda mu, channels: 3)).verdict == verdict


@pytest.mark.parametrize(
    ("mu", "verdict"), [(Mu(12, 13), "holds"), (Mu(11, 12), "undecided"), (Mu(2, 11), "violated")]
)
def test_so_is_a_bracketed_mu(mu, verdict, monkeypatch):
    monkeypatch.setattr(measured, "measure_mu", lambda *given: mu)
    found = verified(knowing(star(1), list(range(12)), 12), claiming(lambda mu, channels: mu))
    assert (found.verdict, found.mu_lower, found.mu) == (verdict, mu.lower, mu.upper)


def test_a_class_is_compared_with_its_own_optimum():
    findings = findings_on(Instance.from_conflicts(["1/2", 1], [1, 1000]))
    assert findings["theorem_3_1"].closeness == 0.5
    assert not with_verdict(findings)


def test_an_unmet_premise_is_not_applicable():
    findings = findings_on(Instance.from_conflicts(["3/4", 1], 1, [(0, 1)], channels=2))
    light = {"theorem_3_1", "theorem_3_4", "claim_3_2", "claim_3_3", "claim_3_5", "claim_3_6"}
    special = {name for name in findings if name.startswith(("section_6", "section_7"))}
    assert with_verdict(findings, Verdict.NOT_APPLICABLE) == light | special | {
        "midpoint_conjecture"
    }


def test_a_row_has_the_tightest_bound_and_that_of_section_6():
    instance = benchmark_family(20, 2).instance(0)
    found = verified(knowing(instance, [], 1), mwfs.heavy_ordering)
    assert found.bound == 2 * found.mu + 0.5
    assert (found.mu_section_6, found.bound_section_6) == (6, 12.5)


@pytest.mark.parametrize(
    ("bound", "verdict", "detail"),
    [
        (lambda mu, channels: 12, "holds", ""),
        (lambda mu, channels: np.int64(12), "holds", ""),
        (lambda mu, channels: sum([0.1] * 120), "holds", ""),
        (lambda mu, channels: 11.999999, "violated", "(12) ≤"),
        (lambda mu, channels: 0, "violated", "(0)"),
        (lambda mu, channels: math.inf, None, ""),
        (lambda mu, channels: math.nan, "undecided", "not a number"),
        (lambda mu, channels: "3", "undecided", "not a number"),
        (lambda mu, channels: -(2**10**7), "undecided", "10,000 digits"),
        (lambda mu, channels: Decimal("1e999999999"), "undecided", "10,000 digits"),
        (lambda mu, channels: mu / (channels - 1), "undecided", "ZeroDivisionError"),
    ],
)
def test_a_plugins_bound(bound, verdict, detail):
    found = verified(knowing(star(1), list(range(12)), 12), claiming(bound))
    assert found.verdict == verdict
    assert detail in found.findings[0].detail


def test_a_plugin_may_ask_for_the_ilin():
    arcs = [(leaf, 12) for leaf in range(12)]
    instance = Instance.from_conflicts(
        [1] * 13, 1, arcs, ordering=range(12, -1, -1), orientation=arcs
    )
    known = knowing(instance, list(range(12)), 12)
    assert verified(known, claiming(lambda mu, channels: mu)).verdict == "violated"
    assert verified(known, claiming(lambda mu, channels: mu, mu="ilin")).verdict == "holds"


def test_selecting_nothing_violates_any_bound():
    found = verified(knowing(star(1), [], 13), claiming(lambda mu, channels: 10**9, chosen=()))
    assert (found.verdict, found.findings[0].closeness) == ("violated", math.inf)


def test_a_stored_solution_has_the_findings_of_a_fresh_one():
    known = knowing(benchmark_family(15, 2).instance(1), [], 10**4)
    for variant in VARIANTS:
        solution = variant(known.instance)
        stored = replace(solution, trace=None)
        assert verify_solution(known, variant, stored) == verify_solution(known, variant, solution)


def test_rounding_raises_no_alarm():
    instance = Instance.from_conflicts([1, 1], [0.9, 0.3], [(0, 1)], ordering=[0, 1])
    assert math.fsum(mwfs.heavy_ordering(instance).trace.discounted) > instance.weight_of([0])
    finding = findings_on(instance)["claim_4_2"]
    assert (finding.verdict, finding.closeness) == (Verdict.HOLDS, 1)


@pytest.mark.parametrize("seed", range(12))
def test_extreme_numbers_raise_no_alarm(seed):
    rng, plain = np.random.default_rng(seed), random_instance(seed, most=7)
    demands = [f"{demand:.16f}" for demand in rng.uniform(1e-3, 1, len(plain))]
    weights = 10 ** rng.uniform(-6, 12, len(plain))
    pairs, ends = plain.conflicts.pairs(), plain.endpoints
    instance = Instance.from_conflicts(demands, weights, pairs, channels=2, endpoints=ends)
    assert not with_verdict(findings_on(instance))


def test_a_violation_that_cannot_be_replayed_is_undecided(monkeypatch):
    monkeypatch.setattr(local_ratio, "admitted", lambda instance, candidates, rules: candidates[:1])
    assert findings_on(star(1))["theorem_4_1"].verdict == "violated"
    monkeypatch.setattr(replay, "REPLAY_STEPS", 10)
    findings = findings_on(star(1))
    assert not with_verdict(findings)
    assert findings["theorem_4_1"].detail.startswith("suspected to be false")


def test_a_tie_beyond_the_budget_is_undecided_unless_nothing_was_discounted(monkeypatch):
    monkeypatch.setattr(replay, "REPLAY_STEPS", 0)
    assert findings_on(Instance.from_conflicts([1, 1], [0.9, 0.3]))["claim_4_2"].verdict == "holds"
    tied = Instance.from_conflicts([1, 1], [0.9, 0.3], [(0, 1)], ordering=[0, 1])
    assert findings_on(tied)["claim_4_2"].detail.startswith("too close to call")


def test_the_costly_claims_see_a_bounded_part_of_a_large_instance(monkeypatch):
    sizes = {}

    def watch(module, name):
        right = getattr(module, name)

        def watched(instance, requests):
            sizes[name] = max(sizes.get(name, 0), len(requests))
            return right(instance, requests)

        monkeypatch.setattr(module, name, watched)

    watch(inductivity, "greedy_schedule")
    watch(schedule_length, "smallest_last_schedule")
    instance = benchmark_family(20_000, 3).instance(0)
    known = knowing(instance, mwfs.general_ordering(instance).selected, 10**9)
    findings = verify_instance(known)
    assert {finding.verdict for finding in findings} == {"holds", "not_applicable"}
    assert sizes["smallest_last_schedule"] == schedule_length.SET_SIZE
    assert 100 < sizes["greedy_schedule"] < 3_000
    assert verify_instance(knowing(instance, known.feasible, 10**9)) == findings


@pytest.mark.parametrize("seed", range(40))
def test_the_small_sets_agree_with_brute_force(seed):
    instance = random_instance(seed, most=6)
    problem, requests = plain.Problem.of(instance), list(range(len(instance)))
    rough = schedule_length._rough_length(instance, requests)
    assert rough.lower <= brute_force.shortest_length(instance, requests) <= rough.upper

    worst = max(
        (a in c) + problem.neighbour_load(a, dict.fromkeys(c & problem.in_neighbours[a], 1))
        for c in brute_force.compatible_sets(instance)
        for a in requests
    )
    limit = plain.local_independence(problem, oriented=True) + 2 - Fraction(2, instance.channels)
    assert findings_on(instance, [])["lemma_2_2_orientation"].closeness == float(worst / limit)


@pytest.mark.parametrize("seed", range(0, 40, 4))
@pytest.mark.parametrize("variant", [mwfs.light_orientation, mwfs.heavy_orientation])
def test_the_value_of_x_and_its_upper_bound_enclose_the_lps_optimum(variant, seed):
    whole = benchmark_family(20, 1 + seed % 3).instance(seed)
    instance, light = whole.restricted(variant.scope), variant.scope is Scope.LIGHT
    problem = plain.Problem.of(instance)
    rows = np.eye(len(instance))
    for b, a in instance.arcs().tolist():
        rows[a, b] = problem.rho(a, b)
    caps = instance.demands if light else np.ones(len(instance))
    bounds = [(0, cap) for cap in caps]
    best = -linprog(-instance.weights / caps, rows, [0.5] * len(rows), bounds=bounds).fun
    partial = variant(instance).trace.partial
    value, upper_bound = (
        variants.lp_value(instance, partial, light),
        variants.lp_upper_bound(instance, partial, light),
    )
    assert value.upper <= upper_bound
    assert [float(value.lower), float(upper_bound)] == pytest.approx([best, best])


def test_a_worker_verifies_claims_without_pandas():
    code = "import sys, experiments.claims; sys.exit('pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, timeout=600)
