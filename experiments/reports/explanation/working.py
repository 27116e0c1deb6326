"""The run as text, as one would work it on paper."""

import textwrap
from collections.abc import Iterator, Sequence
from fractions import Fraction

from experiments.claims.finding import Verdict
from experiments.claims.interval import as_float
from experiments.reports.explanation.facts import Explanation, as_on_paper
from experiments.reports.text import wording
from mwfs import Instance, Scope
from mwfs.paper.worked import MOST_RUNS, WorkedRun
from mwfs.wording import aligned, counted, listing, printable

_MOST_NAMED = 8
_MOST_RUNS_IN_FULL = 2
_DISCOUNTS = {
    "light": "w̄(a) = w(a) − d(a) Σ ρ(a, b) w̄(b) / (1 − d(b))",
    "heavy": "w̄(a) = w(a) − Σ ρ(a, b) w̄(b)",
}
_LOADS = {
    "light": "d(a) + Σ ρ(a, b) d(b) over its admitted neighbours b, is at most 1",
    "heavy": "Σ ρ(a, b) over its admitted neighbours b, is below 1",
}


def as_text(facts: Explanation, most_rows: int) -> str:
    """A run of more than `most_rows` requests gets a summary."""
    blocks = [_opening(facts), *_runs(facts), *_beside_optimum(facts, most_rows), _totals(facts)]
    return "\n\n".join(block.rstrip("\n") for block in blocks) + "\n"


def _opening(facts: Explanation) -> str:
    instance, scope = facts.instance, facts.solution.scope
    text = (
        f"{facts.solution.algorithm} on {counted(len(instance), 'request')}, "
        f"{counted(len(instance.conflicts.indices) // 2, 'conflict')} and "
        f"{counted(instance.channels, 'channel')}."
    )
    if scope != Scope.ALL:
        text += f" It takes the {scope} requests alone: {len(facts.order):,}."
    if facts.solution.cut_short:
        text += " The time limit ended it, so this is its best so far."
    if facts.runs and instance.channels == 1:
        text += " ρ is 1 for every conflict, and * marks a shared node."
    elif facts.runs:
        rho = as_on_paper(Fraction(1, instance.channels))
        text += f" ρ is 1 for two requests that share a node (*), and {rho} for other conflicts."
    return _paragraph(text)


def _runs(facts: Explanation) -> Iterator[str]:
    runs, deciding = facts.runs, facts.deciding_run
    if len(runs) > 1:
        rows = [["run", "kept", "admitted", "weight", ""]]
        for run in runs:
            counts = (f"{len(requests):,}" for requests in (run.candidates, run.selected))
            rows.append(
                [run.label, *counts, as_on_paper(run.weight), "the result" * (run is deciding)]
            )
        more = f"Of any runs after the first {MOST_RUNS}, only the heaviest is listed."
        yield aligned(rows) + more * (len(runs) >= MOST_RUNS)
    if runs and deciding is None:
        yield "The result is not that of one run: the algorithm went on to change it."
    if len(runs) > _MOST_RUNS_IN_FULL:
        runs = (deciding or max(runs, key=lambda run: run.weight),)
    for run in runs:
        yield _paragraph(
            f"The {run.label} keep {len(run.candidates):,}, of discounted weight "
            f"{run.kept_weight:.6g}, and admit {len(run.selected):,}, of weight "
            f"{as_on_paper(run.weight)}." + (_rules(run) if run.steps else "")
        )
        if run.steps:
            yield _steps(facts, run)


def _rules(run: WorkedRun) -> str:
    discount = "the algorithm's own discount" if run.has_own_discount else _DISCOUNTS[run.rules]
    by_lp = " The order is smallest-last for the LP's solution x." * (
        run.steps[0].partial is not None
    )
    return (
        f"{by_lp} Phase 1 goes up the table, with {discount} over the kept neighbours b below a, "
        "and keeps a if w̄(a) > 0. Phase 2 goes down, and admits a kept request if its load, "
        f"{_LOADS[run.rules]}."
    )


