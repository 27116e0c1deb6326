"""Public names stay, and what earlier releases stored still opens."""

import re
import shutil

import pandas as pd
import pytest

import baselines
import experiments
import mwfs
from tests.conftest import ROOT

STORED = sorted((ROOT / "tests/stored").iterdir())


def test_the_public_names_are_those_that_the_manual_lists():
    page = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    for package in (mwfs, baselines, experiments):
        rows = re.findall(rf"^\| `{package.__name__}`[^|]*\|(.*)", page, re.MULTILINE)
        assert set(re.findall(r"`(\w+)`", "".join(rows))) == set(package.__all__)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_what_a_release_stored_opens_whole(folder, tmp_path, in_process):
    in_process("check", folder / "instance.json", folder / "solution.json")
    shutil.copytree(folder / "store", tmp_path / "study/store")
    in_process("report", "study", "--no-figures")
    for name in ("results.csv", "claims.csv"):
        then, now = pd.read_csv(folder / name), pd.read_csv(tmp_path / "study" / name)
        pd.testing.assert_frame_equal(now[then.columns], then)
    in_process("extract", "study", pd.read_csv(folder / "results.csv")["row"].iloc[-1], "-o", "row")
    in_process("check", "row/instance.json", "row/solution.json")
