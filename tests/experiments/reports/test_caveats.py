"""Whatever qualifies a number shows in every medium, and versions are never pooled."""

import html
import io
import math
from dataclasses import replace

import pandas as pd
import pytest
from rich.console import Console

from experiments import latex_table, paired_comparison, ratio_figure, ratio_statistics, ratio_table
from experiments.reports import print_summary, publish
from experiments.reports.folder.study_files import remade
from experiments.reports.ledger.printing import print_ledger
from experiments.reports.options import TableOptions
from experiments.reports.spec import Spec
from mwfs import InputError
from tests.support.studies import FINDING_COLUMNS, compile_latex, result, study_of

NOTE = "The rows come from several versions of scipy (1.1, 1.2)."
SAID = (
    "Runs failed, and have no ratio: greedy (1 of 4).",
    "Runs were cut short by the time limit: improved (2 of 4).",
    "Of 4 optima, 1 stayed unproven.",
    "The seconds come from 2 machines",
    "The results of mine come from several versions of the code",
    "--where code=old or code=new.",
    NOTE,
)


def troubled():
    """`mine` was repaired, and only its smaller size was run again."""
    rows = []
    for requests in (20, 10):
        for seed in (0, 1):
            is_large, is_last = requests == 20, (requests, seed) == (20, 1)
            same = {"requests": requests, "seed": seed, "machine": f"m{seed}", "cut_short": False}
            same["optimum"] = (100, 110) if is_last else 100
            limited = {"cut_short": is_large, "seconds": 0.3 if is_large else 0.001}
            rows += [
                result("mine", 10 if is_large else 80, code="old" if is_large else "new", **same),
                result("greedy", None if is_last else 50, code="g", **same),
                result("improved", 100, code="i", **same | limited),
            ]
    study = study_of(rows)
    study.results.attrs["notes"] = [NOTE]
    findings = [
        (r.instance, r.row, "mine", "mine_bound", "violated" if r.code == "old" else "holds", 1, "")
        for r in study.results.query("algorithm == 'mine'").itertuples()
    ]
    return replace(study, notes=(NOTE,), findings=pd.DataFrame(findings, columns=FINDING_COLUMNS))


STUDY = troubled()
OPTIONS = TableOptions.parse({"rows": "algorithm", "value": "mean,seconds", "caption": "A."})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    publish(STUDY, folder := tmp_path_factory.mktemp("troubled"), OPTIONS, figures=False)
    return folder


def printed(printer, *options):
    console = Console(file=io.StringIO(), width=100)
    printer(STUDY, console, *options)
    return console.file.getvalue()


def test_every_medium_carries_every_caveat(folder):
    latex = (folder / "ratios.tex").read_text()
    figure = ratio_figure(STUDY.results, x="requests", y="seconds")
    media = {
        "terminal": printed(print_summary, OPTIONS),
        "Markdown": (folder / "ratios.md").read_text("utf-8"),
        "LaTeX": " ".join(line for line in latex.splitlines() if line[0] != "%").replace("{}", ""),
        "page": html.unescape((folder / "report.html").read_text("utf-8")).partition("<nav")[0],
        "figure": figure.get_supxlabel(),
        "caption": figure.get_label(),
        "statistics": " ".join(ratio_statistics(STUDY.results).attrs["notes"]),
    }
    for medium, text in media.items():
        assert [each for each in SAID if each not in " ".join(text.split())] == [], medium
    compared = (folder / "comparison.md").read_text("utf-8")
    assert [each for each in SAID if each not in compared] == list(SAID[2:4])
    compile_latex(latex, folder, "twocolumn")


