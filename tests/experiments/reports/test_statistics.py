import math
import statistics

import numpy as np
import pytest
from scipy import stats

from experiments.reports.bootstrap import mean_intervals
from experiments.reports.comparison import holm, paired_comparison
from experiments.reports.runs import Layout, Runs
from experiments.reports.statistics import ratio_statistics, slot_statistics
from tests.support.studies import result, study_of, swept_study


def frame_of(rows, parameters=()):
    return Runs.of(study_of(rows, parameters)).frame


def only_group(rows):
    [row] = ratio_statistics(frame_of(rows), ["algorithm"]).itertuples()
    return row


def test_each_group_equals_a_plain_computation():
    study = swept_study()
    runs = Runs.of(study)
    table = ratio_statistics(runs.frame, Layout.of(runs).keys)
    assert len(table) == 16
    for group in table.itertuples():
        key = (int(group.requests), int(group.channels), group.algorithm)
        rows = [
            r for r in study.results.itertuples() if (r.requests, r.channels, r.algorithm) == key
        ]
        solved = [r for r in rows if r.status == "ok"]
        assert (group.instances, group.failures) == (len(rows), len(rows) - len(solved))
        assert group.proven == sum(r.opt_lower == r.opt_upper for r in solved)
        for end in ("lower", "upper"):
            ratios = [getattr(r, f"opt_{end}") / r.weight for r in solved]
            assert getattr(group, f"mean_{end}") == pytest.approx(statistics.mean(ratios))
            assert getattr(group, f"median_{end}") == pytest.approx(statistics.median(ratios))
            assert getattr(group, f"worst_{end}") == max(ratios)
        assert group.ci_lower < group.mean_lower <= group.mean_upper < group.ci_upper


def test_the_share_of_the_bound_is_taken_instance_by_instance():
    group = only_group([result(weight=50, bound=10.0), result(weight=80, seed=1, bound=2.5)])
    assert (group.bound_min, group.bound_max, group.worst_upper) == (2.5, 10, 2)
    assert group.bound_used_upper == 0.5


def test_an_empty_class_has_no_ratio_and_is_no_failure():
    group = only_group([result(weight=0, optimum=0), result(seed=1)])
    assert (group.empty, group.failures, group.rated, group.mean_upper) == (1, 0, 1, 2)


def test_a_weight_of_zero_makes_the_mean_infinite():
    group = only_group([result(weight=0), result(seed=1), result(seed=2)])
    assert (group.mean_lower, group.worst_lower, group.median_lower) == (math.inf, math.inf, 2)


def test_a_draw_that_failed_is_no_instance():
    group = only_group([result(weight=None, instance=""), result(seed=1)])
    assert (group.instances, group.failures) == (1, 1)


def interval(values, draws=None):
    draws = np.arange(len(values)) if draws is None else draws
    return mean_intervals(np.array(values), np.zeros(len(values), int), draws, 1)[0]


def test_the_bootstrap_agrees_with_scipy():
    values = np.random.default_rng(1).lognormal(size=60)
    theirs = stats.bootstrap([values], np.mean, method="percentile", rng=0).confidence_interval
    assert interval(values) == pytest.approx(theirs, abs=0.06 * (theirs.high - theirs.low))


def test_an_interval_depends_on_its_own_values_alone():
    rng = np.random.default_rng(2)
    values, groups = rng.random(50), rng.permutation(np.repeat([0, 1, 3, 4], [20, 20, 9, 1]))
    intervals = mean_intervals(values, groups, np.arange(50), 5)
    for group in (0, 1, 3):
        assert intervals[group] == pytest.approx(interval(values[groups == group][::-1]))
    assert np.isnan(intervals[[2, 4]]).all()


def test_repeating_a_network_does_not_narrow_the_interval():
    values = np.random.default_rng(3).random(10)
    assert interval(np.tile(values, 8), np.tile(np.arange(10), 8)) == pytest.approx(
        interval(values)
    )


def duel(weights, **columns):
    return [
        result(name, weight, seed=seed, **columns)
        for seed, pair in enumerate(weights)
        for name, weight in zip("ab", pair, strict=True)
    ]


@pytest.mark.parametrize(
    ("weights", "first", "outcome"),
    [
        ([(50, 60)] * 9 + [(51, 50)], "b", "better"),
        ([(60, 50)] * 6 + [(50, 60)] * 4, "a", "unclear"),
        ([(60, 50)] * 5, "a", "too few draws"),
        ([(50, 50)] * 3, "a", "identical"),
        # Ahead on average by one large win, but behind on nearly every network.
        ([(49, 50)] * 11 + [(100, 1)], "a", "unclear"),
    ],
)
def test_the_paired_test_is_a_sign_test(weights, first, outcome):
    [pair] = paired_comparison(frame_of(duel(weights))).itertuples()
    assert (pair.first, pair.outcome) == (first, outcome)
    ahead, differing = sum(a > b for a, b in weights), sum(a != b for a, b in weights)
    assert pair.p == pytest.approx(stats.binomtest(ahead, differing).pvalue if differing else 1)


def test_one_network_on_many_channels_is_one_piece_of_evidence():
    rows = [row for channels in range(1, 9) for row in duel([(60, 50)] * 2, channels=channels)]
    [pair] = paired_comparison(frame_of(rows)).itertuples()
    assert (pair.wins, pair.draws, pair.outcome) == (16, 2, "too few draws")


def test_only_the_same_instances_and_scope_are_compared():
    rows = [*duel([(60, 50), (None, 99), (60, 50)]), result("c", 10, scope="light")]
    [pair] = paired_comparison(frame_of(rows)).itertuples()
    assert (pair.first, pair.second, pair.pairs) == ("a", "b", 2)
    assert pair.gain == pytest.approx(1 / 6)


def test_holm_on_a_worked_example():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_a_slot_optimum_counts_only_where_both_optima_are_known():
    rows = [
        result("slot_cpsat", 13, 15),
        result("slot_cpsat", 15, 15, seed=1),
        result("slot_cpsat", 15, 15, seed=2, complete=False),
        result("slot_cpsat", 5, 15, seed=3, complete=False),
        result("slot_cpsat", 5, (15, 16), seed=4),
        result("greedy", 5, 15),
    ]
    [model] = slot_statistics(frame_of(rows), []).itertuples()
    assert (model.runs, model.compared, model.short) == (5, 3, 1)
    assert (model.shortfall_max, model.shortfall_mean) == pytest.approx((2 / 15, 2 / 45))


def test_a_key_that_only_follows_its_group_is_not_swept():
    keys = ("demands", "demands.resolution")
    rows = [result(**dict(zip(keys, v, strict=True))) for v in (("light", 100), ("unit", None))]
    assert Runs.of(study_of(rows, keys)).swept == ("demands",)
