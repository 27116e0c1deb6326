"""The columns of a study's results, each declared once. A test holds docs/columns.md to them.

The others are the parameters, which come from the keys of `run`, and `extras.NAME`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from experiments.claims.finding import Verdict
from experiments.execution.failures import RunStatus
from experiments.plugins.catalogue import BUILT_IN
from experiments.store.records import ResultRecord
from experiments.store.rows import JudgedRow
from mwfs import Scope

# The earlier formats do not say why a plug-in stopped.
_SHARE_OF_LIMIT = 0.9

Reader = Callable[[JudgedRow], Any]


@dataclass(frozen=True)
class Column:
    dtype: str  # of pandas. A missing `bool` is False, and a missing `str` is empty
    label: str  # in a table's heading or on an axis
    description: str
    read: Reader
    needs_confirm: bool = False  # it is there only if a sweep had confirm=true


def _of_result(read: Callable[[JudgedRow, ResultRecord], Any]) -> Reader:
    return lambda r: r.row.result and read(r, r.row.result)


def _of_findings(name: str) -> Reader:
    return lambda r: r.row.verified and r.row.verified.columns.get(name)


def _per_request(count: Reader) -> Reader:
    return lambda r: count(r) / size if (size := r.instance.sizes.get(Scope.ALL)) else None


def _of_optimum(end: str) -> Reader:
    return lambda r: r.optimum and getattr(r.optimum, end)


def _ratio(end: str) -> Reader:
    def read(r: JudgedRow) -> float | None:
        # Any one request fits, so the optimum of a scope that is not empty is positive.
        if r.weight is None or not r.instance.sizes[r.row.cell.call.scope]:
            return None
        return getattr(r.optimum, end) / r.weight if r.weight else math.inf

    return read


def _message(r: JudgedRow) -> str:
    result, verified = r.row.result, r.row.verified
    if result is None:
        return r.row.instance.message
    if verified and verified.failure:
        return f"its claims could not be checked: {verified.failure}"
    if result.printed:
        return f"{result.message}\nIt printed: {result.printed}"
    return r.fault or result.message


def _upper_bound(r: JudgedRow, result: ResultRecord) -> Fraction | None:
    return None if result.upper_bound is None or r.fault else Fraction(result.upper_bound)


def _cut_short(r: JudgedRow, result: ResultRecord) -> bool:
    if result.status != RunStatus.OK:
        return result.status == RunStatus.TIMEOUT
    if result.cut_short is not None:
        return result.cut_short
    is_near_limit = result.seconds >= _SHARE_OF_LIMIT * result.time_limit
    return not result.complete and (is_near_limit or r.row.cell.call.algorithm in BUILT_IN)


def _machine(r: JudgedRow, result: ResultRecord) -> str | None:
    environment = r.store.environment(result.environment)
    return environment.machine_id if environment else None


def _second_proof_seconds(r: JudgedRow) -> float | None:
    second = (first := r.proof()) and r.store.confirmation(first.id)
    return second.seconds if second else None


def _verdict(r: JudgedRow) -> str | None:
    if verified := r.row.verified:
        return (
            Verdict.UNDECIDED
            if verified.failure
            else r.trusted(verified.columns.get("verdict", ""))
        )
    return None


# The parameters stand before `seed`.
COLUMNS = {
    "row": Column(
        "str",
        "row",
        "Its id, the same on every machine",
        lambda r: r.id,
    ),
    "instance": Column(
        "str",
        "instance",
        "A hash of the content; empty if it could not be drawn",
        lambda r: r.instance.digest,
    ),
    "network_id": Column(
        "str",
        "network",
        "Equal for dependent instances: drawn by one seed from the built-in families; differing "
        "only in λ, ordering or orientation; or sharing seed, links, and demands or weights",
        lambda r: r.network_id,
    ),
    "seed": Column("Int64", "seed", "It drew the instance. A file's is 0", lambda r: r.row.seed),
    "algorithm": Column("str", "algorithm", "Its name", lambda r: r.row.cell.call.algorithm),
    "code": Column(
        "str",
        "code",
        "Its code's hash, with `-N` after N uses of `recompute`",
        lambda r: r.row.cell.call.version,
    ),
    "scope": Column(
        "str",
        "scope",
        "`all`, `light` or `heavy`: the requests concerned",
        lambda r: r.row.cell.call.scope,
    ),
    "scope_requests": Column(
        "Int64",
        "requests in scope",
        "Their number. With none, there is no ratio",
        lambda r: r.instance.sizes.get(r.row.cell.call.scope),
    ),
    "conflicts": Column(
        "Int64", "conflicts", "The instance's conflicting pairs", lambda r: r.instance.conflicts
    ),
    "mean_degree": Column(
        "float64",
        "mean conflict degree",
        "A request's conflicts, on average",
        _per_request(lambda r: 2 * (r.instance.conflicts or 0)),
    ),
    "heavy_share": Column(
        "float64",
        "share of heavy requests",
        "The share of heavy requests",
        _per_request(lambda r: r.instance.sizes[Scope.HEAVY]),
    ),
    "status": Column(
        "str",
        "status",
        "`ok` or a [failure](sweeps.md#failures)",
        lambda r: (r.row.result or r.row.instance).status,
    ),
    "message": Column("str", "message", "Its error and output, or its warnings", _message),
    "weight": Column(
        "float64",
        "weight",
        "Of the checked selection",
        lambda r: r.weight,
    ),
    "upper_bound": Column(
        "float64",
        "upper bound",
        "Its own proven bound on the optimum",
        _of_result(_upper_bound),
    ),
    "complete": Column(
        "bool",
        "complete",
        "The time limit cannot have shaped the result",
        _of_result(lambda r, result: result.complete),
    ),
    "cut_short": Column(
        "bool",
        "cut short",
        "The limit ended the run, `timeout` included",
        _of_result(_cut_short),
    ),
    "seconds": Column(
        "float64",
        "seconds",
        "With model building, without compilation",
        _of_result(lambda r, result: result.seconds),
    ),
    "machine": Column(
        "str",
        "machine",
        "A hash of system, processor, cores and memory",
        _of_result(_machine),
    ),
    "opt_lower": Column(
        "float64", "optimum, at least", "The scope's best known weight", _of_optimum("lower")
    ),
    "opt_upper": Column(
        "float64", "optimum, at most", "Its best proven bound", _of_optimum("upper")
    ),
    "proven": Column(
        "bool",
        "proven",
        "Those two are equal",
        lambda r: r.optimum and r.optimum.lower == r.optimum.upper,
    ),
    "confirmed": Column(
        "bool",
        "confirmed",
        "[Proven twice](confirmation.md). This and the next two need `confirm=true`",
        lambda r: r.optima and r.row.cell.call.scope in r.optima.confirmed,
        needs_confirm=True,
    ),
    "opt_seconds": Column(
        "float64",
        "seconds of the proof",
        "Of the first proof",
        lambda r: (proof := r.proof()) and proof.seconds,
        needs_confirm=True,
    ),
    "confirm_seconds": Column(
        "float64",
        "seconds of the second proof",
        "Of the second",
        _second_proof_seconds,
        needs_confirm=True,
    ),
    "ratio_lower": Column(
        "float64",
        "ratio, at least",
        "`opt_lower` / `weight`, or `inf`",
        _ratio("lower"),
    ),
    "ratio_upper": Column("float64", "ratio, at most", "Likewise", _ratio("upper")),
    "mu_lower": Column(
        "Int64",
        "μ, at least",
        "Below `mu` if its search ran out",
        _of_findings("mu_lower"),
    ),
    "mu": Column("Int64", "μ", "The measured μ, at most", _of_findings("mu")),
    "bound": Column(
        "float64",
        "bound",
        "The tightest claimed ratio, at `mu`",
        _of_findings("bound"),
    ),
    "mu_section_6": Column(
        "Int64",
        "μ of §6",
        "The paper's constant for μ (§6)",
        _of_findings("mu_section_6"),
    ),
    "bound_section_6": Column(
        "float64", "§6 bound", "The bound at it", _of_findings("bound_section_6")
    ),
    "expected_ratio": Column(
        "float64",
        "ratio to the mean weight",
        "Under an expected claim, what `bound` limits: `opt_upper` over the seeds' mean weight",
        _of_findings("expected_ratio"),
    ),
    "verdict": Column(
        "str",
        "verdict",
        "The worst of its claims: `holds`, `undecided` or `violated`",
        _verdict,
    ),
}


def label_of(name: str) -> str:
    """A parameter and a recorded figure go by their own names."""
    return COLUMNS[name].label if name in COLUMNS else name.removeprefix("extras.")
