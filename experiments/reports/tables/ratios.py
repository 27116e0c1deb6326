"""The ratio table: statistics of each algorithm, laid out and labelled as the user asks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from experiments.reports.analysis.caveats import (
    caveats,
    marks_of,
    named_keys,
    on_grouping,
    on_unequal_samples,
)
from experiments.reports.analysis.comparison import LEVEL, paired_comparison
from experiments.reports.analysis.keys import UNSET, has_parameter
from experiments.reports.analysis.runs import Runs
from experiments.reports.analysis.statistics import ratio_statistics
from experiments.reports.analysis.values import VALUES, Value, value_named
from experiments.reports.analysis.versions import with_code_columns
from experiments.reports.options import TableOptions
from experiments.reports.tables.content import BETTER, WORSE, Column, Table, TableCell
from experiments.reports.tables.highlights import baseline_marks, best_entries
from experiments.reports.tables.layout import Layout
from experiments.reports.text.labels import Labels, joined
from experiments.reports.text.wording import MISSING
from mwfs.wording import listing

_UNLESS_CONSTANT = ("mu", "bound", "proven", "confirmed")
_EMPTY = TableCell(MISSING)


@dataclass(frozen=True, eq=False)
class RatioTable:
    """The statistics that some options ask for, from which each medium takes its table."""

    runs: Runs
    options: TableOptions

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.runs, self.options.rows, self.options.columns)

    @cached_property
    def statistics(self) -> pd.DataFrame:
        return ratio_statistics(self.runs.frame, self.layout.keys, self.options.best_of)

    @cached_property
    def comparison_keys(self) -> list[str]:
        """The keys that the user put down the side, or with a baseline those of every cell."""
        keys = self.layout.keys if self.options.baseline else self.options.rows
        if not self.options.rows:
            keys = [*keys, *self.runs.tuned]
        return [key for key in dict.fromkeys(keys) if key != "algorithm"]

    @cached_property
    def comparison(self) -> pd.DataFrame:
        return paired_comparison(self.runs.frame, self.comparison_keys, self.options.baseline)

    def for_a_paper(self) -> Table:
        """The values that were asked for, or else the usual ones that are not constant."""
        if self.options.value or self.layout.columns:
            return self.table(self.options.value or ["mean"])
        names = ["mean+-ci" if self.statistics["ci_lower"].notna().any() else "mean", "worst"]
        facts = []
        for name in self.applicable(_UNLESS_CONSTANT):
            value = VALUES[name]
            texts = {value.show(row, None) for row in self._records if row["rated"]}
            if len(texts) > 1:
                names.append(name)
            elif texts - {MISSING}:
                facts.append(f"{value.title} {texts.pop()}")
        table = self.table(names)
        same = [f"Throughout: {listing(facts)}."] if facts else []
        return replace(table, caveats=(*table.caveats, *same))

    def applicable(self, names: Sequence[str]) -> list[str]:
        """These values, without the counts that the study gives no occasion for."""
        absent = {"confirmed", "run_sd"} - set(self.statistics)
        rare = {"failures", "cut_short", "empty", "run_sd"} - absent
        absent |= {name for name in rare if not self.statistics[name].any()}
        return [name for name in names if name not in absent]

    def table(self, names: Sequence[str], labels: Labels | None = None) -> Table:
        labels = labels or self.options.shown_as
        values = [value_named(name, self.statistics) for name in names]
        titles = [labels.name(n, value.title) for n, value in zip(names, values, strict=True)]
        keys = self._key_columns(labels)
        columns = list(keys)
        marked = next((place for place, value in enumerate(values) if value.is_ratio), 0)
        cells = [self._cells(v, place == marked) for place, v in enumerate(values)]
        for heading, part in self._across():
            above = self._spanners(heading, labels)
            for title, all_cells in zip(titles, cells, strict=True):
                *spanners, own = [*above, title] if len(values) > 1 or not above else above
                columns.append(Column(own, self._filled(part, all_cells), True, tuple(spanners)))
        named = [column.key for column in keys]
        is_long = "algorithm" in named and not self.layout.columns
        glossary = ["Ratio = optimum / weight.", *dict.fromkeys(v.note for v in values if v.note)]
        if self.layout.columns:
            glossary.insert(0, f"Cells: {listing(titles)}.")
        return Table(
            tuple(columns),
            tuple(self._caveats(names, any(value.is_time for value in values), labels)),
            tuple(glossary),
            named.index("algorithm") if is_long else 0,
        )

    def wide_cells(self) -> pd.DataFrame:
        """The cells as in ratios_wide.csv: unlabelled, unmarked and with every key column."""
        values = [value_named(name, self.statistics) for name in self.options.value or ["mean"]]
        keys = [k for key in self.layout.rows for k in (key, "scope")[: 1 + (key == "algorithm")]]
        table = {key: self._rows[key].astype(str).tolist() for key in keys}
        cells = [[f"{c.text}{c.detail}" for c in self._cells(v, False)] for v in values]
        for heading, part in self._across():
            scope = "" if heading["scope"] == "all" else f" ({heading['scope']})"
            name = " ".join(
                f"{heading[key]}{scope}" if key == "algorithm" else f"{key}={heading[key]}"
                for key in self.layout.columns
            )
            for value, texts in zip(values, cells, strict=True):
                column = self._filled(part, list(map(TableCell, texts)))
                # The file's columns keep their released names.
                title = "used" if value is VALUES["used"] else value.title
                table[f"{name} {title}" if len(values) > 1 else name] = list(map(str, column))
        return with_code_columns(pd.DataFrame(table), self.runs.versions)

    @cached_property
    def _entries(self) -> pd.DataFrame:
        scopes = self.runs.frame.groupby("algorithm", observed=True)["ratio_scope"].first()
        scoped = self.statistics.assign(ratio_scope=scopes[self.statistics["algorithm"]].array)
        return self.layout.place(scoped)

    @cached_property
    def _records(self) -> list[dict[str, object]]:
        return self._entries.to_dict("records")

    @cached_property
    def _rows(self) -> pd.DataFrame:
        return self._entries.drop_duplicates("down").sort_values("down")

    def _across(self) -> Iterator[tuple[Mapping[str, str], pd.DataFrame]]:
        """Each column's keys, and its entries."""
        for _, part in self._entries.groupby("across"):
            yield part.iloc[0], part

    def _filled(self, part: pd.DataFrame, cells: Sequence[TableCell]) -> list[TableCell]:
        column = [_EMPTY] * len(self._rows)
        for entry, row in part["down"].items():
            column[row] = cells[entry]
        return column

    def _key_columns(self, labels: Labels) -> list[Column]:
        columns = []
        for key in self.layout.rows:
            columns.append(Column.of_key(key, self._rows[key], labels))
            if key == "algorithm" and self._entries["ratio_scope"].nunique() > 1:
                columns.append(Column.of_key("scope", self._rows["ratio_scope"], labels))
        # Only the column of algorithms can be constant without having been asked for.
        kept = [c for c in columns if not c.is_constant or c.key in self.options.rows]
        return kept or columns

    def _spanners(self, heading: Mapping[str, str], labels: Labels) -> list[str]:
        """The lines of a column's heading. The last key's name stands once, above its values."""
        variant = self.layout.variant_keys if "algorithm" in self.layout.columns else []
        others = [key for key in self.layout.columns if key not in variant]
        lines = []
        for key in self.layout.columns:
            if key == "algorithm":
                name = labels.series({each: heading[each] for each in variant})
                scope = heading["ratio_scope"]
                is_mixed = scope != "all" and self._entries["ratio_scope"].nunique() > 1
                lines.append(
                    joined([name, " (", labels.value("scope", scope), ")"]) if is_mixed else name
                )
            elif key in others[-1:]:
                lines += [labels.key(key), labels.value(key, heading[key])]
            elif key in others:
                lines.append(labels.setting(key, heading[key]))
        return lines

    def _cells(self, value: Value, is_marked: bool) -> list[TableCell]:
        """A cell for each entry."""
        digits, entries = self.options.digits, self._entries
        texts = [value.show(row, digits) for row in self._records]
        details = [value.detail(row, digits) if value.detail else "" for row in self._records]
        bold, marks = [False] * len(texts), [""] * len(texts)
        if self.options.bold:
            bold = best_entries(entries, self.layout, value, texts).tolist()
        if is_marked and (name := self.options.baseline):
            marks = baseline_marks(entries, self.layout, self.comparison, self.runs.frame, name)
        if is_marked or value.is_time:
            marks = list(map(str.__add__, marks, marks_of(entries)))
        return list(
            map(TableCell, texts, entries[value.ends[1]].astype(float), details, marks, bold)
        )

    def _caveats(self, names: Sequence[str], seconds: bool, labels: Labels) -> Iterator[str]:
        if baseline := self.options.baseline:
            yield joined(
                [
                    f"{BETTER} better and {WORSE} worse than ",
                    labels.value("algorithm", baseline),
                    f" (sign test with Holm's correction, p < {LEVEL}).",
                ]
            )
        yield from caveats(self.runs, labels, seconds=seconds)
        statistics, keys = self.statistics, self.layout.keys
        if len(self.runs.algorithms) == 1 and len(self._rows) > 1:
            yield f"Algorithm: {labels.value('algorithm', self.runs.algorithms[0])}."
        scopes = set(self._entries["ratio_scope"])
        if len(scopes) > 1:
            yield "Each scope has its own optimum: compare ratios within one scope only."
        elif scopes != {"all"}:
            yield f"The ratios refer to the optimum of the {scopes.pop()} requests."
        if (statistics["proven"] < statistics["rated"]).any():
            yield "Where an optimum is unproven, a value lies in the interval [a, b] shown."
        fewest, most = statistics["instances"].min(), statistics["instances"].max()
        if fewest < most and not {"instances", "proven"} & set(names):
            yield f"The entries rest on different instances: from {fewest:,} to {most:,} each."
        if statistics["empty"].any() and "empty" not in names:
            yield "An instance with no request in an algorithm's scope gives no ratio."
        for key in self.layout.crossing_keys:
            lacking = statistics["algorithm"][~has_parameter(statistics, key)].unique()
            if len(lacking) and (statistics[key] != UNSET).any():
                shown = listing(labels.value("algorithm", name) for name in lacking)
                yield f"The entries of {shown} do not depend on {labels.key(key)}."
        yield from on_unequal_samples(self.runs, keys)
        yield from on_grouping(self.runs, keys, labels)
        if confounded := self.runs.confounded(keys):
            yield f"The entries also differ in {named_keys(confounded, labels)}."
