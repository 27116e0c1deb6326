"""Bold for the best entry, and marks for the test against a baseline."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from experiments.reports.analysis.comparison import Baseline, PairOutcome, variants_of
from experiments.reports.analysis.keys import UNSET, is_algorithm_parameter
from experiments.reports.analysis.values import Value
from experiments.reports.tables.content import BETTER, WORSE
from experiments.reports.tables.layout import Layout
from mwfs import InputError


def best_entries(
    entries: pd.DataFrame, layout: Layout, value: Value, texts: Sequence[str]
) -> pd.Series:
    """For each entry, whether no other algorithm or setting did better on the same instances.

    Entries that read the same share the place. Where optima are unproven, the best at either end
    of the intervals counts. An entry that leaves out failed runs does not compete, and one that
    was cut short is not known to be the fastest.
    """
    if value.best is None:
        return pd.Series(False, entries.index)
    shared = [key for key in layout.keys if key != "algorithm" and not is_algorithm_parameter(key)]
    contests = entries.groupby([*shared, "ratio_scope"], observed=True).ngroup()
    # A share of all instances already counts a failure against the algorithm.
    competes = (entries["failures"] == 0) | (value.name == "optimal")
    is_best = pd.Series(False, entries.index)
    for end in value.ends:
        scores = (value.best.value * entries[end]).where(competes)
        is_best |= scores == scores.groupby(contests).transform("min")
    is_level = is_best.groupby([contests, pd.Series(texts, entries.index)]).transform("any")
    if value.is_time:
        is_level &= entries["cut_short"] == 0
    return is_level & competes & (contests.groupby(contests).transform("size") > 1)


def baseline_marks(
    entries: pd.DataFrame, layout: Layout, comparison: pd.DataFrame, frame: pd.DataFrame, name: str
) -> list[str]:
    """For each entry, what the paired test says of it against the baseline of this name."""
    baseline = Baseline.parse(name, frame, layout.keys)
    tuned = list(filter(is_algorithm_parameter, layout.keys))
    shared = [key for key in layout.keys if key not in (*tuned, "algorithm")]
    tests = defaultdict(list)
    sides = (variants_of(comparison, frame, side) for side in ("first", "second"))
    for row, first, second in zip(comparison.to_dict("records"), *sides, strict=True):
        base, other, mark = (
            (first, second, WORSE) if baseline.covers(first) else (second, first, BETTER)
        )
        settings = {key: base[key] for key in base if key not in baseline.settings} | dict(other)
        is_decided = row["outcome"] == PairOutcome.BETTER
        tests[other["algorithm"], *(row[key] for key in shared)].append(
            (settings, mark * is_decided)
        )
    marks = []
    for entry in entries.to_dict("records"):
        # An entry's parameter is null if it lacks it, but that may be the parameter's value too.
        found = tests[entry["algorithm"], *(entry[key] for key in shared)]
        for key in tuned:
            equal = [test for test in found if test[0].get(key, entry[key]) == entry[key]]
            found = equal or (found if entry[key] == UNSET else [])
        if baseline.covers(entry):
            found = []
        if len(found) > 1:
            key = next(key for key in tuned if len({test[0].get(key) for test in found}) > 1)
            example = f"{baseline.algorithm}({key.removeprefix('params.')}={found[0][0][key]})"
            raise InputError(
                f"the baseline {name} has several values of {key}: name one, as in {example}, "
                "or put that key on the side of the table that the algorithms are not on"
            )
        marks.append(found[0][1] if found else "")
    return marks
