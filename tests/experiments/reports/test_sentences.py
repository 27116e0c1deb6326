"""The published study's wording follows its data."""

import pandas as pd
import pytest

from experiments.evaluation import sentences
from experiments.evaluation.atlas import atlas_chart, read_atlas
from experiments.evaluation.factors import slots_section
from experiments.evaluation.folio import Folio
from experiments.reports.comparison import paired_comparison
from experiments.reports.runs import Runs
from experiments.reports.statistics import ratio_statistics
from mwfs import InputError
from tests.support.studies import ATLAS, result, study_of


def by_channels(*weights, noises=(-1, 0, 0, 1) * 3):
    rows = [
        result(weight=weight and weight + noise, seed=seed, channels=channels)
        for channels, weight in enumerate(weights, 1)
        for seed, noise in enumerate(noises)
    ]
    return ratio_statistics(Runs.of(study_of(rows)).frame, ["algorithm", "channels"])


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ((80, 60, 50), "rose from 1.250 at channels=1 to 2.000 at channels=3."),
        ((50, 80), "fell from 2.000 at channels=1 to 1.250 at channels=2."),
        ((80, 79.9), "and 1.252 at channels=2, with no clear difference."),
        ((80, 50, 80), "no clear difference; in between it peaked, with 2.000 at channels=2."),
        ((50, 80, 40), "at channels=3; in between it dipped, with 1.250 at channels=2."),
        ((50, None), "gave too few ratios to show a trend."),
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
    assert clear.endswith("from 1.250 (channels=2) to 2.000 (channels=1).")
    assert close.endswith("which is no clear difference.")


def test_the_winner_is_whoever_won():
    weights = {"a": [40] * 9, "b": [50] * 9, "c": [50] * 9, "d": [40, 60, 50] * 3}
    rows = [result(name, w, seed=s) for name in weights for s, w in enumerate(weights[name])]
    comparison = paired_comparison(Runs.of(study_of(rows)).frame)
    assert sentences.versus(comparison, "a", "b").startswith("b beat a, by 20.0%")
    assert "same weight on every instance" in sentences.versus(comparison, "b", "c")
    assert "does not separate" in sentences.versus(comparison, "b", "d")


def test_rounding_is_told_apart_from_the_gap_of_whole_slots():
    fixed = {"interference": "uniform", "demands": "mixed", "network.density": 1}
    fixed["demands.resolution"] = 10
    rows = [result("slot_cpsat", w, slots=t, **fixed) for t, w in ((5, 80), (10, 100), (20, 100))]
    section = slots_section(Folio(), Runs.of(study_of(rows, [*fixed, "slots"])))
    whole, rounded = section.finding.split(". ")
    assert whole.endswith("whole slots, the slot optimum fell short of the true one in 0 of 2 runs")
    assert rounded.endswith("in 1 of 1 run, by up to 20%.")


def test_the_atlas_shows_each_hunted_ratio_under_its_bound(tmp_path):
    (tmp_path / "atlas.csv").write_text(ATLAS)
    heavy = atlas_chart(read_atlas(tmp_path / "atlas.csv")).figure.axes[1]
    assert [bar.get_height() for bar in heavy.patches] == [4, 6, 2.5, 4]
    assert [bool(bar.get_hatch()) for bar in heavy.patches[2:]] == [False, True]


def test_another_table_is_no_atlas(tmp_path):
    pd.DataFrame({"algorithm": ["a"]}).to_csv(tmp_path / "atlas.csv")
    with pytest.raises(InputError, match="not a tightness atlas"):
        read_atlas(tmp_path / "atlas.csv")
