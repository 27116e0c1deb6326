"""`mwfs report` and the Python functions, on the results of a real sweep."""

import doctest
import re
import shlex
import shutil

import pandas as pd
import pytest

import experiments


@pytest.fixture
def study(stored, tmp_path):
    """A study's store without its tables."""
    return shutil.copytree(stored / "store", tmp_path / "a" / "store").parent


def test_report_rebuilds_the_same_files(in_process, stored, study):
    assert "general_ordering" in in_process("report", study, "--no-figures").stdout
    for name in (
        "results.csv",
        "ratios.csv",
        "ratios.md",
        "ratios.tex",
        "claims.csv",
        "report.html",
    ):
        assert (study / name).read_bytes() == (stored / name).read_bytes()


def test_merging_counts_nothing_twice(in_process, stored, study, tmp_path):
    layout = ("--rows", "algorithm", "--columns", "requests", "--value", "instances")
    done = in_process("report", stored, study, "--no-figures", "--output", "both", *layout)
    assert ["greedy", "all", "2", "2"] in [line.split() for line in done.stdout.splitlines()]
    for name in ("results.csv", "claims.csv"):
        assert (tmp_path / "both" / name).read_bytes() == (stored / name).read_bytes()
    assert not (study / "report.html").exists()


def test_report_refuses_bad_input(in_process, stored, study):
    assert "nowhere" in in_process("report", "nowhere", code=2).stderr
    assert "cannot group by" in in_process("report", study, "--rows", "colour", code=2).stderr
    assert "holds a study" in in_process("report", stored, "--output", study, code=2).stderr
    assert [path.name for path in study.iterdir()] == ["store"]


def test_options_select_what_is_shown_and_leave_the_results_whole(in_process, stored, study):
    flags = "--algorithms greedy,general_ordering --where requests=8 --where requests=12"
    flags += " --label greedy=G=1 --rows requests --x requests --format svg --figure mine"
    in_process("report", study, *flags.split())
    assert (
        pd.read_csv(study / "ratios.csv")["algorithm"].tolist()
        == ["greedy", "general_ordering"] * 2
    )
    assert pd.read_csv(study / "comparison.csv")["requests"].tolist() == [8, 12]
    for name in ("ratios.md", "ratios.tex", "comparison.md", "report.html", "figures/mine.svg"):
        assert "G=1" in (study / name).read_text("utf-8")
    for name in ("results.csv", "claims.csv"):
        assert (study / name).read_bytes() == (stored / name).read_bytes()


def test_a_spec_writes_into_a_folder_of_its_own(in_process, study, tmp_path):
    (tmp_path / "paper.yaml").write_text("tables: {a: {}, b: {}}")
    in_process("report", study, "--spec", "paper.yaml", "--algorithms", "greedy")
    assert set(pd.read_csv(study / "paper/b.csv")["algorithm"]) == {"greedy"}
    (tmp_path / "paper.yaml").write_text("tables: {a: {}}")
    assert "as outdated: b.csv" in in_process("report", study, "--spec", "paper.yaml").stderr
    assert sorted(path.name for path in study.glob("paper/[!.]*")) == ["a.csv", "a.md", "a.tex"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--where requests", "--where takes KEY=VALUE"),
        ("--y seconds", "needs --x"),
        ("--x requests --figure ../a", "cannot name a file"),
        ("--format doc", "format must be one of"),
        ("--spec paper.yaml --bold", "belongs in the file"),
        ("--spec nowhere.yaml", "nowhere.yaml: cannot be read"),
    ],
)
def test_a_bad_option_is_named(in_process, study, flags, cause):
    assert cause in in_process("report", study, *flags.split(), code=2).stderr
    assert [path.name for path in study.iterdir()] == ["store"]


def test_the_examples_of_the_public_functions_run(in_process):
    functions = [getattr(experiments, name) for name in experiments.__all__]
    functions = [f for f in functions if "After `mwfs" in f.__doc__ or "reports" in f.__module__]
    [command] = {c for each in functions for c in re.findall(r"After `mwfs (.*)`", each.__doc__)}
    in_process(*shlex.split(command), "figures=false")
    runner = doctest.DocTestRunner()
    for function in functions:
        for test in doctest.DocTestFinder().find(function, globs={}):
            assert runner.run(test).failed == 0
