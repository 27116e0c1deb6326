"""The ledger as a table for the page, Markdown and LaTeX."""

from collections.abc import Sequence

import pandas as pd

from experiments.reports.ledger.tally import claim_names
from experiments.reports.tables.content import Column, Table
from experiments.reports.text import wording


def ledger_table(ledger: pd.DataFrame, notes: Sequence[str] = ()) -> Table:
    columns = (
        Column.of_text("claim", claim_names(ledger), "claim"),
        *(Column.of_counts(name, ledger[name]) for name in ("holds", "violated", "undecided")),
        Column.of_values("closest", ledger["closest"].astype(float), wording.number),
        *(Column.of_text(name, ledger[name]) for name in ("origin", "statement")),
    )
    glossary = (
        "The counts are of instances.",
        "closest: a claim's small side over its large side, at its largest; 1 is equality.",
    )
    return Table(columns, tuple(notes), glossary)
