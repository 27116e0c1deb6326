"""A claim, and the result of checking it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from mwfs.guarantee import Origin


class Verdict(StrEnum):
    HOLDS = "holds"
    VIOLATED = "violated"
    UNDECIDED = "undecided"
    NOT_APPLICABLE = "not_applicable"


# When findings are pooled, the later verdict in this list wins.
SEVERITY = (Verdict.NOT_APPLICABLE, Verdict.HOLDS, Verdict.UNDECIDED, Verdict.VIOLATED)


@dataclass(frozen=True)
class Claim:
    name: str
    statement: str
    origin: Origin


@dataclass(frozen=True)
class Finding:
    claim: str
    verdict: Verdict
    # The claim's small side over its large side, at the favourable ends: 1 is equality.
    closeness: float | None = None
    detail: str = ""  # why it is violated or undecided


# Of a table of findings: what each is about, and then its own fields.
FINDING_COLUMNS = ("instance", "row", "algorithm", "claim", "verdict", "closeness", "detail")


def pooled(claim: str, parts: Iterable[Finding]) -> Finding:
    """One finding for several checks: the worst verdict, and the closest approach."""
    parts = [Finding(claim, Verdict.NOT_APPLICABLE), *parts]
    worst = max(parts, key=lambda part: (SEVERITY.index(part.verdict), part.closeness or 0))
    closest = max((part.closeness for part in parts if part.closeness is not None), default=None)
    return replace(worst, claim=claim, closeness=closest)


@dataclass(frozen=True)
class SolutionFindings:
    """One solution against all that is claimed for its algorithm: the claim columns of its row."""

    findings: tuple[Finding, ...] = ()
    verdict: Verdict | None = None  # the worst among the guarantees that apply
    mu_lower: int | None = None
    mu: int | None = None  # the upper end, if μ is known only as an interval
    bound: float | None = None  # the tightest guarantee that applies, at `mu`
    mu_section_6: int | None = None
    bound_section_6: float | None = None
