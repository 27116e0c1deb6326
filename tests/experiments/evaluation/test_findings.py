"""The published study's wording follows its data."""

import pandas as pd
import pytest

from experiments import paired_comparison, ratio_statistics
from experiments.evaluation import findings, sentences, summaries
from mwfs import InputError
from tests.support.studies import ATLAS, result, study_of


def by_channels(*weights, noises=(-1, 0, 0, 1) * 3):
    rows = [
        result(weight=weight and weight + noise, seed=seed, channels=channels)
        for channels, weight in enumerate(weights, 1)
        for seed, noise in enumerate(noises)
    ]
    return ratio_statistics(study_of(rows).results, "channels")


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ((80, 60, 50), "rose from 1.25 at channels=1 to 2.00 at channels=3"),
        ((50, 80), "fell from 2.00 at channels=1 to 1.25 at channels=2"),
        ((80, 79.9), "and 1.25 at channels=2, with no clear difference"),
        ((80, 50, 80), "no clear difference; in between it peaked, with 2.00 at channels=2"),
        ((50, 80, 40), "at channels=3; in between it dipped, with 1.25 at channels=2"),
        ((50, None), "gave too few ratios to show a trend"),
    ],
)
def test_a_trend_is_named_as_it_is(weights, words):
    assert sentences.trend(by_channels(*weights), "greedy", "channels").endswith(words)


def test_two_seeds_show_no_trend():
    few = by_channels(80, 50, noises=(0, 1))
    assert "no clear difference" in sentences.trend(few, "greedy", "channels")


def test_extremes_within_the_noise_are_called_so():
    clear, close = (
        sentences.extremes(by_channels(w, 80), "greedy", ["channels"]) for w in (50, 79.9)
    )
    assert clear.endswith("from 1.25 (channels=2) to 2.00 (channels=1)")
    assert close.endswith("which is no clear difference")


def test_a_range_of_means_holds_the_unproven_ones():
    rows = [result(weight=80.1), result(optimum=(100, 100.1), channels=2)]
    assert (
        sentences.mean_range(ratio_statistics(study_of(rows).results), "greedy") == "1.25 to 2.01"
    )


def test_the_winner_is_whoever_won():
    weights = {"a": [40] * 9, "b": [50] * 9, "c": [50] * 9, "d": [40, 60, 50] * 3}
    rows = [result(name, w, seed=s) for name in weights for s, w in enumerate(weights[name])]
    comparison = paired_comparison(study_of(rows).results)
    assert sentences.versus(comparison, "a", "b").startswith("b beat a, by 20.0%")
    assert "same weight on every instance" in sentences.versus(comparison, "b", "c")
    assert "does not separate" in sentences.versus(comparison, "b", "d")


def test_rounding_is_told_apart_from_the_gap_of_whole_slots():
    weights = ((5, 80), (10, 100), (20, 100))
    rows = [result("slot_cpsat", w, slots=t, **{"demands.resolution": 10}) for t, w in weights]
    whole, rounded = findings.on_slots(study_of(rows).results).split(". ")
    assert whole.endswith("whole slots, the slot optimum fell short of the true one in 0 of 2 runs")
    assert rounded.endswith("in 1 of 1 run, by up to 20%.")


def test_the_papers_claims_are_counted_apart():
    claims = {"lemma": 9, "lemma_ordering": 9, "lemma_orientation": 8, "unused": 0, "sharper": 5}
    ledger = pd.DataFrame({"claim": list(claims), "holds": claims.values(), "undecided": 0})
    ledger = ledger.assign(violated=[0, 0, 0, 0, 1], origin=["paper"] * 4 + ["mwfs"])
    totals = summaries.claims_table(ledger).numbers
    assert totals["checks"].tolist() == [17, 6, 9]
    assert (
        findings.on_claims(totals)
        == "With that rule repaired, no claim of the paper was violated in 17 checks of 2 claims."
    )
    ledger.loc[1, "violated"] = 2
    assert "violated in 2 of 19" in findings.on_claims(summaries.claims_table(ledger).numbers)


def test_each_optimum_counts_once_in_the_share_and_the_cost():
    def row(name, confirmed, cost, **columns):
        return result(name, confirmed=confirmed, opt_seconds=2, confirm_seconds=2 * cost, **columns)

    rows = [
        row("a", True, 3),
        row("b", True, 3),
        row("c", True, 3, scope="light", scope_requests=10),
    ]
    rows += [row("d", False, 5, scope="heavy"), row("a", False, 9, optimum=(100, 101), seed=1)]
    [total] = summaries.optima_table({"all": study_of(rows).results}).numbers.to_dict("records")
    assert list(total.values()) == ["all", 3, 2, 1, 4]


def test_a_variant_stands_beside_its_bounds_and_its_worst_known_instance(tmp_path):
    (tmp_path / "atlas.csv").write_text(ATLAS)
    atlas = summaries.read_atlas(tmp_path / "atlas.csv")
    statistics = ratio_statistics(study_of([result("heavy_ordering", 80)]).results)
    table = summaries.variants_table(statistics, atlas).table
    heavy = [column.texts[2] for column in table.columns]
    assert heavy == [
        "heavy_ordering",
        "2μ_λ",
        "2μ + 2 − 3/λ",
        "6.00",
        "4.50",
        "4.00",
        "1.25",
        "1.25",
    ]
    assert "at least 88% of the best bound of" in findings.on_tightness(atlas)
    assert "exceeds a bound" in findings.on_tightness(atlas.assign(share=1.01))


def test_another_table_is_no_atlas(tmp_path):
    pd.DataFrame({"algorithm": ["a"]}).to_csv(tmp_path / "atlas.csv")
    with pytest.raises(InputError, match="not a tightness atlas"):
        summaries.read_atlas(tmp_path / "atlas.csv")
