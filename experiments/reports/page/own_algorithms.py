"""The answer for the user's own algorithms, with which the page opens."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from experiments.reports.analysis.caveats import marks, on_unfinished_runs
from experiments.reports.analysis.comparison import PairOutcome
from experiments.reports.analysis.runs import ALGORITHMS
from experiments.reports.analysis.statistics import ratio_statistics
from experiments.reports.analysis.values import median_seconds
from experiments.reports.text import wording
from experiments.reports.text.labels import Labels
from experiments.reports.text.wording import SCOPES, bracketed
from mwfs.wording import counted, listing

MOST_ANSWERS = 8


@dataclass(frozen=True)
class OwnAnswer:
    name: str
    headline: str
    sentences: list[str]


def own_answers(frame: pd.DataFrame, comparison: pd.DataFrame, labels: Labels) -> list[OwnAnswer]:
    """One for each version of a user's algorithm. `frame` is that of `Runs.by_variant`."""
    own = frame[~frame["own_name"].isin(ALGORITHMS)]
    # The last version of an algorithm comes first.
    groups = [
        group
        for _, versions in own.sort_values("version").groupby("own_name", sort=False)
        for group in reversed(list(versions.groupby("version", observed=True)))
    ][:MOST_ANSWERS]
    if not groups:
        return []
    statistics = ratio_statistics(own, ["version", "algorithm"])
    return [
        _answer(
            labels.value("algorithm", name),
            runs,
            statistics[statistics["version"] == name],
            comparison,
        )
        for name, runs in groups
    ]


def _answer(
    name: str, runs: pd.DataFrame, variants: pd.DataFrame, comparison: pd.DataFrame
) -> OwnAnswer:
    ranked = variants[variants["rated"] > 0].sort_values(["failures", "mean_upper", "mean_lower"])
    failures = list(on_unfinished_runs(runs, Labels(), seconds=True))
    if ranked.empty:
        reason = failures or ["No instance had a request in its scope."]
        return OwnAnswer(name, f"{name} gave no ratio", reason)
    best = ranked.iloc[0]
    mean = bracketed(best["mean_lower"], best["mean_upper"])
    mean += marks(best["failures"], best["cut_short"])
    headline = f"{best['algorithm']} has a mean ratio of {mean}"
    if (violated := runs["verdict"] == "violated").any():
        is_here = (runs["algorithm"][violated] == best["algorithm"]).any()
        headline += ", and its bound is refuted" + ("" if is_here else " at another setting")
    sentences = [_on_ratios(best, runs["ratio_scope"].iloc[0])]
    if len(variants) > 1:
        sentences.insert(0, f"Of its {len(variants):,} settings, {best['algorithm']} did best.")
    sentences += [*_on_competitors(best["algorithm"], comparison), _on_bound(runs), *failures]
    return OwnAnswer(name, headline, sentences)


def _on_ratios(row: pd.Series, scope: str) -> str:
    interval = wording.interval(row["ci_lower"], row["ci_upper"])
    doubt = "" if interval == wording.MISSING else f" (95% interval {interval})"
    among = "" if scope == "all" else f", among the {SCOPES[scope]}"
    return (
        f"On {counted(row['rated'], 'instance')}{among}, its mean ratio is "
        f"{bracketed(row['mean_lower'], row['mean_upper'])}{doubt} and its worst "
        f"{bracketed(row['worst_lower'], row['worst_upper'])}, in a median of "
        f"{median_seconds(row.to_dict())} s."
    )


def _on_competitors(name: str, comparison: pd.DataFrame) -> Iterator[str]:
    leads = comparison["first"] == name
    pairs = comparison.assign(competitor=comparison["second"].where(leads, comparison["first"]))
    is_own, outcome = leads | (comparison["second"] == name), comparison["outcome"]
    for among, sentence in (
        (leads & (outcome == PairOutcome.BETTER), "By the paired test it is better than {}."),
        (~leads & (outcome == PairOutcome.BETTER), "By the paired test it is worse than {}."),
        (outcome == PairOutcome.IDENTICAL, "It has the same weight as {} on every instance."),
        (outcome == PairOutcome.UNCLEAR, "The paired test does not separate it from {}."),
        (outcome == PairOutcome.TOO_FEW, "There are too few networks to compare it with {}."),
    ):
        if others := listing(pairs["competitor"][is_own & among]):
            yield sentence.format(others)


def _on_bound(runs: pd.DataFrame) -> str:
    judged = runs[runs["verdict"].isin(["holds", "violated", "undecided"])]
    instances = counted(judged["instance_id"].nunique(), "instance")
    for verdict, words in (("violated", "is refuted"), ("undecided", "stayed undecided")):
        if len(hit := judged[judged["verdict"] == verdict]):
            where = f", by {listing(hit['algorithm'].unique())}" * (runs["algorithm"].nunique() > 1)
            return f"Its bound {words} on {hit['instance_id'].nunique():,} of {instances}{where}."
    return f"Its bound held on {instances}." if len(judged) else "No bound of it was tested."
