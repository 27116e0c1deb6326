"""The ledger: the findings of a study, counted by claim."""

from typing import TYPE_CHECKING

from experiments.claims.finding import SEVERITY, Verdict

if TYPE_CHECKING:
    import pandas as pd

    from experiments.store.study import Study

NEVER_TESTED = "never tested"


def ledger(study: "Study") -> "pd.DataFrame":
    """One row for each claim, tested or not: the table of `claims.csv`.

    An instance counts once for a claim, under the worst verdict that it got. `closest` is the
    largest share of the claim's large side that its small side reached, so 1 is equality. A
    claim about an algorithm with several versions has a row for each, and the column `code`.
    """
    return tallied(study.claims, findings_by_version(study), study.results)


def findings_by_version(study: "Study") -> "pd.DataFrame":
    """The findings, with the `code` of each one whose algorithm has several versions."""
    from experiments.reports.analysis.versions import codes_of, several_versions

    results = study.results
    if not (versions := several_versions(results)):
        return study.findings
    codes = codes_of(results).where(results["algorithm"].isin(list(versions)), "")
    return study.findings.assign(
        code=study.findings["row"].map(dict(zip(results["row"], codes, strict=True))).fillna("")
    )


def claim_names(table: "pd.DataFrame") -> "pd.Series":
    """Of a ledger or of findings: CLAIM, or CLAIM@CODE for one of several versions."""
    if "code" not in table:
        return table["claim"]
    return table["claim"].where(table["code"] == "", table["claim"] + "@" + table["code"])


def tallied(
    claims: "pd.DataFrame", findings: "pd.DataFrame", rows: "pd.DataFrame"
) -> "pd.DataFrame":
    """As `ledger`. Of `rows`, only the columns `instance` and `row` are read."""
    import pandas as pd

    findings = findings.astype(dict.fromkeys(("claim", "instance", "verdict"), str))
    claims = claims.drop_duplicates("claim", keep="last").astype(str).set_index("claim")
    # A finding must never drop out of the ledger for want of a statement.
    unlisted = sorted(set(findings["claim"].unique()) - set(claims.index))
    listed = pd.DataFrame({"claim": [*claims.index, *unlisted]})
    if "code" in findings:
        codes = findings[["claim", "code"]].drop_duplicates().sort_values("code")
        listed = listed.merge(codes, how="left").fillna("")
    names = pd.Index(claim_names(listed))
    findings["claim"] = claim_names(findings)

    severity = findings["verdict"].map({str(v): rank for rank, v in enumerate(SEVERITY)})
    worst = severity.groupby([findings["claim"], findings["instance"]]).max()
    table = listed.set_axis(names)
    for verdict in Verdict:
        counts = (worst == SEVERITY.index(verdict)).groupby(level=0).sum()
        table[str(verdict)] = counts.reindex(names, fill_value=0).astype("int64")
    table["status"] = NEVER_TESTED
    for verdict in SEVERITY[1:]:
        table.loc[table[str(verdict)] > 0, "status"] = str(verdict)

    # Ties go by instance and algorithm, so that the order of a sweep's jobs changes nothing.
    closest = (
        findings.assign(closeness=findings["closeness"].astype("Float64").astype(float))
        .dropna(subset="closeness")
        .sort_values(["closeness", "instance", "algorithm"], ascending=[False, True, True])
        .drop_duplicates("claim")
        .set_index("claim")
    )
    table["closest"] = closest["closeness"]
    table["closest_instance"] = closest["instance"].astype("string")
    # A claim about the instance alone has no row. Any row of that instance leads to it.
    rows = rows.drop_duplicates("instance").astype({"instance": str}).set_index("instance")
    own = closest["row"].astype("string").replace("", pd.NA)
    table["closest_row"] = own.fillna(closest["instance"].map(rows["row"]).astype("string"))
    described = claims[["origin", "statement"]].reindex(listed["claim"], fill_value="")
    return table.join(described.set_axis(names)).reset_index(drop=True)
