"""The statistics as tables to read."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from experiments.reports import wording
from experiments.reports.comparison import LEVEL, Outcome
from experiments.reports.runs import Layout, group_numbers, with_scope
from experiments.reports.table import Column, Table
from experiments.reports.wording import MISSING
from mwfs import InputError


@dataclass(frozen=True)
class Value:
    """A column that shows some fields of the statistics, and sorts by the last of them."""

    title: str
    fields: tuple[str, ...]
    show: Callable[..., str]
    note: str = ""

    def column(self, statistics: pd.DataFrame) -> Column:
        fields = [statistics[name].tolist() for name in self.fields]
        cells = [self.show(*values) for values in zip(*fields, strict=True)]
        return Column(self.title, cells, [float(value) for value in fields[-1]])


def _ends(name: str) -> tuple[str, str]:
    return f"{name}_lower", f"{name}_upper"


def _range(name: str) -> tuple[str, str]:
    return f"{name}_min", f"{name}_max"


_MORE_SEEDS = "too few draws: winning all of them would not be enough, so add seeds."
_COUNT = "{:,}".format
VALUES = {
    "instances": Value("instances", ("instances",), _COUNT),
    "proven": Value(
        "proven",
        ("proven", "rated", "proven_share"),
        lambda proven, rated, _: f"{proven}/{rated}" if rated else MISSING,
        "proven: optima proven, of the instances with a ratio.",
    ),
    "mean": Value("mean", _ends("mean"), wording.bracketed),
    "ci": Value("95% CI", _ends("ci"), wording.interval, "95% CI: of the mean, by bootstrap."),
    "median": Value("median", _ends("median"), wording.bracketed),
    "worst": Value("worst", _ends("worst"), wording.bracketed),
    "bound": Value(
        "bound",
        _range("bound"),
        wording.span,
        "bound: from the μ measured on each instance, least to greatest.",
    ),
    "section_6": Value(
        "§6 bound", _range("bound_section_6"), wording.span, "§6 bound: from the μ of §6."
    ),
    "used": Value(
        "used",
        _ends("bound_used"),
        wording.percent,
        "used: the largest ratio / bound on any one instance.",
    ),
    "seconds": Value("seconds", ("seconds_median",), wording.significant, "seconds: the median."),
    "failures": Value("failures", ("failures",), _COUNT),
    "empty": Value("empty", ("empty",), _COUNT, "empty: runs with no request in their scope."),
}


def ratio_table(
    statistics: pd.DataFrame,
    layout: Layout,
    values: Sequence[str] | None = None,
    pooled: Sequence[str] = (),
    confounded: Sequence[str] = (),
) -> Table:
    """`values` are keys of `VALUES`: by default all, or the mean if the layout has columns."""
    if not values:
        usual = [name for name in VALUES if name != "empty" or statistics["empty"].any()]
        values = ["mean"] if layout.columns else usual
    for name in values:
        if name not in VALUES:
            raise InputError(f"there is no value {name!r}. Choose from {', '.join(VALUES)}")
    notes = _ratio_notes(statistics, values, pooled)
    if confounded:
        notes += (f"The entries also differ in {wording.listing(confounded, len(confounded))}.",)
    shown = [VALUES[name].column(statistics) for name in values]
    if layout.columns:
        titles = wording.listing(column.title for column in shown)
        return Table(_spread(statistics, layout, shown), (f"Cells: {titles}.", *notes))
    headings = len(layout.rows) - 1 if layout.rows[-1] == "algorithm" else 0
    return Table((*_key_columns(statistics, layout.rows), *shown), notes, headings)


def _ratio_notes(
    statistics: pd.DataFrame, values: Sequence[str], pooled: Sequence[str]
) -> tuple[str, ...]:
    notes = ["Ratio = optimum / weight."]
    if statistics["scope"].nunique() > 1 or (statistics["scope"] != "all").any():
        notes.append("Each scope has its own optimum: compare ratios within one scope only.")
    if (statistics["proven"] < statistics["rated"]).any():
        notes.append("Where optima are unproven, a ratio lies in the interval [a, b] shown.")
    fewest, most = statistics["instances"].min(), statistics["instances"].max()
    if fewest < most and not {"instances", "proven"} & set(values):
        notes.append(f"The entries rest on different instances: from {fewest:,} to {most:,} each.")
    if failures := statistics["failures"].sum():
        notes.append(f"The ratios leave out {wording.count(failures, 'failed run')}.")
    return (*notes, *_pooling(pooled), *filter(None, (VALUES[name].note for name in values)))


def _pooling(pooled: Sequence[str]) -> list[str]:
    return [f"Pooled over {wording.listing(pooled, len(pooled))}."] if pooled else []


def _key_columns(statistics: pd.DataFrame, keys: Iterable[str]) -> list[Column]:
    names = [k for key in keys for k in ((key, "scope") if key == "algorithm" else (key,))]
    return [Column.of_text(name, statistics[name]) for name in names]


def _spread(statistics: pd.DataFrame, layout: Layout, shown: list[Column]) -> tuple[Column, ...]:
    """The columns of a table that has `layout.columns` across its top."""
    down = group_numbers(statistics, with_scope(layout.rows))
    labels = statistics.groupby(down).first()
    columns = _key_columns(labels, layout.rows)
    for _, part in statistics.groupby(with_scope(layout.columns), observed=True):
        first = part.iloc[0]
        scope = "" if first["scope"] == "all" else f" ({first['scope']})"
        heading = " ".join(
            f"{first[key]}{scope}" if key == "algorithm" else f"{key}={first[key]}"
            for key in layout.columns
        )
        for column in shown:
            cells, numbers = [MISSING] * len(labels), [math.nan] * len(labels)
            for source, row in down[part.index].items():
                cells[row], numbers[row] = column.cells[source], (column.numbers or [])[source]
            title = f"{heading} {column.title}" if len(shown) > 1 else heading
            group = wording.printable(heading) if len(shown) > 1 else ""
            columns.append(Column(wording.printable(title), cells, numbers, group))
    return tuple(columns)


def comparison_table(comparison: pd.DataFrame, pooled: Sequence[str] = ()) -> Table:
    def percentages(lower: float, upper: float) -> str:
        text = wording.interval(100 * lower, 100 * upper, 2)
        return text if text == MISSING else f"{text}%"

    values = (
        Value("gain", ("gain",), lambda gain: wording.percent(gain, places=2)),
        Value("95% CI", _ends("gain_ci"), percentages),
        Value("p", ("p_holm",), lambda p: "<0.001" if p < 0.001 else wording.number(p)),
    )
    counts = ("wins", "ties", "losses", "draws")
    columns = (
        *(Column.of_text(name, comparison[name]) for name in ("scope", "first", "second")),
        Column.of_text("first is", comparison["outcome"]),
        *(Column.of_counts(name, comparison[name]) for name in counts),
        *(value.column(comparison) for value in values),
    )
    notes = (
        "Each row compares the weights of two algorithms on the instances that both solved.",
        *_pooling(pooled),
        "draws: independent random networks.",
        "gain: the mean of (first − second) / the larger.",
        f"p: sign test over the draws, with Holm's correction; better needs p < {LEVEL}.",
        *([_MORE_SEEDS] if (comparison["outcome"] == Outcome.TOO_FEW).any() else []),
    )
    return Table(columns, notes, headings=1)


def slot_table(slots: pd.DataFrame, pooled: Sequence[str] = ()) -> Table:
    def shortfall(share: float) -> str:
        return MISSING if math.isnan(share) else f"{wording.significant(100 * share)}%"

    keys = slots.columns[: slots.columns.get_loc("runs")]
    values = (
        Value("share short", ("short_share",), wording.percent),
        Value("mean shortfall", ("shortfall_mean",), shortfall),
        Value("largest", ("shortfall_max",), shortfall),
    )
    columns = (
        *(Column.of_text(name, slots[name]) for name in keys),
        *(Column.of_counts(name, slots[name]) for name in ("runs", "compared", "short")),
        *(value.column(slots) for value in values),
    )
    notes = (
        "compared: runs in which both the slot optimum and the true optimum are proven.",
        "shortfall: (optimum − slot optimum) / optimum, over the compared runs.",
        *_pooling(pooled),
    )
    return Table(columns, notes)


def ledger_table(ledger: pd.DataFrame) -> Table:
    counts = ("holds", "violated", "undecided")
    columns = (
        Column.of_text("claim", ledger["claim"]),
        *(Column.of_counts(name, ledger[name]) for name in counts),
        Value("closest", ("closest",), wording.number).column(ledger.astype({"closest": float})),
        *(Column.of_text(name, ledger[name]) for name in ("origin", "statement")),
    )
    notes = (
        "The counts are of instances.",
        "closest: a claim's small side over its large side, at its largest; 1 is equality.",
    )
    return Table(columns, notes)
