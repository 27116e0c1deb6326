import io
import math
from dataclasses import replace

import pandas as pd
from rich.console import Console

import mwfs
from experiments.claims import claims_of
from experiments.reports.ledger.printing import print_ledger
from experiments.reports.ledger.tally import ledger
from experiments.reports.ledger.violations import save_violations
from tests.support.studies import AWKWARD, FINDING_COLUMNS, result, study_of


def study_with(*findings, algorithms=()):
    study = study_of([result(seed=seed, instance=name) for seed, name in enumerate("abcd")])
    listed = [(claim.name, claim.statement, claim.origin) for claim in claims_of(algorithms)]
    return replace(
        study,
        findings=pd.DataFrame(findings, columns=FINDING_COLUMNS),
        claims=pd.DataFrame(listed, columns=["claim", "statement", "origin"]),
    )


def printed(study, brief=False):
    console = Console(file=io.StringIO(), width=200)
    print_ledger(study, console, brief)
    return console.file.getvalue()


MIXED = study_with(
    ("a", "row0", "light_ordering", "claim_3_2", "holds", 0.5, ""),
    ("a", "row0", "light_orientation", "claim_3_2", "holds", 0.9, ""),
    ("b", "row1", "light_ordering", "claim_3_2", "holds", 0.7, ""),
    ("b", "row1", "light_orientation", "claim_3_2", "undecided", 0.8, "the intervals overlap"),
    ("c", "row2", "light_ordering", "claim_3_2", "not_applicable", None, ""),
    ("c", "", "", "section_6_uniform", "not_applicable", None, ""),
    ("c", "", "", "inequality_1", "holds", 0.99999, ""),
    ("d", "", "", "lemma_2_2", "violated", math.inf, f"false: {AWKWARD} [/red]"),
)


def test_an_instance_counts_once_under_its_worst_verdict():
    row = ledger(MIXED).set_index("claim").loc["claim_3_2"]
    assert list(row[["holds", "violated", "undecided", "not_applicable"]]) == [1, 0, 1, 1]
    assert list(row[["closest", "closest_instance", "closest_row"]]) == [0.9, "a", "row0"]
    assert row["status"] == "undecided"


def test_a_claim_about_the_instance_leads_to_one_of_its_rows():
    assert ledger(MIXED).set_index("claim").loc["lemma_2_2", "closest_row"] == "row3"


def test_a_claim_that_never_applied_was_never_tested():
    table = ledger(MIXED).set_index("claim")
    assert list(table.index) == [claim.name for claim in claims_of()]
    untested = table.drop(["claim_3_2", "inequality_1", "lemma_2_2"])
    assert set(untested["status"]) == {"never tested"}
    assert untested["closest"].isna().all()
    assert printed(MIXED).count("never tested") == len(untested) + 1


def test_a_study_without_findings():
    assert set(ledger(study_with())["status"]) == {"never tested"}
    assert printed(study_with(), brief=True).startswith("Claims: 0 held")


def test_a_finding_without_a_statement_is_still_counted():
    study = study_with(("a", "row0", "gone", "gone_bound", "violated", 2.0, "false"))
    assert ledger(study).iloc[-1][["claim", "violated"]].tolist() == ["gone_bound", 1]
    assert "gone_bound" in printed(study, brief=True)


def test_the_order_of_the_findings_changes_nothing():
    tied = [(name, "", "", "lemma_2_2", "holds", 1.0, "") for name in "abcd"]
    assert ledger(study_with(*tied)).equals(ledger(study_with(*tied[::-1])))


def test_our_claims_and_users_are_marked():
    @mwfs.algorithm(bound=lambda mu, channels: mu)
    def mine(instance):
        return [0]

    study = study_with(algorithms=[mine, mwfs.improved])
    origins = ledger(study).set_index("claim")["origin"]
    claims = ["theorem_3_1", "sharper_general_orientation", "mine_bound"]
    assert origins[claims].tolist() == ["paper", "mwfs", "user"]
    text = printed(study)
    assert text.index("not in the paper") < text.index("sharper_heavy") < text.index("plug-ins")


def test_the_brief_ledger_shows_what_did_not_hold_as_plain_text():
    text = printed(MIXED, brief=True)
    assert f"violated on d: false: {AWKWARD} [/red]" in text
    assert "undecided on b: the intervals overlap" in text
    assert "inequality_1" not in text
    assert "1 held wherever tested, 1 violated, 1 undecided" in text


def test_only_equality_is_printed_as_one():
    assert ">0.999  c" in printed(MIXED)


def test_saving_removes_its_own_stale_files_and_no_others(tmp_path):
    assert save_violations(study_with(), tmp_path) == []
    assert not list(tmp_path.iterdir())
    (violation,) = save_violations(MIXED, tmp_path)
    assert violation.command == f"mwfs verify {tmp_path}/violations/d.json --claim lemma_2_2"
    assert violation.command in violation.file.with_suffix(".txt").read_text().splitlines()
    (tmp_path / "violations/notes.txt").write_text("mine")
    save_violations(study_with(), tmp_path)
    assert [path.name for path in tmp_path.glob("violations/[!.]*")] == ["notes.txt"]


def test_an_unproven_optimum_is_saved_with_the_best_rival(tmp_path):
    rows = [
        result(name, weight, (90.0, 99.0), instance="a", time_limit=0.5)
        for name, weight in (("improved", 10.0), ("greedy", 90.0), ("knapsack", 20.0))
    ]
    study = study_with(("a", "row0", "improved", "improved_bound", "violated", 2.0, "false"))
    (violation,) = save_violations(replace(study, results=study_of(rows).results), tmp_path)
    rival = tmp_path / "violations/solutions/row1.json"
    assert violation.command.endswith(f"-a improved --time-limit 0.5 --solution {rival}")
    assert rival.is_file()
