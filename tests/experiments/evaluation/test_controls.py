"""What the published study measures beside the sweeps."""

import pandas as pd

import mwfs
from experiments.evaluation.scheduler import measured
from experiments.evaluation.summaries import BETTER_CLASS, with_better_class
from tests.support.studies import result


def test_the_printed_rule_misses_the_least_inductivity_of_two_neighbours():
    """It gives 0.9 + 0.3 / 2, where the other order gives 0.9."""
    pair = mwfs.Instance.from_conflicts(["9/10", "3/10"], conflicts=[(0, 1)], channels=2)
    expected = {"channels": 2, "excess": 1 / 6, "lower": 1, "upper": 1, "bound": 2}
    assert measured(pair) == expected


def test_the_better_class_is_rated_only_where_both_classes_are_proven():
    rows = [
        row | {"row": f"{seed}{row['algorithm']}"}
        for seed, heavy in enumerate([80.0, (70.0, 90.0)])
        for row in (
            result("general_ordering", 50.0, 100.0, seed),
            result("light_ordering", 40.0, 60.0, seed, scope="light"),
            result("heavy_ordering", 50.0, heavy, seed, scope="heavy"),
        )
    ]
    found = with_better_class(pd.DataFrame(rows))
    assert set(found["seed"]) == {0}
    assert found.loc[found["algorithm"] == BETTER_CLASS, "ratio_upper"].tolist() == [1.25]
