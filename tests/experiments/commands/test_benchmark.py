"""The benchmarks still run. No test looks at what they measure."""

from contextlib import chdir, redirect_stdout
from io import StringIO

import pytest

from experiments.benchmarks import TOPICS
from experiments.benchmarks.processes import Cost
from experiments.benchmarks.speed import artifact, sweeps
from experiments.benchmarks.speed.releases import Outcome, slips
from experiments.cli import main
from tests.conftest import ROOT


@pytest.mark.parametrize("topic", TOPICS)
@pytest.mark.usefixtures("no_workers")
def test_a_topic_prints_its_method_and_its_measurements(tmp_path, in_process, monkeypatch, topic):
    def run_here(folder, *arguments):
        """`releases` tries the real processes."""
        with chdir(folder), redirect_stdout(StringIO()):
            assert main(list(arguments)) == 0
        return Cost(1.0, 1.0)

    for module in (sweeps, artifact):
        monkeypatch.setattr(module, "run_mwfs", run_here)
    if topic == "releases" and not (ROOT / ".git").exists():
        pytest.skip("this is no git clone")
    page = tmp_path / "page.md"
    page.write_text("# Mine\n\n## Other\n\nKept.\n")
    against = ["--against", "HEAD"] * (topic == "releases")
    printed = in_process("benchmark", topic, "--quick", "--page", page, *against).stdout
    assert "\n- " in printed
    text = page.read_text()
    assert text.startswith(f"# Mine\n\n## Other\n\nKept.\n\n## {printed.splitlines()[0]}\n")
    assert text.count("\n| ") == printed.count("\n- ") - text.count("\n- ") + 1


@pytest.mark.parametrize(
    ("today", "listed"),
    [
        (Outcome(0.55, 100, 100), []),
        (Outcome(6, 100, 100), ["12.00× slower"]),
        (Outcome(0.5, 99, 99), ["worse in weight"]),
        (Outcome(0.5, 100, 101), ["worse in gap"]),
    ],
)
def test_a_slip_against_any_commit_is_listed(today, listed):
    assert list(slips(today, [Outcome(0.5, 100, 100), Outcome(6, 100, 110)])) == listed


def test_an_unknown_commit_is_refused_by_name(in_process):
    assert "'nowhere'" in in_process("benchmark", "releases", "--against=nowhere", code=2).stderr
