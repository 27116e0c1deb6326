"""What qualifies the numbers of a report. Every medium takes these marks and sentences."""

from collections.abc import Iterator, Sequence

import pandas as pd

from experiments.reports.analysis.keys import group_numbers, is_algorithm_parameter
from experiments.reports.analysis.runs import Runs
from experiments.reports.analysis.versions import Versions, several_versions
from experiments.reports.text.labels import Labels, joined, listed
from experiments.store.study import Study
from mwfs.wording import counted, listing, printable

FAILED, CUT_SHORT = "†", "‡"


def marks(failures: int, cut_short: int) -> str:
    """What follows a number or a name that has such runs behind it."""
    return FAILED * bool(failures) + CUT_SHORT * bool(cut_short)


def marks_of(table: pd.DataFrame) -> list[str]:
    """For each row of a table of statistics."""
    return list(map(marks, table["failures"], table["cut_short"]))


def caveats(runs: Runs, labels: Labels, *, ratios: bool = True, seconds: bool = False) -> list[str]:
    """What a reader of these runs' weights must know, and of their ratios and seconds if shown."""
    frame, sentences = runs.frame, list(on_unfinished_runs(runs.frame, labels, seconds))
    sentences += [f"{missing}."] if (missing := on_missing_instances(frame)) else []
    if ratios and (frame["rated"] & ~frame["proven"]).any():
        proven = runs.rated.groupby(["instance_id", "scope"], observed=True)["proven"].all()
        optima = counted(len(proven), "optimum", "optima")
        sentences.append(f"Of {optima}, {(~proven).sum():,} stayed unproven.")
    sentences += on_machines(runs) if seconds else []
    shown = set(frame["own_name"].unique())
    versions = {name: codes for name, codes in runs.versions.items() if name in shown}
    return [*sentences, *on_versions(versions, labels), *map(printable, runs.notes)]


def on_study(study: Study) -> list[str]:
    """What qualifies even the ledger, which is always that of the whole study."""
    versions = on_versions(several_versions(study.results), Labels())
    return [*versions, *map(printable, study.notes)]


def on_unfinished_runs(frame: pd.DataFrame, labels: Labels, seconds: bool = False) -> Iterator[str]:
    def whose(flag: str) -> str:
        counts = frame.groupby("algorithm", observed=True)[flag].agg(["sum", "size"])
        return listed(
            joined([labels.value("algorithm", name), f" ({hit:,} of {size:,})"])
            for name, hit, size in counts[counts["sum"] > 0].itertuples()
        )

    if frame["failed"].any():
        yield joined([f"{FAILED} Runs failed, and have no ratio: ", whose("failed"), "."])
    if frame["cut_short"].any():
        time = " Their seconds are only the limit: the algorithm needs more." * seconds
        opening = f"{CUT_SHORT} Runs were cut short by the time limit: "
        yield joined([opening, whose("cut_short"), f".{time}"])


def on_missing_instances(frame: pd.DataFrame) -> str:
    count = frame["instance_id"][frame["instance"] == ""].nunique()
    return f"{counted(count, 'instance')} could not be drawn or read" * bool(count)


def on_machines(runs: Runs) -> Iterator[str]:
    if (machines := len(set(runs.frame["ran_on"].unique()) - {""})) > 1:
        yield f"The seconds come from {machines:,} machines, and may not compare."


def on_versions(versions: Versions, labels: Labels) -> Iterator[str]:
    """Algorithms that changed together, as in a new release, are named together."""
    if not versions:
        return
    names = listed(labels.value("algorithm", name) for name in versions)
    choices = (
        ",".join(dict.fromkeys(codes[min(age, len(codes) - 1)] for codes in versions.values()))
        for age in range(max(map(len, versions.values())))
    )
    advice = " or ".join(f"code={choice}" for choice in choices)
    rest = " come from several versions of the code, each shown with its @hash."
    yield joined(["The results of ", names, f"{rest} To keep one, report with --where {advice}."])


def on_unequal_samples(runs: Runs, keys: Sequence[str]) -> Iterator[str]:
    """Means that stand side by side invite a comparison."""
    frame = runs.frame[runs.frame["instance"] != ""]
    own = [key for key in keys if key == "algorithm" or is_algorithm_parameter(key)]
    shared = [key for key in keys if key not in (*own, "ratio_scope")]
    ids = frame["instance_id"]
    among_all, alone = (
        ids.groupby(group_numbers(frame, by)).transform("nunique") for by in (shared, keys)
    )
    if (alone < among_all).any():
        yield "The algorithms did not all run on the same instances, so means may not compare."


def on_grouping(runs: Runs, keys: Sequence[str], labels: Labels) -> Iterator[str]:
    """What the groups by `keys` average over, and how they were formed."""
    if pooled := runs.pooled(keys):
        yield f"Pooled over {named_keys(pooled, labels)}."
    if runs.has_repeats(keys):
        yield "Repeated runs on one instance are averaged."
    if binned := [key for key in runs.binned if key in keys]:
        yield f"The bins of {listing(map(labels.key, binned))} hold about equally many instances."
    if runs.has_borrowed_mu and "mu" in keys:
        yield "An algorithm without a μ is grouped by the largest μ of the others on its requests."


def named_keys(keys: Sequence[str], labels: Labels) -> str:
    return listing((labels.name(key) for key in keys), len(keys))
