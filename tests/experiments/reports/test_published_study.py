"""`make reports`, with one small stored sweep standing in for every part."""

import hashlib
import re
import shutil

import pandas as pd
import pytest

from experiments import load_study
from experiments.configs.composing import compose_jobs
from experiments.configs.run import RunConfig
from experiments.evaluation import __main__ as evaluation
from experiments.evaluation import document
from experiments.evaluation.parts import REAL_NETWORKS, parts_of_study
from experiments.reports.figures import style
from tests.support.studies import ATLAS


def test_the_presets_cover_what_the_study_promises(tmp_path):
    parts = parts_of_study(tmp_path, trial=False)
    jobs = [
        job for part in parts for job in compose_jobs("run", part.arguments[1:], RunConfig).jobs
    ]
    assert all(job.confirm for job in jobs)
    assert len({job.suite for job in jobs} - {None}) == 7 + 8
    assert min(job.seed_range.start for job in jobs) >= 1000
    drawn = [job for job in jobs if not job.suite]
    assert min(job.seeds for job in drawn) >= 30
    assert {20, 1000} <= {job.requests for job in drawn}
    assert {1, 8} <= {job.channels for job in drawn}
    for group in ("interference", "demands"):
        assert len({getattr(job, group)["name"] for job in drawn}) == 4


@pytest.fixture
def stand_in(stored, tmp_path, monkeypatch):
    """Figures are built but not rendered."""

    def run(part, stores, workers):
        shutil.copytree(stored / "store", part.folder(stores) / "store")
        return 0

    own = load_study(stored).assign(suite="grid")
    general = own[own["algorithm"] == "general_ordering"]
    others = ("threshold_ordering", "threshold_orientation", "general_sorted", "general_least_blin")
    copies = (general.assign(algorithm=name, row=general["row"] + name) for name in others)
    results = pd.concat([own, *copies], ignore_index=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(evaluation, "_run", run)
    monkeypatch.setattr(evaluation, "_check", lambda *_: 0)
    # The progress figure reads the folder, which has only the sweep's own rows.
    monkeypatch.setattr(
        document, "load_study", lambda first, *_: own if "saturated" in first.name else results
    )
    monkeypatch.setattr(style, "render", lambda figure, suffix: b"")


def test_the_published_page_is_whole(stand_in, stored, tmp_path):
    for name in ("data/nyc_mesh/nodes.csv", "data/nyc_mesh/links.csv", "reports/atlas/atlas.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(ATLAS)
    assert evaluation.main(["--data", str(tmp_path / "data")]) == 0
    page = (tmp_path / "reports/README.md").read_text("utf-8")

    targets = re.findall(r"\]\((?!https:|#)([^)]+)", page)
    assert len(targets) > 8
    assert [name for name in targets if not (tmp_path / "reports" / name).exists()] == []
    headings = {heading.lower() for heading in re.findall(r"^#+ (.*)", page, re.MULTILINE)}
    assert set(re.findall(r"\]\(#([^)]+)", page)) <= headings
    assert not re.search(r"\bnan\b|<NA>", page)
    assert str(tmp_path) not in page
    assert "network.nodes=DATA/nyc_mesh/nodes.csv" in page
    assert all(network.source in page for network in REAL_NETWORKS)
    assert "Left out: exact, " in page
    assert f"begins with `{hashlib.sha256(ATLAS.encode()).hexdigest()[:16]}`" in page

    results = pd.read_parquet(stored / "results.parquet")
    assert f"{len(results)} runs on 4 instances of 8 to 12 requests" in page
    greedy = results[results["algorithm"] == "greedy"]
    assert f"{(greedy['opt_upper'] / greedy['weight']).mean():.3f} for greedy" in page


@pytest.mark.parametrize(("step", "code"), [("_run", 130), ("_check", 1)])
def test_an_unfinished_or_faulty_study_is_not_published(
    stand_in, tmp_path, monkeypatch, step, code
):
    monkeypatch.setattr(evaluation, step, lambda *_: code)
    assert evaluation.main([]) == code
    assert not (tmp_path / "reports").exists()
