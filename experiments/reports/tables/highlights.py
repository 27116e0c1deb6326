"""Bold for the best entry, and marks for failures and for the test against a baseline."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from experiments.reports.analysis.comparison import PairOutcome
from experiments.reports.analysis.keys import UNSET, is_algorithm_parameter
from experiments.reports.analysis.values import Value
from experiments.reports.tables.content import BETTER, WORSE
from experiments.reports.tables.layout import Layout
from mwfs import InputError


def best_entries(
    entries: pd.DataFrame, layout: Layout, value: Value, texts: Sequence[str]
) -> pd.Series:
    """For each entry, whether no other algorithm did better on the same instances.

    Entries that read the same share the place. Where optima are unproven, the best at either end
    of the intervals counts. An entry that leaves out failed runs does not compete.
    """
    if value.best is None:
        return pd.Series(False, entries.index)
    shared = [key for key in layout.keys if key not in layout.variant_keys]
    contests = entries.groupby([*shared, "ratio_scope"], observed=True).ngroup()
    # A share of all instances already counts a failure against the algorithm.
    competes = (entries["failures"] == 0) | (value.name == "optimal")
    is_best = pd.Series(False, entries.index)
    for end in value.ends:
        scores = (value.best.value * entries[end]).where(competes)
        is_best |= scores == scores.groupby(contests).transform("min")
    is_level = is_best.groupby([contests, pd.Series(texts, entries.index)]).transform("any")
    return is_level & competes & (contests.groupby(contests).transform("size") > 1)


def baseline_marks(
    entries: pd.DataFrame, layout: Layout, comparison: pd.DataFrame, baseline: str
) -> list[str]:
    """For each entry, what the paired test says of it against the baseline."""
    tuned = list(filter(is_algorithm_parameter, layout.keys))
    shared = [key for key in layout.keys if key not in (*tuned, "algorithm")]
    tests = defaultdict(list)
    for test in comparison.to_dict("records"):
        name = test["second"] if test["first"] == baseline else test["first"]
        tests[name, *(test[key] for key in shared)].append(test)
    marks = []
    for entry in entries.to_dict("records"):
        found = [
            test
            for test in tests[entry["algorithm"], *(entry[key] for key in shared)]
            if all(UNSET in (test[key], entry[key]) or test[key] == entry[key] for key in tuned)
        ]
        # A parameter's own value may be null too.
        found = [test for test in found if all(test[key] == entry[key] for key in tuned)] or found
        if len(found) > 1:
            key = next(key for key in tuned if len({test[key] for test in found}) > 1)
            raise InputError(
                f"the baseline {baseline} has several values of {key}: keep one with --where, "
                "or put that key on the side of the table that the algorithms are not on"
            )
        is_decided = found and found[0]["outcome"] == PairOutcome.BETTER
        marks.append("" if not is_decided else WORSE if found[0]["first"] == baseline else BETTER)
    return marks
