"""The table of what the slot models missed."""

import math
from dataclasses import replace

import pandas as pd

from experiments.reports.analysis.caveats import caveats, marks_of, on_grouping
from experiments.reports.analysis.runs import SLOT_MODELS, Runs
from experiments.reports.tables.content import Column, Table
from experiments.reports.text import wording
from experiments.reports.text.labels import Labels
from experiments.reports.text.wording import MISSING


def slot_table(slots: pd.DataFrame, runs: Runs, labels: Labels) -> Table:
    def shortfall(share: float) -> str:
        return MISSING if math.isnan(share) else f"{wording.significant(100 * share)}%"

    keys = list(slots.columns[: slots.columns.get_loc("runs")])
    named = [Column.of_key(key, slots[key], labels) for key in keys]
    columns = (
        *([column for column in named if not column.is_constant] or named[-1:]),
        Column.of_counts("runs", slots["runs"]).marked(marks_of(slots)),
        *(Column.of_counts(name, slots[name]) for name in ("compared", "short")),
        Column.of_values("share short", slots["short_share"], wording.percent),
        Column.of_values("mean shortfall", slots["shortfall_mean"], shortfall),
        Column.of_values("largest", slots["shortfall_max"], shortfall),
    )
    glossary = (
        "compared: runs in which both the slot optimum and the true optimum are proven.",
        "shortfall: (optimum − slot optimum) / optimum, over the compared runs.",
    )
    runs = replace(runs, frame=runs.frame[runs.frame["own_name"].isin(SLOT_MODELS)])
    return Table(columns, (*caveats(runs, labels), *on_grouping(runs, keys, labels)), glossary)
