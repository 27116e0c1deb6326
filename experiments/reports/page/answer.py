"""What a study found, in plain words. Every sentence is computed from the results."""

import pandas as pd

from experiments.reports.analysis.caveats import marks, on_missing_instances
from experiments.reports.analysis.comparison import PairOutcome
from experiments.reports.analysis.runs import SOLVERS
from experiments.reports.analysis.statistics import mean_ratios
from experiments.reports.ledger.tally import claim_names
from experiments.reports.text import wording
from experiments.reports.text.wording import SCOPES, bracketed
from mwfs.wording import counted, listing

_PAIRED_TEST: dict[str, str] = {
    PairOutcome.BETTER: "confirms",
    PairOutcome.TOO_FEW: "needs more instances to confirm",
}


def headline(ledger: pd.DataFrame, frame: pd.DataFrame, wrong_bounds: int) -> str:
    violated, undecided = (int((ledger[name] > 0).sum()) for name in ("violated", "undecided"))
    failures = int(frame["failed"].sum())
    if violated:
        text = f"{counted(violated, 'claim was', 'claims were')} violated"
    elif (frame["instance"] == "").all():
        return "No instance could be drawn or read"
    elif (frame["status"] != "ok").all():
        return "Every run failed"
    elif undecided:
        text = f"No claim was violated, but {undecided:,} stayed undecided"
    elif unjudged := int((frame["verdict"] == "undecided").sum()):
        text = (
            f"No claim was violated, but those of {counted(unjudged, 'run')} could not be checked"
        )
    else:
        text = (
            "Every claim that was tested held" if ledger["holds"].any() else "No claim was tested"
        )
    if wrong_bounds:
        text += f"; a bound on the optimum was wrong on {counted(wrong_bounds, 'instance')}"
    if missing := on_missing_instances(frame):
        text += f"; {missing}"
    return f"{text}; {counted(failures, 'run')} failed" if failures else text


def on_claims(ledger: pd.DataFrame) -> str:
    checks = ledger[["holds", "violated", "undecided"]].sum(axis=1)
    if not checks.any():
        return "No claim applied to any result."
    text = (
        f"{int((checks > 0).sum()):,} of {counted(len(ledger), 'claim')} applied, in "
        f"{counted(int(checks.sum()), 'check')}, of which {int(ledger['holds'].sum()):,} held."
    )
    for verdict in ("violated", "undecided"):
        hit = ledger[ledger[verdict] > 0]
        times = (counted(int(n), "check") for n in hit[verdict])
        if named := listing(map("{} ({})".format, claim_names(hit), times)):
            text += f" {verdict.title()}: {named}."
    return text


def on_best(frame: pd.DataFrame, comparison: pd.DataFrame) -> list[str]:
    """For each scope, the lowest mean ratio on the instances that every contender solved.

    `frame` is that of `Runs.by_variant`.
    """
    rated = frame[frame["rated"]]
    if rated.empty:
        return ["No run gave a ratio, so there is nothing to rank."]
    sentences = []
    for scope, scoped in rated.groupby("ratio_scope", observed=True):
        is_solver = scoped["own_name"].isin(SOLVERS)
        contenders = scoped if is_solver.all() else scoped[~is_solver]
        aside = sorted(set(scoped["algorithm"].unique()) - set(contenders["algorithm"].unique()))
        setting = f"On {SCOPES[scope]}" + (f", leaving aside {listing(aside)}" if aside else "")
        sentences.append(f"{setting}, {_ranking(contenders, comparison)}")
    return sentences


