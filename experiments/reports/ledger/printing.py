"""The ledger in a terminal."""

import textwrap
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

from experiments.claims.finding import FINDING_COLUMNS, Claim, Verdict
from experiments.claims.interval import Interval
from experiments.reports.ledger.tally import NEVER_TESTED, claim_names, findings_by_version, tallied
from mwfs.guarantee import Origin
from mwfs.wording import printable

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import Console

    from experiments.execution.one_instance import Evaluation
    from experiments.store.study import Study

_HEADINGS = {
    Origin.PAPER: "Claims of the paper",
    Origin.MWFS: "Claims of mwfs, not in the paper",
    Origin.USER: "Claims of plug-ins",
}
_STYLES = {Verdict.VIOLATED: "bold red", Verdict.UNDECIDED: "yellow", NEVER_TESTED: "dim"}
_COUNTS = dict(zip(("holds", "violated", "undecided", "n/a"), Verdict, strict=True))
_EXAMPLES = 3
_LEGEND = (
    "Counts are instances; n/a: the claim's premise is not met. closest: the small side over the "
    "large side, so 1 is equality, and the instance that came that close."
)


def print_ledger(study: "Study", console: "Console", brief: bool = False) -> None:
    """Every claim with its statement, or if `brief`, the totals and whatever did not hold."""
    from experiments.reports.analysis.caveats import on_study

    findings, screen = findings_by_version(study), _Screen(console)
    table = tallied(study.claims, findings, study.results)
    named = (each.assign(claim=claim_names(each)) for each in (table, findings))
    _print_table(next(named), next(named), screen, brief)
    # A brief ledger follows the ratios, which have them.
    for note in () if brief else on_study(study):
        screen.paragraph(note)


def print_evaluation(
    evaluation: "Evaluation", claims: list[Claim], console: "Console", brief: bool = False
) -> None:
    """Each algorithm's result on one instance, and then the ledger of these claims."""
    import pandas as pd

    screen, measured = _Screen(console), evaluation.measured
    instance, names = measured.instance, {claim.name for claim in claims}
    for name in evaluation.by_algorithm:
        screen.paragraph(f"{name}: {_result(evaluation, name)}")
    if evaluation.by_algorithm:
        screen.line("")
    findings = pd.DataFrame(
        [
            (instance.digest, "", algorithm, *astuple(finding))
            for algorithm, finding in evaluation.findings()
            if finding.claim in names
        ],
        columns=FINDING_COLUMNS,
    )
    listed = pd.DataFrame(map(astuple, claims), columns=["claim", "statement", "origin"])
    _print_table(tallied(listed, findings, rows=findings), findings, screen, brief)


def _result(evaluation: "Evaluation", name: str) -> str:
    measured, findings = evaluation.measured, evaluation.by_algorithm[name]
    solution = evaluation.runs[name].solution
    if not len(measured.instance.members(solution.scope)):
        return "no request is in its scope"
    weight = Interval.exactly(measured.instance.weight_of(solution.selected))
    optimum = measured.optima[solution.scope]
    text = f"weight {weight}, optimum {optimum}"
    if findings.bound is None:
        return text
    mu = (
        findings.mu if findings.mu == findings.mu_lower else f"{findings.mu_lower} to {findings.mu}"
    )
    text += f", μ {mu}, bound {findings.bound:.6g}"
    if findings.bound_section_6 is not None:
        text += f" (by §6: μ {findings.mu_section_6}, bound {findings.bound_section_6:.6g})"
    return text


def _print_table(
    table: "pd.DataFrame", findings: "pd.DataFrame", screen: "_Screen", brief: bool
) -> None:
    is_open = table["status"].isin([Verdict.VIOLATED, Verdict.UNDECIDED])
    shown = table[is_open] if brief else table
    width = max(map(len, ["claim", *shown["claim"]]))
    for origin, claims in shown.groupby("origin", sort=False):
        screen.line(_HEADINGS.get(origin, "Other claims"), "bold")
        titles = "  ".join(f"{title:>5}" for title in _COUNTS)
        screen.line(f"{'claim':<{width}}  {titles}  closest  instance", "underline")
        for claim in claims.to_dict("records"):
            screen.line(_row(claim, width), _STYLES.get(claim["status"], ""))
            screen.paragraph(claim["statement"], "dim", indent=4)
            for example in _examples(findings, claim):
                screen.paragraph(example, indent=4)
        screen.line("")
    if len(shown):
        screen.paragraph(_LEGEND)
    screen.paragraph(_totals(table), "bold")


def _row(claim: dict[Any, Any], width: int) -> str:
    counts = (f"{claim[key]:>{max(5, len(title))}}" for title, key in _COUNTS.items())
    end = NEVER_TESTED if claim["status"] == NEVER_TESTED else ""
    if isinstance(claim["closest_instance"], str):
        end = f"{_share(claim['closest']):>7}  {claim['closest_instance']}"
    return "  ".join([f"{claim['claim']:<{width}}", *counts, end]).rstrip()


def _share(value: float) -> str:
    """Only equality is shown as 1."""
    if value == 1:
        return "1"
    text = f"{value:.3f}" if value < 1000 else f"{value:.2g}"
    return text if text != "1.000" else ">0.999" if value < 1 else ">1"


def _examples(findings: "pd.DataFrame", claim: dict[Any, Any]) -> list[str]:
    lines = []
    for verdict in (Verdict.VIOLATED, Verdict.UNDECIDED):
        if not claim[verdict]:
            continue
        found = findings[(findings["claim"] == claim["claim"]) & (findings["verdict"] == verdict)]
        found = found.sort_values(["closeness", "instance"], ascending=[False, True])
        for each in found.drop_duplicates("instance").head(_EXAMPLES).to_dict("records"):
            lines.append(f"{verdict} on {each['instance']}: {each['detail']}")
    return lines


def _totals(table: "pd.DataFrame") -> str:
    counts = table["status"].value_counts()
    held, violated, undecided = (
        counts.get(str(verdict), 0)
        for verdict in (Verdict.HOLDS, Verdict.VIOLATED, Verdict.UNDECIDED)
    )
    return (
        f"Claims: {held} held wherever tested, {violated} violated, "
        f"{undecided} undecided somewhere, {counts.get(NEVER_TESTED, 0)} never tested."
    )


class _Screen:
    """Prints text as it is: names and messages come from users, and are not markup."""

    def __init__(self, console: "Console") -> None:
        self._console = console

    def line(self, text: str, style: str = "") -> None:
        self._console.out(printable(text), style=style or None, highlight=False)

    def paragraph(self, text: str, style: str = "", indent: int = 0) -> None:
        margin, width = " " * indent, max(40, min(self._console.width, 100))
        for line in textwrap.wrap(printable(text), width - indent, break_long_words=False):
            self.line(margin + line, style)
