"""The verdicts of expected claims, which belong to all runs on an instance and to no single one.

They are worked out whenever a study is read, so that they cover every seed that it has by then.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import astuple, replace
from statistics import fmean

from experiments.claims.expected import ONE_RUN, SeededRun, verify_expected
from experiments.store.rows import JudgedRow


def with_verdicts_over_seeds(judged: Sequence[JudgedRow]) -> list[JudgedRow]:
    """Each run's row gets the verdict, and the first of them the finding."""
    claims = {each.row.cell.call.code: claim for each in judged if (claim := _claim_of(each))}
    groups: dict[tuple[str, ...], list[JudgedRow]] = defaultdict(list)
    for each in judged if claims else ():
        call = each.row.cell.call
        if call.code in claims and each.row.result:
            unseeded = replace(call, settings={**call.settings, "seed": 0})
            groups[each.instance.digest, unseeded.meaning, str(call.time_limit)].append(each)
    tested = [rows for rows in groups.values() if any(map(_claim_of, rows))]
    tests = Counter(rows[0].row.cell.call.algorithm for rows in tested)
    changed: dict[str, JudgedRow] = {}
    for rows in tested:
        waiting = [each for each in rows if _claim_of(each)]
        by_seed = {each.row.cell.call.settings.get("seed"): _run_of(each) for each in rows}
        first, count = waiting[0], tests[rows[0].row.cell.call.algorithm]
        assert first.optimum is not None
        finding = verify_expected(_claim_of(first), list(by_seed.values()), first.optimum, count)
        mean = fmean(run.weight for run in by_seed.values() if run.weight is not None)
        ratio = float(first.optimum.upper) / mean if mean else math.inf
        together = {"verdict": str(finding.verdict), "expected_ratio": ratio}
        for each in waiting:
            assert each.row.verified is not None
            columns = {**each.row.verified.columns, **together}
            listed = [list(astuple(finding))] if each is first else []
            verified = replace(each.row.verified, findings=listed, columns=columns)
            changed[each.id] = replace(each, row=replace(each.row, verified=verified))
    return [changed.get(each.id, each) for each in judged]


def _claim_of(each: JudgedRow) -> str:
    """The name of the row's expected claim, if it has one that applies."""
    findings = each.row.verified.findings if each.row.verified else ()
    return findings[0][0] if len(findings) == 1 and findings[0][3] == ONE_RUN else ""


def _run_of(each: JudgedRow) -> SeededRun:
    columns = each.row.verified.columns if each.row.verified else {}
    weight = None if each.weight is None else float(each.weight)
    return SeededRun(weight, columns.get("bound"), columns.get("mu") == columns.get("mu_lower"))
