import csv
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from rich.cells import cell_len
from rich.console import Console

from experiments.reports import print_summary, publish
from experiments.reports.options import TableOptions
from experiments.reports.tables.markup import escape_markdown
from experiments.reports.text import wording
from experiments.reports.text.latex_escapes import escape_latex
from mwfs import InputError
from tests.support.studies import AWKWARD, compile_latex, result, study_of, swept_study

MARKDOWN = MarkdownIt().enable(["table", "strikethrough"])
STUDY = swept_study(extra=[AWKWARD, "=1+1", "[first"], sizes=(20, 50, 100, 200))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    publish(STUDY, folder, figures=False)
    return folder


def printed(study, width=80, **layout):
    console = Console(file=io.StringIO(), width=width)
    print_summary(study, console, TableOptions.parse(layout))
    return console.file.getvalue()


def published(study, folder, **layout):
    publish(study, folder, TableOptions.parse(layout), figures=False)


def test_the_results_are_written_whole(folder):
    pd.testing.assert_frame_equal(pd.read_parquet(folder / "results.parquet"), STUDY.results)
    assert len(pd.read_csv(folder / "results.csv")) == len(STUDY.results)


def test_swept_keys_become_the_grouping(folder):
    ratios = pd.read_csv(folder / "ratios.csv")
    assert list(ratios.columns[:4]) == ["requests", "channels", "scope", "algorithm"]
    assert list(ratios["requests"].unique()) == [20, 50, 100, 200]
    assert ratios["runs"].sum() == len(STUDY.results)


def test_a_name_is_no_formula_in_a_spreadsheet(folder):
    for name in ("results.csv", "ratios.csv"):
        with open(folder / name, encoding="utf-8", newline="") as lines:
            names = {row["algorithm"] for row in csv.DictReader(lines)}
        assert {"'=1+1", AWKWARD} <= names


def test_markdown_shows_a_name_as_it_is(folder):
    tokens = MARKDOWN.parse((folder / "ratios.md").read_text("utf-8"))
    cells = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for cell in cells for child in cell} == {"text"}
    assert AWKWARD in {cell[0].content for cell in cells}


@settings(max_examples=50)
@given(st.text("ab_*`[]()<>&\\~!#;", min_size=1))
def test_escaped_markdown_is_its_text(text):
    [line] = MARKDOWN.parseInline(escape_markdown(text))
    assert [(child.type, child.content) for child in line.children] == [("text", text)]


def test_latex_compiles_and_fits_the_line_unscaled(folder, tmp_path):
    tables = "".join(path.read_text("ascii") for path in sorted(folder.glob("*.tex")))
    assert tables.count(r"\toprule") > 3
    assert "resizebox" not in tables
    compile_latex(tables, tmp_path)


def test_latex_keeps_accents_and_names_what_it_lacks():
    assert escape_latex("w̄ é λ_1 中 %\u0304") == r"\={w} \'{e} $\lambda$\_1 (U+4E2D) \%(U+0304)"


@given(st.floats(1, 1e9), st.floats(0, 1))
def test_an_interval_is_rounded_outwards(lower, gap):
    shown = wording.interval(lower, lower + gap).strip("[]").split(", ")
    assert float(shown[0]) <= lower <= lower + gap <= float(shown[1])


def test_an_unproven_ratio_never_looks_exact():
    text = printed(study_of([result(weight=100, optimum=(100, 100.0001))]))
    assert text.splitlines()[1].split()[1:4] == ["0/1", "[1.000,", "1.001]"]


@pytest.mark.parametrize("width", [80, 120])
def test_the_terminal_table_fits_and_cuts_nothing(width):
    text = printed(STUDY, width)
    assert max(map(cell_len, text.splitlines())) <= width
    assert "\x1b" not in text
    assert "…" not in text
    assert text.count(AWKWARD) >= 8
    assert "slot_cpsat fell short of the true optimum in" in text


def test_a_name_cannot_steer_the_terminal():
    text = printed(study_of([result("[red]a\x1b[2J\nb")]))
    assert text.splitlines()[1].startswith(r"[red]a\x1b[2J b  ")


