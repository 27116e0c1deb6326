"""Nothing vanishes from a report's folder in silence, and `--spec` remakes a paper's files."""

import logging

import pytest

from experiments.reports import publish
from experiments.reports.figures import captioned, solution
from experiments.reports.options import FigureOptions
from experiments.reports.spec import Spec
from mwfs import InputError
from tests.support.studies import compile_latex, result, study_of, swept_study

ROWS = [result("greedy"), result("exact", 100)]


@pytest.fixture
def notices(caplog, monkeypatch):
    """Also spares the time of rendering."""
    monkeypatch.setattr(
        captioned.Chart, "images", lambda _, suffixes: dict.fromkeys(suffixes, b".")
    )
    monkeypatch.setattr(solution, "solution_image", lambda *_: b".")
    monkeypatch.setattr(logging.getLogger("mwfs"), "propagate", True)
    return caplog


def figures(folder):
    return {path.stem for path in (folder / "figures").iterdir()}


def test_figures_stay_while_they_match_the_results(tmp_path, notices):
    publish(study_of(ROWS), tmp_path)
    mine = {"mine": FigureOptions.parse({"x": "requests", "algorithms": "greedy"})}
    publish(study_of(ROWS), tmp_path, figures=False, custom=mine)
    assert figures(tmp_path) == {"mine", "profile", "quality_by_time"}
    assert (tmp_path / "report.html").read_text("utf-8").count("<img") == 2
    assert not notices.messages

    publish(study_of([*ROWS, result("knapsack")]), tmp_path, figures=False)
    assert figures(tmp_path) == {"mine"}
    assert "as outdated: figures/profile.png, figures/profile.pdf" in notices.text
    publish(study_of([result("greedy", 51)]), tmp_path, figures=False)
    assert not figures(tmp_path)
    assert "figures/mine.pdf" in notices.text


@pytest.mark.parametrize(("rows", "left"), [(ROWS, {"profile"}), (ROWS[:1], set())])
def test_the_figures_of_the_first_release_are_judged_by_its_results(tmp_path, rows, left):
    study_of(ROWS).results.to_parquet(tmp_path / "results.parquet")
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures/profile.pdf").write_text("old")
    (tmp_path / ".written").write_text("mwfs-written/1\nresults.parquet\nfigures/profile.pdf")
    publish(study_of(rows), tmp_path, figures=False)
    assert figures(tmp_path) == left


SPEC = r"""
algorithms: [greedy, general_ordering]
labels: {greedy: no, channels: 010}
math_labels: {general_ordering: $A_\lambda$}
tables:
  main: {columns: requests, caption: 5% of $n$, labels: {requests: n}}
  tests: {kind: comparison, rows: [requests], width: 6.4, caption: Tests}
  slots: {kind: slots, algorithms: [slot_cpsat], width: 6.4, caption: Slots}
figures:
  sizes: {x: requests, where: {channels: 3}, format: pdf, caption: Sizes.}
"""


def spec_of(text, folder):
    (folder / "paper.yaml").write_text(text, "utf-8")
    return Spec.read(folder / "paper.yaml")


def test_a_spec_makes_all_that_a_two_column_paper_includes(tmp_path):
    files = spec_of(SPEC, tmp_path).files(swept_study())
    header = files["main.md"].splitlines()[2]
    assert [title.strip() for title in header.split("|")[1:-1]] == [
        "010",
        "algorithm",
        "n: 20",
        "100",
    ]
    assert "| no " in files["main.md"]
    assert r"\caption{5\% of \$n\$}\label{tab:main}" in files["main.tex"]
    assert files["sizes.txt"].endswith("Left out: light_ordering and slot_cpsat.\n")
    (tmp_path / "sizes.pdf").write_bytes(files["sizes.pdf"])
    floats = "".join(text for name, text in files.items() if name.endswith(".tex"))
    compile_latex(f"Text. {floats}", tmp_path, "twocolumn", "booktabs,graphicx")


def test_an_entry_can_start_from_another_and_undo_a_shared_option(tmp_path):
    text = """
    algorithms: [greedy]
    tables:
      a: &a {digits: 2, labels: {demands: {light: L}}}
      b: {<<: *a, bold: yes, algorithms: null}
    """
    b = spec_of(text, tmp_path).tables["b"]
    assert (b.digits, b.bold, b.algorithms, b.labels) == (2, True, (), {"demands:light": "L"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "must be a mapping"),
        ("tables: {}", "names no tables"),
        ("table: {a: {}}", "Did you mean tables"),
        ("tables: [a]", "must map each name"),
        ("tables: {a: {colums: x}}", "table a: there is no option 'colums'. Did you mean columns"),
        ("tables: {../a: {}}", "cannot name a file"),
        ("tables:\n  a: {}\n  a: {}", "line 3: a is given twice"),
        ("tables: {a: {}}\nfigures: {A: {x: seed}}", "two tables or figures are named a"),
        ("tables: {a: [}", "line 1: this is not YAML"),
        ("tables: {a: {bold: maybe}}", "true or false"),
        ("tables: {a: {where: demands=light}}", "must map names to values"),
        ("format: mwfs-report/2", "format must be mwfs-report/1"),
        ("tables: {a: {kind: slots}}", "table a: the table would be empty"),
        ("figures: {a: {x: colour}}", "figure a: cannot group by 'colour'"),
    ],
)
def test_a_bad_spec_names_its_fault(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        spec_of(text, tmp_path).files(study_of(ROWS))
