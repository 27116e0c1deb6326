import math
import statistics
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from experiments.reports.analysis.bootstrap import mean_intervals
from experiments.reports.analysis.comparison import holm, paired_comparison
from experiments.reports.analysis.runs import Runs
from experiments.reports.analysis.statistics import ratio_statistics, slot_statistics
from experiments.reports.tables.layout import Layout
from tests.support.studies import result, study_of, swept_study, tuning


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
            geometric = statistics.geometric_mean(ratios)
            assert getattr(group, f"geomean_{end}") == pytest.approx(geometric)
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
    assert (group.instances, group.failures) == (1, 0)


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


def repeated(weights, name="a"):
    """`weights` has each instance's weight under each algorithm_seed."""
    return [
        result(name, weight, seed=seed, algorithm_seed=repeat)
        for seed, repeats in enumerate(weights)
        for repeat, weight in enumerate(repeats)
    ]


def test_repeats_are_averaged_within_an_instance():
    rows = repeated([(100, 100, 100, 25), (50,), (100, 100), (None, None, 20)])
    runs = Runs.of(study_of(rows, ["algorithm_seed"]))
    assert Layout.of(runs).keys == ["algorithm"]
    [group] = ratio_statistics(runs.frame, ["algorithm"]).itertuples()
    assert (group.runs, group.instances, group.failures, group.optimal) == (10, 4, 1, 1)
    assert group.mean_upper == pytest.approx(statistics.mean([1.75, 2, 1, 5]))
    assert group.median_upper == pytest.approx(1.875)
    assert (group.ci_lower, group.ci_upper) == pytest.approx(interval([1.75, 2, 1, 5]))
    assert (group.optimal_share_lower, group.worst_upper) == (0.25, 5)


@pytest.mark.parametrize("k", [1, 2, 4, 5])
def test_the_best_of_k_runs_and_their_spread_agree_with_enumeration(k):
    weights = [(100, 80, 80, 25, 10, 64), (50, 40, 20, 10), (30, 30, 30, 30)]
    frame = frame_of(repeated(weights), ["algorithm_seed"])
    [group] = ratio_statistics(frame, ["algorithm"], [k]).to_dict("records")
    ratios = [[100 / weight for weight in each] for each in weights]
    best = [np.mean([min(drawn) for drawn in combinations(each, k)] or np.nan) for each in ratios]
    assert group[f"best_of_{k}_upper"] == pytest.approx(np.mean(best), nan_ok=True)
    assert group["run_sd"] == pytest.approx(np.mean([statistics.stdev(each) for each in ratios]))


def test_a_bound_on_the_expected_weight_is_not_used_up_by_one_unlucky_run():
    rows = [row | {"bound": 4.0, "expected_ratio": 2.0} for row in repeated([(90, 10)])]
    [group] = ratio_statistics(frame_of(rows, ["algorithm_seed"]), ["algorithm"]).itertuples()
    assert (group.worst_upper, group.bound_used_lower, group.bound_used_upper) == (10, 0.5, 0.5)


def test_an_instance_is_won_once_however_often_it_is_repeated():
    rows = repeated([(90, 40, 40, 50)] * 10) + repeated([(50, 50, 50, 50)] * 10, "b")
    [pair] = paired_comparison(frame_of(rows, ["algorithm_seed"])).itertuples()
    assert (pair.first, pair.pairs, pair.wins, pair.losses, pair.draws) == ("a", 10, 10, 0, 10)
    assert pair.gain == pytest.approx(5 / 55)


def test_equal_repeats_tie_with_a_single_run():
    rows = repeated([(0.1, 0.1, 0.1)]) + repeated([(0.1,)], "b")
    [pair] = paired_comparison(frame_of(rows, ["algorithm_seed"])).itertuples()
    assert pair.outcome == "identical"


@pytest.mark.parametrize(("networks", "outcome"), [(14, "better"), (1, "too few draws")])
def test_independence_follows_the_network_and_not_the_seed(networks, outcome):
    rows = [
        result(name, weight + file, instance=f"i{file}", network_id=f"w{file % networks}")
        for file in range(14)
        for name, weight in (("a", 60), ("b", 50))
    ]
    [pair] = paired_comparison(frame_of(rows)).itertuples()
    assert (pair.wins, pair.draws, pair.outcome) == (14, networks, outcome)
    group = only_group(rows[::2])
    assert (group.networks, math.isnan(group.ci_lower)) == (networks, networks == 1)


def test_an_algorithm_that_lacks_a_parameter_counts_once():
    runs = Runs.of(tuning())
    table = ratio_statistics(runs.frame, Layout.of(runs).keys)
    assert table[["algorithm", "params.k", "instances"]].to_numpy().tolist() == [
        ["knapsack", "null", 8],
        ["greedy", "null", 8],
        ["top", "1", 8],
        ["top", "2", 8],
    ]
    pairs = paired_comparison(runs.frame, ["params.k"])
    assert pairs[["params.k", "first", "second", "wins"]].to_numpy().tolist() == [
        ["null", "greedy", "knapsack", 8],
        ["1", "top", "knapsack", 8],
        ["1", "greedy", "top", 8],
        ["2", "top", "knapsack", 8],
        ["2", "top", "greedy", 8],
        ["2", "top", "top", 8],
    ]


def test_the_comparison_follows_the_keys():
    rows = duel([(60, 50)] * 8, requests=20) + duel([(50, 60)] * 8, requests=80)
    pairs = paired_comparison(frame_of(rows), ["requests"])
    assert pairs[["requests", "first", "outcome"]].to_numpy().tolist() == [
        ["20", "a", "better"],
        ["80", "b", "better"],
    ]
    assert pairs["p_holm"].tolist() == pytest.approx([2 * 2 / 2**8] * 2)


def test_a_class_that_holds_every_request_is_compared_with_all():
    rows = [result("a", 60), result("c", 70, scope="light", scope_requests=10)]
    [pair] = paired_comparison(frame_of(rows)).itertuples()
    assert (pair.scope, pair.first) == ("all", "c")


def test_an_unproven_optimum_leaves_the_share_solved_open():
    rows = [result(weight=100), result(weight=100, optimum=(100, 101), seed=1)]
    group = only_group([*rows, result(seed=2), result(weight=None, seed=3)])
    assert (group.optimal_share_lower, group.optimal_share_upper) == (0.25, 0.5)


def test_confirmed_optima_and_recorded_figures_are_summed_up():
    rows = [result(seed=s, confirmed=s < 2, **{"extras.steps": 10 * s}) for s in range(3)]
    [group] = ratio_statistics(frame_of(rows), ["algorithm"]).to_dict("records")
    assert (group["proven"], group["confirmed"], group["extras.steps"]) == (3, 2, 10)


@pytest.mark.parametrize(("sizes", "keys"), [((5, 6, 7, 8), []), ((5, 5, 6, 6), ["requests"])])
def test_files_are_split_by_size_only_if_each_size_has_several(sizes, keys):
    rows = [result(requests=n, instance=f"i{i}", file=f"{i}.json") for i, n in enumerate(sizes)]
    assert Runs.of(study_of(rows).results).configuration_keys == keys
