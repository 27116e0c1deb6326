"""`mwfs pack`, and the check.py that it writes."""

import getpass
import hashlib
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import zipfile
from dataclasses import replace

import pandas as pd
import pytest

from experiments import load_study
from experiments.artifact import referee_check
from experiments.artifact.archive import write_archive
from experiments.artifact.commands import commands_of
from experiments.configs.composing import compose_jobs
from experiments.configs.run import RunConfig
from experiments.instances import interference
from experiments.instances.family import benchmark_family
from experiments.store.log import copy_with_headers
from mwfs import InputError, formats
from tests.conftest import MWFS
from tests.support import tampering


def run_check(artifact):
    """Without site-packages, so with nothing of ours."""
    command = [sys.executable, "-I", "-S", "check.py"]
    return subprocess.run(command, cwd=artifact, capture_output=True, text=True)


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return {name.removeprefix("artifact/"): archive.read(name) for name in archive.namelist()}


def test_the_archive_is_anonymous_and_the_same_each_time(author, tmp_path, in_process):
    in_process("pack", author / "work/out", "--to", "second.zip")
    assert (tmp_path / "second.zip").read_bytes() == (author / "first.zip").read_bytes()
    files = contents(tmp_path / "second.zip")
    assert {"inputs/elsewhere-1/mine.py", "inputs/elsewhere-1/ranking.py"} <= set(files)
    assert b"cannot open" in files["results.csv"]
    for name, content in files.items():
        assert b"secret-lab" not in content + name.encode()
        for word in (getpass.getuser(), socket.gethostname()):
            assert f"{word} on".encode() not in content
            assert f"{word} cannot".encode() not in content
    assert b"\nmwfs" not in files["requirements.txt"]
    assert b"\nnumpy==" in files["requirements.txt"]


@pytest.mark.usefixtures("no_workers")
def test_unpacked_it_is_checked_and_resumed(author, artifact, in_process):
    assert run_check(artifact).returncode == 0
    in_process("check", artifact)
    path = {"PATH": os.pathsep.join([os.path.dirname(MWFS), os.environ["PATH"]])}
    done = subprocess.run(
        ["sh", artifact / "reproduce.sh"], env=os.environ | path, capture_output=True, text=True
    )
    assert "8 of 12 rows are already stored" in done.stderr
    same = ["row", "code", "weight", "ratio_upper", "verdict"]
    pd.testing.assert_frame_equal(load_study(artifact)[same], load_study(author / "work/out")[same])
    assert run_check(artifact).returncode == 0


@pytest.mark.parametrize("edit", ["weight", "time", "channel", "bound", "demand", "position"])
def test_check_py_names_the_row_though_the_checksum_is_mended(artifact, edit):
    rows = pd.read_csv(artifact / "results.csv", dtype={"instance": str})
    row = rows.query("algorithm == 'general_ordering' and channels == 2").iloc[0]
    file = artifact / f"solutions/{row['instance']}/{row['row']}.json"
    if edit == "bound":
        file = next(file.parent.glob("other-*"))
    if edit in ("demand", "position"):
        file = artifact / f"instances/{row['instance']}.json"
    before, content = file.read_bytes(), json.loads(file.read_bytes())
    getattr(tampering, edit)(content)
    file.write_text(json.dumps(content))
    assert "is not as it was packed" in run_check(artifact).stdout
    old, new = (hashlib.sha256(each).hexdigest() for each in (before, file.read_bytes()))
    (artifact / "SHA256SUMS").write_text((artifact / "SHA256SUMS").read_text().replace(old, new))
    done = run_check(artifact)
    assert done.returncode == 1
    assert re.search(rf"^{row['row']}: ", done.stdout, re.MULTILINE)


@pytest.mark.parametrize("column", ["weight", "opt_lower", "opt_upper", "ratio_upper"])
def test_check_py_names_the_row_of_an_edited_cell(artifact, column):
    row = tampering.cell(artifact / "results.csv", column)
    done = run_check(artifact)
    assert (done.returncode, done.stdout.count(f"{row}: results.csv has {column}")) == (1, 1)


@pytest.mark.parametrize("model", ["unidirectional", "bidirectional", "uniform"])
def test_check_py_derives_the_same_conflicts(model, tmp_path):
    keys = compose_jobs("run", [f"interference={model}"], RunConfig).jobs[0].interference
    radii = interference.INTERFERENCE[keys.pop("name")](**keys)
    instance = replace(benchmark_family(60, 2, density=3), interference=radii).instance(1)
    formats.write_instance(instance, tmp_path / "instance.json")
    pairs = referee_check.interfering_pairs(referee_check.read(tmp_path / "instance.json"))
    position, ends = instance.ids.index, [set(each) for each in instance.endpoints.tolist()]
    theirs = {frozenset(map(position, pair)) for pair in pairs}
    ours = set(map(frozenset, instance.conflicts.pairs().tolist()))
    apart = lambda pairs: {p for p in pairs if not ends[min(p)] & ends[max(p)]}  # noqa: E731
    assert apart(theirs) == apart(ours) != set()


def test_a_changed_file_is_set_apart_and_a_path_in_it_is_refused(author, tmp_path, in_process):
    copy = shutil.copytree(author / "work/out", tmp_path / "lab/out")
    for file in (copy / "store").glob("*.records"):

        def moved(header):
            text = json.dumps(header).replace(f"{author}/code", f"{tmp_path}/lab")
            return json.loads(text)

        copy_with_headers(file, file.with_name(f"new-{file.name}"), moved)
        file.unlink()
    (tmp_path / "lab/ranking.py").write_text(f"DATA = '{tmp_path}/lab/data'\n")
    refusal = in_process("pack", copy, "--to", "a.zip", code=2).stderr
    assert "ranking.py would name the path" in refusal
    assert [path.name for path in tmp_path.iterdir()] == ["lab"]
    in_process("pack", copy, "--to", "a.zip", "--not-anonymous")
    files = contents(tmp_path / "a.zip")
    assert [name for name in files if name.endswith(("ranking.py", "mine.py"))] == [
        "changed/inputs/elsewhere-1/ranking.py"
    ]
    assert b"ranking.py has changed since" in files["README.md"]
    assert b"mine.py is gone" in files["README.md"]


@pytest.mark.parametrize("name", ["../x", "/x", "a/../../x", "a\\..\\..\\x", "a\nb"])
def test_no_name_leads_outside_and_a_failure_keeps_the_old_archive(tmp_path, name):
    (tmp_path / "a.zip").write_text("old")
    with pytest.raises(InputError, match="cannot hold the name"):
        write_archive(tmp_path / "a.zip", [("fine", b"", False), (name, b"", False)])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    "keys",
    [
        ["study=slots"],
        ["-m", "network=clustered,grid", "+params.note='a, b','$x'", "weights.high=7", "seed=3"],
        ["generator=star", "channels=3"],
    ],
)
def test_the_commands_give_the_same_jobs(keys):
    def jobs(arguments):
        found = compose_jobs("run", arguments, RunConfig).jobs
        return [job.as_recorded() | {"output": None} for job in found]

    commands = commands_of(jobs(keys), "..")
    again = [job for command in commands for job in jobs(shlex.split(command)[2:])]
    assert sorted(map(json.dumps, again)) == sorted(map(json.dumps, jobs(keys)))