def _steps(facts: Explanation, run: WorkedRun) -> str:
    partial = ["x"] * (run.steps[0].partial is not None)
    titles = ["request", "demand", "weight", *partial, "discounted", "kept", "load", "admitted"]
    rows = [[*titles, facts.best_name, "conflicts with"]]
    for step in run.steps:
        given = (step.demand, step.weight, step.partial, step.discounted)
        rows.append(
            [
                facts.instance.ids[step.request],
                *(as_on_paper(number) for number in given if number is not None),
                "yes" if step.kept else "no",
                as_on_paper(step.load),
                "yes" if step.admitted else "no" if step.kept else wording.MISSING,
                "yes" * (step.request in facts.best),
                _neighbours(facts.instance, step.request, run.order),
            ]
        )
    return aligned(rows)


def _neighbours(instance: Instance, request: int, order: Sequence[int]) -> str:
    graph = instance.conflicts
    row = slice(graph.indptr[request], graph.indptr[request + 1])
    is_primary = dict(zip(graph.indices[row].tolist(), graph.primary[row].tolist(), strict=True))
    names = [instance.ids[b] + "*" * is_primary[b] for b in order if b in is_primary]
    more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return " ".join(names[:_MOST_NAMED]) + more


def _beside_optimum(facts: Explanation, most_rows: int) -> Iterator[str]:
    instance, chosen, best = facts.instance, facts.chosen, facts.best
    if not facts.runs and 0 < len(facts.order) <= most_rows:
        rows = [["request", "demand", "weight", "chosen", facts.best_name, "conflicts with"]]
        for a in facts.order:
            numbers = map(as_on_paper, (instance.demand(a), instance.weight_of([a])))
            marks = ("yes" * (a in selection) for selection in (chosen, best))
            rows.append([instance.ids[a], *numbers, *marks, _neighbours(instance, a, facts.order)])
        yield aligned(rows) + "* The two share a node." * bool(instance.conflicts.primary.any())
    elif any(not run.steps for run in facts.runs) or len(facts.order) > most_rows:
        yield f"This is a summary: --rows {len(facts.order)} lists every request."
    rows = [["chosen by", "requests", "weight", "the heaviest first"]]
    for name, requests in (
        ("both", chosen & best),
        (f"{facts.solution.algorithm} alone", chosen - best),
        (f"the {facts.best_name} alone", best - chosen),
    ):
        names = listing((instance.ids[a] for a in facts.heaviest_first(requests)), _MOST_NAMED)
        weight = as_on_paper(instance.weight_of(sorted(requests)))
        rows.append([name, f"{len(requests):,}", weight, names])
    yield aligned(rows)


def _totals(facts: Explanation) -> str:
    if not facts.order:
        return "No request is in its scope, so there is no ratio."
    weight, findings = facts.instance.weight_of(facts.solution.selected), facts.findings
    ends = list(dict.fromkeys((facts.optimum.lower, facts.optimum.upper)))
    optimum = " to ".join(map(as_on_paper, ends)) + ", not proven in time" * (len(ends) > 1)
    ratio = " to ".join(_with_decimal(end / weight) for end in ends) if weight else "∞"
    rows = [["weight", as_on_paper(weight)], ["optimum", optimum], ["ratio", ratio]]
    if findings.bound is None:
        rows.append(["bound", "none" if findings.verdict is None else "not known"])
    else:
        mu = " to ".join(map(str, dict.fromkeys((findings.mu_lower, findings.mu))))
        rows.append(["bound", f"{findings.bound:.6g}, at μ = {mu}"])
        if facts.is_expected:
            rows[-1][1] += ", for the expected weight: one run does not test it"
        elif weight and findings.bound > 0:
            shares = [as_float(end / weight) / findings.bound for end in ends]
            rows.append(["used", f"{wording.percent(shares[0], shares[-1])} of the bound"])
    doubts = [f for f in findings.findings if f.verdict in (Verdict.VIOLATED, Verdict.UNDECIDED)]
    return aligned(rows) + "\n".join(
        _paragraph(f"{f.claim} is {f.verdict}: {f.detail}") for f in doubts
    )


def _with_decimal(value: Fraction) -> str:
    text = as_on_paper(value)
    return f"{text} ({float(value):.4g})" if "/" in text else text


def _paragraph(text: str) -> str:
    return textwrap.fill(printable(text), 100, break_long_words=False)
