"""`mwfs check DIR` against stores that were edited, with their checksums mended."""

import base64
import json
import shutil
import zlib
from fractions import Fraction

import pytest

from experiments import load_study
from tests.conftest import ROOT
from tests.support import tampering


def rewrite(folder, edit):
    """`edit(header, payload)` may change either in place."""
    for file in (folder / "store").glob("*.records"):
        lines = []
        for line in file.read_bytes().splitlines():
            _, header, packed = line.split(b"\t")
            header = json.loads(header)
            payload = packed and json.loads(zlib.decompress(base64.b64decode(packed)))
            edit(header, payload)
            packed = packed and base64.b64encode(zlib.compress(json.dumps(payload).encode()))
            body = json.dumps(header, separators=(",", ":")).encode() + b"\t" + packed
            lines.append(b"%08x\t%s\n" % (zlib.crc32(body), body))
        file.write_bytes(b"".join(lines))


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def target(study):
    rows = load_study(study).query("algorithm == 'general_ordering' and channels == 2")
    return rows.iloc[0]


def test_an_honest_study_passes_unchanged_and_no_plugin_runs_unasked(author, study, in_process):
    before = snapshot(study)
    checked, unchecked = in_process("check", study).stdout.split("Not checked:")
    assert "4  instances, drawn or read again" in checked
    assert "8  rows' optimum intervals and ratios" in checked
    assert "4  verdicts, as their algorithm's plug-in was not given" in unchecked
    assert unchecked.count("verdicts") == 1
    assert "4  proofs of optima" in unchecked
    assert "4  failed runs" in unchecked
    more = ["--confirm", "--plugin", author / "code/mine.py", "workers=2"]
    checked, unchecked = in_process("check", study, *more).stdout.split("Not checked:")
    assert "4  optima, proven again" in checked
    assert "verdicts" not in unchecked
    assert snapshot(study) == before


def halved(header, _):
    header["weights"] = {scope: str(Fraction(w) / 2) for scope, w in header["weights"].items()}


def violated(header, _):
    header["columns"]["verdict"] = header["findings"][0][1] = "violated"


@pytest.mark.parametrize(
    ("subject", "edit", "named"),
    [
        ("general_ordering", halved, "the stored weight"),
        ("general_ordering", lambda _, p: tampering.time(p), "but its demand is"),
        ("general_ordering", lambda _, p: tampering.channel(p), "the schedule is invalid"),
        ("exact", lambda h, _: h.update(upper_bound="9999"), "the stored upper bound"),
        ("instance", lambda _, p: tampering.demand(p), "has the hash"),
        ("instance", lambda _, p: tampering.position(p), "has the hash"),
        ("audit", violated, "is stored as violated"),
    ],
    ids=["weight", "time", "channel", "bound", "demand", "position", "verdict"],
)
@pytest.mark.usefixtures("no_workers")
def test_a_tampered_record_is_caught_though_the_tables_agree(
    study, in_process, subject, edit, named
):
    row, results = target(study), set()

    def tamper(header, payload):
        if row["instance"] in (header.get("instance"), header.get("digest")):
            kind = payload and payload.get("algorithm", "instance")
            results.update([header["id"]] if kind == "general_ordering" else [])
        else:
            kind = header.get("subject") in results and "audit"
        if kind == subject:
            edit(header, payload)

    rewrite(study, tamper)
    for table in study.glob("*.*"):
        table.unlink()
    lines = in_process("check", study, code=1).stdout.splitlines()
    assert any(line.startswith(row["row"]) and named in line for line in lines)
    others = load_study(study).query(f"instance != '{row['instance']}'")["row"]
    assert not any(line.startswith(tuple(others)) for line in lines)


@pytest.mark.usefixtures("no_workers")
def test_an_optimum_forged_throughout_needs_the_second_proof(study, in_process):
    """The optimum is replaced by a lighter schedule that claims to be optimal."""
    row, lighter = target(study), {}
    assert row["ratio_lower"] > 1

    def forge(header, payload):
        if header.get("instance") != row["instance"] or not payload:
            return
        if payload["algorithm"] == "general_ordering":
            lighter.update(weights=header["weights"], solution=dict(payload))
        if payload["algorithm"] == "exact":
            header.update(weights=lighter["weights"], upper_bound=lighter["weights"]["all"])
            payload.update(lighter["solution"], upper_bound=row["weight"], status="optimal")

    rewrite(study, forge)
    in_process("report", study, "--no-figures")
    assert "4  proofs of optima" in in_process("check", study).stdout.partition("Not checked")[2]
    printed = in_process("check", study, "--confirm", code=1).stdout
    assert f"{row['row']} (general_ordering): the second proof contradicts" in printed


@pytest.mark.usefixtures("no_workers")
def test_an_edited_cell_is_named_in_tables_of_any_layout(study, in_process):
    in_process("report", study, "--no-figures", "--columns=channels", "--digits=2", "--bold")
    row = tampering.cell(study / "results.csv", "ratio_upper")
    tampering.cell(study / "ratios.csv", "mean_upper")
    for name in ("ratios.tex", "ratios.md", "report.html"):
        text = (study / name).read_text("utf-8")
        (study / name).write_text(text.replace("1.", "2.", 1), "utf-8")
    printed = in_process("check", study, code=1).stdout.partition("Checked")[0]
    named = {line.split(",")[0].split(":")[0] for line in printed.splitlines()}
    assert named == {row, "ratios.csv", "ratios.tex", "ratios.md", "report.html"}


@pytest.mark.parametrize("stored", sorted((ROOT / "tests/stored").iterdir()), ids=lambda p: p.name)
@pytest.mark.usefixtures("no_workers")
def test_a_study_of_any_release_is_checked_and_packed(stored, tmp_path, in_process):
    shutil.copytree(stored, tmp_path / "old")
    assert "schedules and weights" in in_process("check", "old").stdout
    in_process("pack", "old", "--to", "old.zip")


def test_the_options_of_one_form_are_refused_in_the_other(study, in_process):
    assert "an instance file" in in_process("check", study, "--radius", 1, code=2).stderr
    assert "study" in in_process("check", "a.json", "--confirm", "b.json", code=2).stderr
    assert "not a folder" in in_process("check", "nowhere", code=2).stderr