def _ranking(contenders: pd.DataFrame, comparison: pd.DataFrame) -> str:
    names = contenders["algorithm"].nunique()
    common = contenders[contenders.groupby("case")["algorithm"].transform("nunique") == names]
    if common.empty:
        return "no instance was solved by every algorithm, so they are not ranked."
    means = mean_ratios(common).sort_values(["mean_upper", "mean_lower"])
    best = means.iloc[0]
    mean = _mean(best)
    if names == 1:
        return f"only {best['algorithm']} gave a ratio: {mean} on average."
    level = (means[["mean_lower", "mean_upper"]] == best[["mean_lower", "mean_upper"]]).all(axis=1)
    text = f"{listing(means['algorithm'][level])} had the lowest mean ratio, {mean}"
    if len(common) < len(contenders):
        text += f", on the {counted(common['instance'].nunique(), 'instance')} that all solved"
    if level.all():
        return f"{text}."
    second = means[~level].iloc[0]
    text += f". Next came {second['algorithm']}, with "
    text += _mean(second)
    leaders = [best["algorithm"], second["algorithm"]]
    pair = comparison[comparison["first"].isin(leaders) & comparison["second"].isin(leaders)]
    if pair.empty:
        return f"{text}."
    outcomes = pair["outcome"][pair["first"] == best["algorithm"]]
    test = _PAIRED_TEST.get(next(iter(outcomes), ""), "does not confirm")
    return f"{text}; the paired test {test} the lead."


def _mean(row: pd.Series) -> str:
    return bracketed(row["mean_lower"], row["mean_upper"]) + marks(0, row["cut_short"])


def on_bounds(frame: pd.DataFrame) -> str:
    bounded = frame[frame["rated"] & (frame["bound"] > 0)]
    if bounded.empty:
        return "No result has both a ratio and a bound."
    # Meeting a bound of 1 says nothing of how tight the bounds are.
    forced = (bounded["bound"] == 1) & (bounded["ratio_upper"] == 1)
    if forced.all():
        return "Every bound was 1, and so was every ratio that has one."
    bounded = bounded[~forced]
    lower, upper = (bounded[f"bounded_{end}"] / bounded["bound"] for end in ("lower", "upper"))
    instances = [bounded["algorithm"], bounded["instance_id"]]
    medians = (
        shares.groupby(instances, observed=True).mean().median() for shares in (lower, upper)
    )
    nearest = bounded.loc[upper.idxmax()]
    ratio = bracketed(nearest["bounded_lower"], nearest["bounded_upper"])
    aside = f" This leaves aside {counted(int(forced.sum()), 'optimal run')} with a bound of 1."
    return (
        f"The median ratio was {wording.percent(*medians)} of its bound, "
        f"and the largest share was {wording.percent(lower.max(), upper.max())}: "
        f"{nearest['algorithm']} had a ratio of {ratio} against a bound of "
        f"{wording.span(nearest['bound'], nearest['bound'])}.{aside if forced.any() else ''}"
    )


def on_proofs(frame: pd.DataFrame) -> str:
    """What is certain. The caveats say what is not."""
    text = "" if frame["failed"].any() else "No run failed."
    proven = frame[frame["rated"]].groupby(["instance", "scope"], observed=True)["proven"].all()
    if len(proven) and proven.all():
        text += f" Every optimum behind a ratio is proven ({len(proven):,})."
    if "confirmed" in frame and proven.any():
        solved = frame[frame["rated"] & frame["proven"]]
        confirmed = solved.groupby(["instance", "scope"], observed=True)["confirmed"].any()
        text += f" A second proof confirmed {confirmed.sum():,} of the {len(confirmed):,} proven."
    if empty := int(((frame["scope_requests"] == 0) & ~frame["failed"]).sum()):
        text += f" {counted(empty, 'run')} had no request in scope, and so no ratio."
    return text.strip()


def on_slots(slots: pd.DataFrame) -> str:
    """`slots` has one row for each slot model."""
    sentences = []
    for model in slots.itertuples():
        if not model.compared:
            sentences.append(f"{model.algorithm} finished on no instance with a proven optimum.")
            continue
        most = (
            f", by up to {wording.significant(100 * model.shortfall_max)}%" if model.short else ""
        )
        left = model.runs - model.compared
        rest = f" In {left:,} more, one of the two is not known." if left else ""
        sentences.append(
            f"The slot optimum of {model.algorithm} fell short of the true optimum in "
            f"{model.short:,} of {counted(model.compared, 'run')}{most}.{rest}"
        )
    return " ".join(sentences)
