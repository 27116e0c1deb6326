import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

import mwfs
from mwfs import Instance, formats
from tests.support.claims import hub_over_five_cycle, star

PLUGIN = """
import mwfs

@mwfs.algorithm(bound=lambda mu, channels: 1.5 * mu)
def heaviest(instance):
    return {}
"""
HEAVIEST = PLUGIN.format("[int(instance.weights.argmax())]")


def commands_in(note):
    lines = [line for line in note.read_text().splitlines() if line and not line.startswith("#")]
    return [shlex.split(line)[1:] for line in lines]


@pytest.mark.usefixtures("no_workers")
def test_a_false_bound_from_the_sweep_to_its_repair(in_process, tmp_path, monkeypatch):
    plugin, out = tmp_path / "mine.py", tmp_path / "it's $HOME"
    plugin.write_text(HEAVIEST)
    keys = ["requests=15", "seeds=2", "figures=false", "output=out", "plugins=[mine.py]"]
    ran = in_process("run", *keys, "algorithms=[heaviest,light_ordering]", code=1)
    assert "heaviest_bound" in ran.stdout
    assert "mwfs verify" in ran.stderr
    (tmp_path / "out").rename(out)
    table = pd.read_csv(out / "claims.csv", index_col="claim")
    assert (table.loc["heaviest_bound", "violated"], table.loc["theorem_3_1", "holds"]) == (2, 2)
    assert table.loc["theorem_4_1", "status"] == "never tested"

    full = in_process("verify", out, code=1).stdout
    assert all(claim in full for claim in table.index)
    assert "heaviest" not in in_process("verify", out, "--claim", "theorem_3_1").stdout
    assert "theorem_3_1" not in in_process("verify", out, "--brief", code=1).stdout
    assert "theorem_3_1" in in_process("verify", out, "--claim", "theorem_31", code=2).stderr

    closest = table.loc["heaviest_bound"]
    again, on_solution = commands_in(out / "violations" / f"{closest['closest_instance']}.txt")
    monkeypatch.chdir(out)
    shown = in_process(*again, code=1).stdout
    assert f"{closest['closest']:.3f}  {closest['closest_instance']}" in shown

    # The repaired plug-in passes, and the solution that it gave before still does not.
    repaired = tmp_path / "repaired.py"
    repaired.write_text("import baselines" + PLUGIN.format("baselines.exact(instance)"))
    for words, code in ((again, 0), (on_solution, 1)):
        in_process(*(repaired if word == str(plugin) else word for word in words), code=code)


def test_a_file_is_checked_against_every_claim(in_process):
    formats.write_instance(hub_over_five_cycle(), "hub.json")
    shown = in_process("verify", "hub.json").stdout
    assert "light_ordering: weight 1, optimum 4, μ 2, bound 4\n" in shown
    assert "heavy_ordering: no request is in its scope" in shown
    assert "improved_bound" in shown
    assert " 0 violated, 0 undecided" in shown


def test_a_claim_brings_its_algorithms(in_process):
    formats.write_instance(hub_over_five_cycle(), "hub.json")
    shown = in_process("verify", "hub.json", "--claim", "claim_3_2").stdout
    assert "light_ordering: " in shown
    assert "light_orientation: " in shown
    assert "general" not in shown
    assert "Claims: 1 held" in shown


def test_any_format_of_solve_will_do(in_process):
    Path("path.col").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    shown = in_process("verify", "path.col", "--demand", "1/2", "-a", "light_ordering").stdout
    assert "optimum 3" in shown


def test_an_instance_without_requests(in_process):
    formats.write_instance(Instance.from_conflicts([]), "empty.json")
    assert "Claims: 0 held" in in_process("verify", "empty.json").stdout


@pytest.mark.parametrize(
    ("body", "message"), [("1 / 0", "ZeroDivisionError"), ("range(13)", "invalid schedule")]
)
def test_a_failing_plugin_is_named(in_process, body, message):
    formats.write_instance(star(1), "star.json")
    Path("mine.py").write_text(PLUGIN.format(body))
    done = in_process("verify", "star.json", "--plugin", "mine.py", "-a", "heaviest", code=1)
    assert "heaviest" in done.stderr
    assert message in done.stderr


def test_a_solution_counts_only_if_it_is_valid(in_process):
    formats.write_instance(star(1), "star.json")
    solution = json.loads(formats.solution_to_json(star(1), mwfs.heavy_ordering(star(1))))
    Path("other.json").write_text(json.dumps(solution | {"algorithm": "light_ordering"}))
    done = in_process("verify", "star.json", "--solution", "other.json", code=2)
    assert "not by light_ordering" in done.stderr
    solution["schedule"].pop()
    Path("short.json").write_text(json.dumps(solution))
    done = in_process("verify", "star.json", "--solution", "short.json", code=1)
    assert "invalid schedule" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "does not exist"),
        (["."], "mwfs run"),
        ([".", "-a", "exact"], "--algorithm is for an instance file"),
        ([".", "--channels", "0"], "--channels is for an instance file"),
        (["broken.json"], "broken.json"),
        (["star.json", "-a", "exakt"], "exact"),
        (["star.json", "--claim", "theorem_9"], "no claim 'theorem_9'"),
        (["star.json", "--plugin", "none.py"], "none.py"),
        (["star.json", "--solution", "none.json"], "none.json"),
        (["star.json", "--time-limit", "0"], "positive"),
        (["star.json", "--optimum-time-limit", "nan"], "positive"),
    ],
)
def test_bad_input(in_process, arguments, message):
    formats.write_instance(star(1), "star.json")
    Path("broken.json").write_text("{")
    assert message in in_process("verify", *arguments, code=2).stderr
