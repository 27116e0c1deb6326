"""The table of the paired comparison."""

import pandas as pd

from experiments.reports.analysis.caveats import caveats, marks_of, on_grouping
from experiments.reports.analysis.comparison import LEVEL, MOST_SETTINGS, PairOutcome, variants_of
from experiments.reports.analysis.keys import is_algorithm_parameter
from experiments.reports.analysis.runs import Runs
from experiments.reports.tables.content import Column, Table
from experiments.reports.text import wording
from experiments.reports.text.labels import Labels
from experiments.reports.text.wording import MISSING

_TOO_FEW = "too few networks"


def comparison_table(comparison: pd.DataFrame, runs: Runs, labels: Labels) -> Table:
    def percentages(lower: float, upper: float) -> str:
        text = wording.interval(100 * lower, 100 * upper, 2)
        return text if text == MISSING else f"{text}%"

    keys = list(comparison.columns[: comparison.columns.get_loc("scope")])
    is_mixed = runs.frame["ratio_scope"].nunique() > 1
    shared = [key for key in keys if not is_algorithm_parameter(key)]
    headings = [
        Column.of_key(key, comparison[key], labels) for key in shared + ["scope"] * is_mixed
    ]
    gains = Column.of_values(
        "gain", comparison["gain"], lambda gain: wording.percent(gain, places=2)
    )
    outcomes = comparison["outcome"].replace(PairOutcome.TOO_FEW.value, _TOO_FEW)
    lower, upper = comparison["gain_ci_lower"], comparison["gain_ci_upper"]
    columns = (
        *headings,
        *(
            Column.of_text(side, map(labels.series, variants_of(comparison, runs.frame, side)))
            for side in ("first", "second")
        ),
        Column.of_text("first is", outcomes),
        *(Column.of_counts(name, comparison[name]) for name in ("wins", "ties", "losses")),
        Column.of_counts("networks", comparison["draws"]),
        gains.marked(marks_of(comparison)),
        Column.of_numbers("95% CI", map(percentages, lower, upper), upper),
        Column.of_values(
            "p", comparison["p_holm"], lambda p: "<0.001" if p < 0.001 else wording.number(p)
        ),
    )
    notes = [*caveats(runs, labels, ratios=False), *on_grouping(runs, [*keys, "algorithm"], labels)]
    settings = runs.frame[["algorithm", *(key for key in keys if key not in shared)]]
    if settings.drop_duplicates()["algorithm"].value_counts().max() > MOST_SETTINGS:
        notes.append(f"Of more than {MOST_SETTINGS} settings, only a baseline meets the others.")
    if (outcomes == _TOO_FEW).any():
        notes.append(f"{_TOO_FEW}: winning on all would not be enough, so add instances.")
    glossary = (
        "Each row compares the weights of two algorithms on the instances that both solved.",
        "wins, ties, losses: instances. networks: the independent networks among them.",
        "gain: the mean of (first − second) / the larger.",
        f"p: sign test over the networks, with Holm's correction; better needs p < {LEVEL}.",
    )
    return Table(columns, tuple(notes), glossary, len(headings))
