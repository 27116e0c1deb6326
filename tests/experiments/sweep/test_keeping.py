"""What a study keeps through edits, upgrades, merges, git and damage."""

import os
import shutil
import subprocess
from dataclasses import field, make_dataclass, replace
from pathlib import Path

import pandas as pd
import pytest

import mwfs
from experiments import load_study
from experiments.plugins import catalogue, fingerprints
from experiments.store import cells, log, records
from experiments.store.index import Store
from experiments.store.loading import open_study, study_in
from experiments.sweep import provenance
from tests.conftest import ROOT
from tests.support.sweeps import SMALL, write_plugin

pytestmark = pytest.mark.usefixtures("no_workers")

GREEDY = ("run", *SMALL, "algorithms=[greedy]")
STORED = ROOT / "tests/stored"


def names_computed(workers):
    names = [call.algorithm for _, call in workers.computed]
    workers.computed.clear()
    return names


def test_an_optimum_outlives_its_solver_until_it_is_withdrawn(
    in_process, no_workers, monkeypatch, no_tables
):
    sweep = (*GREEDY, "seeds=1")
    in_process(*sweep)
    assert names_computed(no_workers) == ["greedy", "exact"]
    code_of = catalogue.code_of
    monkeypatch.setattr(catalogue, "code_of", lambda *each: code_of(*each)[::-1])
    in_process(*sweep, "optimum_time_limit=1e-9")
    assert names_computed(no_workers) == ["greedy"]
    assert load_study("out")["proven"].all()
    in_process(*sweep, "recompute=[exact]")
    assert names_computed(no_workers) == ["exact"]

    monkeypatch.setattr(records, "PROOF_REVISION", records.PROOF_REVISION + 1)
    assert "could prove a wrong one" in open_study("out").notes[0]
    assert "on 1 of 1 instances" in in_process(*sweep, "dry_run=true").stdout


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_study_resumes(version, tmp_path, in_process, no_workers, no_tables):
    shutil.copytree(STORED / f"format-{version}/store", tmp_path / "out/store")
    before = load_study("out").query("ordering == 'default'")
    assert before["conflicts"].gt(0).all()
    assert before["machine"].str.startswith("m").all()
    names = "algorithms=[light_ordering,general_orientation,exact]"
    in_process("run", "-m", "requests=6", "channels=1,2", "seeds=1", names, *SMALL[2:])
    study = open_study("out")
    after = study.results.query("ordering == 'default'")
    same = ["instance", "algorithm", "weight", "opt_upper", "conflicts", "mean_degree", "verdict"]
    assert after[same].to_numpy().tolist() == before[same].to_numpy().tolist()
    assert set(study.left_out["row"]) == set(before["row"])
    # The first release's proofs are withdrawn. The second's stand, and `exact` runs for its rows.
    scopes = {call.scope for _, call in no_workers.computed if call.algorithm == "exact"}
    assert scopes == ({"all", "light"} if version == 1 else {"all"})
    assert not any("wrong" in note for note in study.notes)


def test_two_released_studies_merge_with_distinct_ids():
    folders = [STORED / "format-1", STORED / "format-2"]
    merged = load_study(*folders)
    assert len(merged) == sum(len(load_study(folder)) for folder in folders)
    assert merged["row"].is_unique