def test_rows_and_columns_can_be_chosen(tmp_path):
    rows = [result(n, w, channels=c) for n, w, c in (("a", 50, 1), ("a", 80, 2), ("b", 25, 2))]
    published(study_of(rows), tmp_path, rows=["algorithm"], columns=["channels"])
    assert (tmp_path / "ratios_wide.csv").read_text("utf-8").splitlines() == [
        "algorithm,scope,channels=1,channels=2",
        "a,all,2.000,1.250",
        "b,all,–,4.000",
    ]
    text = printed(study_of(rows), columns=["algorithm"])
    assert [line.split() for line in text.splitlines()[:3]] == [
        ["channels", "a", "b"],
        ["1", "2.000", "–"],
        ["2", "1.250", "4.000"],
    ]


def test_latex_writes_a_shared_title_once(tmp_path):
    study = study_of([result("a", 50, channels=1), result("a", 80, channels=2)])
    published(study, tmp_path, columns=["channels"], value=["mean", "worst"])
    assert (tmp_path / "ratios.tex").read_text("utf-8").splitlines()[4:9] == [
        r" & \multicolumn{4}{c@{}}{$\lambda$} \\",
        r"\cmidrule(l){2-5}",
        r" & \multicolumn{2}{c}{1} & \multicolumn{2}{c@{}}{2} \\",
        r"\cmidrule(lr){2-3}\cmidrule(l){4-5}",
        r"algorithm & mean & worst & mean & worst \\",
    ]


def test_unequal_samples_are_declared_where_no_column_counts_them():
    rows = [result("a", 50, seed=0), result("b", 50, seed=0), result("a", 80, seed=1)]
    assert "from 1 to 2 each" in printed(study_of(rows), 200, value=["mean"])
    assert "rest on" not in printed(study_of(rows[:2]), 200, value=["mean"])


def test_a_hidden_key_that_changes_with_a_shown_one_is_declared(tmp_path):
    study = study_of([result(requests=10, channels=1), result(requests=99, channels=2)])
    published(study, tmp_path, rows=["channels"])
    assert "also differ in requests." in (tmp_path / "ratios.tex").read_text("utf-8")
    assert "also differ in requests." in " ".join(printed(study, rows=["channels"]).split())
    assert "also differ" not in " ".join(printed(study).split())


def test_pooling_is_declared():
    assert "Pooled over requests." in printed(STUDY, 200, rows=["channels"]).replace("\n", " ")


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        ({"rows": ["colour"]}, "cannot group by 'colour'"),
        ({"rows": ["channels"], "columns": ["channels"]}, "named twice"),
        ({"value": ["best"]}, "no value 'best'"),
        ({"value": "worst+-ci"}, "ci or sd can follow mean"),
        ({"value": "confirmed"}, "with confirm=true"),
        ({"algorithms": "gredy"}, "Did you mean greedy"),
        ({"algorithms": "greedy,greedy"}, "named twice"),
        ({"baseline": "exact"}, "no algorithm 'exact'"),
        ({"where": {"request": 10}}, "Did you mean requests"),
        ({"where": {"requests": 11}}, "no result has requests=11. Its values are 10"),
        ({"labels": {"gredy": "G"}}, "Did you mean greedy"),
        ({"math_labels": {"greedy": "$G_{1$"}}, "unmatched"),
        ({"digits": -1}, "from 0 to 12"),
        ({"width": 1, "value": "ci,mean+-ci"}, "needs .* inches even when split"),
        ({"latex_label": "a}", "caption": "A"}, "only letters"),
        ({"colums": "channels"}, "Did you mean columns"),
    ],
)
def test_a_bad_layout_writes_nothing(tmp_path, layout, cause):
    with pytest.raises(InputError, match=cause):
        published(study_of([result()]), tmp_path, **layout)
    assert not list(tmp_path.iterdir())


def test_only_its_own_stale_files_are_removed(tmp_path):
    publish(study_of([result("slot_cpsat")]), tmp_path, figures=False)
    assert (tmp_path / "slots.csv").exists()
    (tmp_path / "notes.csv").write_text("mine")
    publish(study_of([result()]), tmp_path, figures=False)
    assert not (tmp_path / "slots.csv").exists()
    assert (tmp_path / "notes.csv").read_text() == "mine"
