"""docs/columns.md explains every column of the CSV files, and no other."""

import re
from fnmatch import fnmatchcase

import pandas as pd

import mwfs
from tests.conftest import ROOT

# These need a suite, a generator, repeats, or several versions or settings.
ELSEWHERE = {"suite", "generator", "generator.*", "run_sd", "best_of_*_*", "second.params.*"}
ELSEWHERE |= {"code", "first_code", "second_code"}
PLUGIN = """
import mwfs

@mwfs.algorithm
def first(instance, k=1):
    mwfs.record(steps=k)
    return [0]
"""


def documented(file):
    """The names in the first column of the file's section, as wildcards."""
    page = (ROOT / "docs/columns.md").read_text("utf-8")
    section = page.partition(f"\n## {file}\n")[2].partition("\n## ")[0]
    cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    return {re.sub("[A-Z]+", "*", name) for cell in cells for name in re.findall("`(.+?)`", cell)}


def test_the_reference_and_the_files_have_the_same_columns(stored, in_process, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    mwfs.write_instance(
        mwfs.Instance.from_conflicts([1, 1], conflicts=[(0, 1)]), tmp_path / "a.json"
    )
    keys = ["plugins=[mine.py]", "algorithms=[first]", "figures=false", "output=out"]
    in_process("run", "instances=*.json", "ordering=reverse", "reading.graph=links", *keys)
    for file in ("results.csv", "ratios.csv", "comparison.csv", "slots.csv"):
        paths = [path for path in (stored / file, tmp_path / "out" / file) if path.exists()]
        columns = {name for path in paths for name in pd.read_csv(path)}
        patterns = documented(file)
        keys = {"requests"} if file != "results.csv" else set()
        assert {c for c in columns if not any(fnmatchcase(c, p) for p in patterns)} <= keys, file
        unused = {p for p in patterns if not any(fnmatchcase(c, p) for c in columns)}
        assert unused <= ELSEWHERE, file
