"""The tables of the paired comparison, the slot models and the ledger."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from experiments.reports.analysis.caveats import caveats, marks_of, on_grouping
from experiments.reports.analysis.comparison import LEVEL, MOST_SETTINGS, PairOutcome, variants_of
from experiments.reports.analysis.keys import is_algorithm_parameter
from experiments.reports.analysis.runs import SLOT_MODELS, Runs
from experiments.reports.ledger.tally import claim_names
from experiments.reports.tables.content import Column, Table
from experiments.reports.text import wording
from experiments.reports.text.labels import Labels
from experiments.reports.text.wording import MISSING

_TOO_FEW = "too few networks"


def _numbers(title: str, values: pd.Series, show: Callable[[float], str]) -> Column:
    return Column.of_numbers(title, map(show, values), values)


def _marked(column: Column, statistics: pd.DataFrame) -> Column:
    cells = zip(column.cells, marks_of(statistics), strict=True)
    return replace(column, cells=[replace(cell, marks=marks) for cell, marks in cells])


def _keys(frame: pd.DataFrame, keys: Sequence[str], labels: Labels) -> list[Column]:
    return [
        Column.of_text(labels.key(key), (labels.value(key, v) for v in frame[key]), key)
        for key in keys
    ]


def comparison_table(comparison: pd.DataFrame, runs: Runs, labels: Labels) -> Table:
    def percentages(lower: float, upper: float) -> str:
        text = wording.interval(100 * lower, 100 * upper, 2)
        return text if text == MISSING else f"{text}%"

    keys = list(comparison.columns[: comparison.columns.get_loc("scope")])
    is_mixed = runs.frame["ratio_scope"].nunique() > 1
    shared = [key for key in keys if not is_algorithm_parameter(key)]
    headings = _keys(comparison, [*shared, *(["scope"] if is_mixed else [])], labels)
    gains = _numbers("gain", comparison["gain"], lambda gain: wording.percent(gain, places=2))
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
        _marked(gains, comparison),
        Column.of_numbers("95% CI", map(percentages, lower, upper), upper),
        _numbers("p", comparison["p_holm"], lambda p: "<0.001" if p < 0.001 else wording.number(p)),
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


def slot_table(slots: pd.DataFrame, runs: Runs, labels: Labels) -> Table:
    def shortfall(share: float) -> str:
        return MISSING if math.isnan(share) else f"{wording.significant(100 * share)}%"

    keys = list(slots.columns[: slots.columns.get_loc("runs")])
    named = _keys(slots, keys, labels)
    columns = (
        *([column for column in named if not column.is_constant] or named[-1:]),
        _marked(Column.of_counts("runs", slots["runs"]), slots),
        *(Column.of_counts(name, slots[name]) for name in ("compared", "short")),
        _numbers("share short", slots["short_share"], wording.percent),
        _numbers("mean shortfall", slots["shortfall_mean"], shortfall),
        _numbers("largest", slots["shortfall_max"], shortfall),
    )
    glossary = (
        "compared: runs in which both the slot optimum and the true optimum are proven.",
        "shortfall: (optimum − slot optimum) / optimum, over the compared runs.",
    )
    runs = replace(runs, frame=runs.frame[runs.frame["own_name"].isin(SLOT_MODELS)])
    return Table(columns, (*caveats(runs, labels), *on_grouping(runs, keys, labels)), glossary)


def ledger_table(ledger: pd.DataFrame, notes: Sequence[str] = ()) -> Table:
    columns = (
        Column.of_text("claim", claim_names(ledger), "claim"),
        *(Column.of_counts(name, ledger[name]) for name in ("holds", "violated", "undecided")),
        _numbers("closest", ledger["closest"].astype(float), wording.number),
        *(Column.of_text(name, ledger[name]) for name in ("origin", "statement")),
    )
    glossary = (
        "The counts are of instances.",
        "closest: a claim's small side over its large side, at its largest; 1 is equality.",
    )
    return Table(columns, tuple(notes), glossary)