def test_a_time_that_is_only_the_limit_is_a_lower_bound_and_never_the_best():
    options = {"columns": "requests", "value": "seconds", "algorithms": "greedy,improved"}
    assert ratio_table(STUDY.results, **options).loc["improved"].tolist() == ["0.0010", "≥0.30‡"]
    slower = STUDY.results.assign(seconds=STUDY.results["seconds"].replace(0.3, 0.002))
    assert latex_table(slower, bold=True, **options).count("textbf") == 1
    figure = ratio_figure(STUDY.results, x="requests", y="seconds", algorithms="improved")
    marks = [(text.get_text(), *text.xy) for text in figure.axes[0].texts]
    assert marks == [("‡", 20, 0.3), ("", 20, 0.3)]


def test_two_versions_stand_apart_everywhere(folder):
    ratios = pd.read_csv(folder / "ratios.csv").set_index("algorithm")
    assert ratios.loc["mine", ["code", "mean_lower"]].to_numpy().tolist() == [
        ["old", 10],
        ["new", 1.25],
    ]
    assert "did not all run on the same instances" in (folder / "ratios.md").read_text("utf-8")
    assert "same instances" not in str(ratio_table(STUDY.results).attrs["notes"])
    assert ratios["cut_short"].tolist() == [0, 2, 0, 0]
    pairs = paired_comparison(STUDY.results, algorithms="mine,improved")
    assert pairs[["second", "second_code", "pairs"]].to_numpy().tolist() == [
        ["mine", "old", 2],
        ["mine", "new", 2],
    ]
    claims = pd.read_csv(folder / "claims.csv").set_index("claim")
    assert claims.loc["mine_bound", ["code", "status"]].to_numpy().tolist() == [
        ["new", "holds"],
        ["old", "violated"],
    ]
    assert "mine_bound@old" in printed(print_ledger)
    page = (folder / "report.html").read_text("utf-8")
    assert "mine@new</dt>\n<dd><p>On 2 instances, its mean ratio is 1.250" in page


def test_a_version_is_named_until_one_is_kept_by_its_code():
    def names(**options):
        return ratio_table(STUDY.results, rows="algorithm", value="mean", **options).index.tolist()

    assert names(where={"code": "new"}) == ["greedy", "improved", "mine"]
    assert names(where={"requests": 10}, labels={"mine": "Ours"})[-1] == "Ours@new"
    assert names(algorithms="mine@old,greedy", labels={"mine@old": "Old"}) == ["Old", "greedy"]
    with pytest.raises(InputError, match="several versions: name mine@new"):
        names(baseline="mine")


def test_a_report_is_made_again_from_its_record(folder):
    files, is_known = remade(STUDY, folder)
    assert is_known
    assert {"ratios.tex", "progress.csv", "report.html"} < set(files)
    for name, content in files.items():
        expected = content if isinstance(content, bytes) else content.encode()
        assert (folder / name).read_bytes() == expected, name


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_text_and_huge_numbers_break_nothing(tmp_path):
    rows = [
        result(weight=weight, optimum=1e150, seed=seed, bound=1e300, **{"extras.n": recorded})
        | {"params.k": "1" * 400 + "/3" * seed, "message": "\x1b[2J"}
        for seed, (weight, recorded) in enumerate([(1e150, 1e308), (1e-150, -math.inf)])
    ]
    rows += [result(seed=seed, **{"extras.n": 1.7e308}) for seed in (2, 3)]
    odd = "K\udcf6ln\x1b[2J"
    study = replace(study_of(rows, ["params.k"]), notes=(odd,))
    given = {"labels": {"greedy": odd}, "caption": odd, "value": "mean+-ci,extras.n+-sd,geomean"}
    publish(study, tmp_path, TableOptions.parse(given), formats=("png",))
    for name in ("ratios.md", "ratios.tex", "report.html"):
        assert "\x1b" not in (text := (tmp_path / name).read_text("utf-8"))
        assert "udcf6ln" in text


def test_a_spec_may_hold_no_break_spaces(tmp_path):
    text = "tables:\n  a:\n    rows: requests, channels\n    caption: A b\n"
    (path := tmp_path / "a.yaml").write_text(text.replace(" ", "\xa0"), "utf-8")
    assert Spec.read(path).tables["a"].rows == ("requests", "channels")
