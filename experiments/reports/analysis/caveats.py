"""What qualifies the numbers of a report. Every medium takes these marks and sentences."""

from collections.abc import Iterator, Sequence

import pandas as pd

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
    if missing := frame["instance_id"][frame["instance"] == ""].nunique():
        sentences.append(f"{counted(missing, 'instance')} could not be drawn or read.")
    proven = runs.rated.groupby(["instance_id", "scope"], observed=True)["proven"].all()
    if ratios and not proven.all():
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


def on_machines(runs: Runs) -> Iterator[str]:
    if (machines := len(set(runs.frame["ran_on"].unique()) - {""})) > 1:
        yield f"The seconds come from {machines:,} machines, and may not compare."


def on_versions(versions: Versions, labels: Labels) -> Iterator[str]:
    """Algorithms that changed together, as in a new release, are named together."""
    if not versions:
        return
    names = listed(labels.value("algorithm", name) for name in versions)
    latest = ",".join(dict.fromkeys(codes[-1] for codes in versions.values()))
    yield joined(
        [
            "The results of ",
            names,
            " come from several versions of the code. They stand apart, each with its hash after "
            f"an @. To keep one, report with --where code={latest} (the latest to be run).",
        ]
    )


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