def test_a_new_setting_at_its_default_changes_nothing(
    tmp_path, in_process, no_workers, monkeypatch, no_tables
):
    plugin = write_plugin(tmp_path, "@mwfs.algorithm\ndef mine(instance, settings): return [0]")
    sweep = ("run", *SMALL, plugin, "algorithms=[mine]", "seeds=2")
    in_process(*sweep)
    before = load_study("out")

    added = [("patience", int, field(default=3))]
    grown = make_dataclass("Settings", added, bases=(mwfs.Settings,), frozen=True)
    for module in (records, cells):
        monkeypatch.setattr(module, "Settings", grown)
    with Store(tmp_path / "out") as store:
        (first,) = store.sweeps
        (job,) = first.jobs
        calls = tuple(replace(c, settings={**c.settings, "patience": 3}) for c in job.calls)
        job = replace(job, settings={**job.settings, "patience": 3}, calls=calls)
        assert store.result(before["instance"][0], calls[0])
        assert not store.result(before["instance"][0], replace(calls[0], settings={"patience": 4}))
        defaults = {**first.defaults, "patience": 3}
        later = {"time": first.time + 1, "follows": [first.time], "defaults": defaults}
        store.add(replace(first, jobs=(job,), **later))
        after = study_in(store)
    assert after.results.drop(columns="patience").equals(before)
    assert (set(after.results["patience"]), after.notes, len(after.left_out)) == ({3}, (), 0)
    # Nor for a version that lacks the setting.
    for module in (records, cells):
        monkeypatch.setattr(module, "Settings", mwfs.Settings)
    assert load_study("out").equals(before)


def test_a_merge_keeps_other_libraries_machines_and_code(
    tmp_path, in_process, monkeypatch, no_tables
):
    source = "@mwfs.algorithm\ndef mine(instance): return [{}]"
    sweep = ("run", "-m", *SMALL, "plugins=[mine.py]", "algorithms=[greedy,mine]")
    write_plugin(tmp_path, source.format(0))
    in_process(*sweep, "seeds=2", "output=me")
    version_of, here = fingerprints.version_of, provenance.machine()
    monkeypatch.setattr(
        fingerprints, "version_of", lambda n: "9.9" * (n == "scipy") or version_of(n)
    )
    monkeypatch.setattr(provenance, "machine", lambda: here | {"processor": "another"})
    write_plugin(tmp_path, source.format(1))
    in_process(*sweep, "seed=1,2", "output=co")

    said = in_process("report", "co", "me", "-o", "both", "--no-figures").stderr
    assert f"scipy 9.9 in {tmp_path / 'co'}" in said
    assert "2 machines" in said
    results = pd.read_csv("both/results.csv")
    seeds = results.groupby(["algorithm", "code"])["seed"].agg(list)
    assert (list(seeds["greedy"]), sorted(seeds["mine"])) == ([[0, 1, 2]], [[0, 1], [1, 2]])
    assert results["machine"].nunique() == 2
    left_out = pd.read_csv("both/left_out.csv")
    assert left_out[["folder", "algorithm", "seed"]].to_numpy().tolist() == [["co", "greedy", 1]]
    assert "9.9" in Path("both/ratios.tex").read_text()

    # Two clones that git has merged are no different, although one ran later.
    shutil.copytree("co/store", "me/store", dirs_exist_ok=True)
    assert sorted(load_study("me")["row"]) == sorted(results["row"])


def test_rows_of_an_edited_generator_are_not_pooled_with_its_new_ones(
    tmp_path, in_process, no_tables
):
    source = "import mwfs\ndef make(seed): return mwfs.Instance.from_conflicts([1], [seed + {}])"
    for seed, offset in enumerate((1, 100)):
        (tmp_path / "edited_generator.py").write_text(source.format(offset))
        in_process(*GREEDY, "generator._target_=edited_generator.make", f"seed={seed}")
    study = open_study("out")
    assert (list(study.results["weight"]), list(study.left_out["seed"])) == ([101], [0])
    assert "generator have changed" in study.notes[0]


def test_a_study_survives_git_and_tables_survive_their_store(tmp_path, in_process):
    def git(*arguments):
        user = ("-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "core.autocrlf=true")
        subprocess.run(["git", *user, *arguments], check=True, capture_output=True)

    shutil.copytree(STORED / "format-2/store", "paper/out/store")
    Path("paper/.gitignore").write_text("*.log\n*.aux\n*.out\n")
    in_process(*GREEDY, "seeds=2", "output=paper/out")
    git("init", "paper")
    git("-C", "paper", "add", ".")
    git("-C", "paper", "commit", "-m", "Add the study")
    git("clone", "paper", "clone")
    assert load_study("clone/out").equals(load_study("paper/out"))
    said = in_process(*GREEDY, "seeds=3", "output=clone/out").stderr
    assert "2 of 3 rows are already stored" in said
    assert "earlier" not in said.replace("earlier commands", "")

    next(Path("clone/out/store").glob("*.log")).unlink()
    assert "lacks the records of 1 earlier sweep" in open_study("clone/out").notes[0]

    tables = Path("paper/out/results.csv").read_bytes()
    shutil.rmtree("paper/out/store")
    assert "no readable records" in in_process("report", "paper/out", code=2).stderr
    assert "14 rows that the store lacks" in in_process(*GREEDY, "output=paper/out").stderr
    (kept,) = Path("paper/out").glob("earlier-tables-*")
    assert (kept / "results.csv").read_bytes() == tables


def test_a_damaged_line_costs_that_line_alone(tmp_path, in_process, no_tables):
    in_process(*GREEDY, "seeds=2")
    whole = load_study("out")
    (file,) = log.files_in(tmp_path / "out/store")
    lines = file.read_bytes().splitlines(keepends=True)
    for i, line in enumerate(lines):
        file.write_bytes(b"".join([*lines[:i], line[:20] + b"?" + line[21:], *lines[i + 1 :]]))
        results = load_study("out")
        if b'"kind":"result"' in line or b'"kind":"audit"' in line:
            assert len(results.merge(whole)) >= 1
        else:
            assert results.equals(whole)

    file.write_bytes(b"".join(line for line in lines if b'"kind":"sweep"' not in line))
    said = in_process("report", "out", code=2).stderr
    assert "4 stored results cannot be shown" in said
    assert "2 of 2 rows are already stored" in in_process(*GREEDY, "seeds=2").stderr
    assert load_study("out").equals(whole)


def test_any_text_and_any_number_make_a_table(tmp_path, in_process):
    (tmp_path / "set").mkdir()
    instance = mwfs.Instance.from_conflicts([1, 1], conflicts=[(0, 1)])
    mwfs.write_instance(instance, os.fsdecode(b"set/K\xf6ln.json"))
    in_process("run", "instances=set", "algorithms=[greedy]", *SMALL[2:])
    assert list(pd.read_parquet("out/results.parquet")["file"]) == [r"K\udcf6ln.json"]

    # Earlier releases stored whatever a plug-in gave them.
    with Store(tmp_path / "out") as store:
        first = store.solved(instance.digest)[0]
        odd = {"message": "\udcf6\x1b[2J" + "x" * 10**6, "extras": {"n\ud800": 10**400}}
        store.add(replace(first, id="odd", time=0, **odd), log.packed(store.payload(first.id)))
    in_process("report", "out", "--no-figures")
    (row,) = load_study("out").to_dict("records")
    assert row["message"].startswith(r"\udcf6\x1b[2Jxx")
    assert len(row["message"]) < 10**4
    assert row[r"extras.n\ud800"] == float("inf")


def test_progress_survives_resuming_and_merging(tmp_path, in_process, no_tables):
    source = """
        @mwfs.algorithm
        def rising(instance):
            yield from ([a] for a in instance.weights.argsort())
    """
    sweep = ("run", *SMALL, write_plugin(tmp_path, source), "algorithms=[greedy,rising]")
    in_process(*sweep, "seed=0")
    first = open_study("out").progress
    in_process(*sweep, "seeds=2")
    in_process(*sweep, "seed=2", "output=other")
    study = open_study("out", "other")
    assert len(study.progress.merge(first)) == len(first) > 2
    last = study.progress.groupby("row")["weight"].last()
    assert last.to_dict() == study.results.set_index("row")["weight"].to_dict()
