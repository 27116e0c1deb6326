import json
from pathlib import Path

import psutil
import pytest

import mwfs
from experiments.benchmarks.speed import reading
from tests.support.cases import CASES
from tests.support.published import INDEPENDENCE_NUMBERS

TABLES = ("links.csv", "--nodes", "nodes.csv", "--radius", "1.5")


@pytest.fixture(autouse=True)
def _files(tmp_path):
    (tmp_path / "links.csv").write_text("id,from,to,demand,weight\np,a,b,2/3,5\nq,c,d,50%,2.5\n")
    (tmp_path / "nodes.csv").write_text("id,x,y\na,0,0\nb,1,0\nc,2,0\nd,3,0\n")


def plugin(tmp_path, body, top=""):
    source = f"import mwfs\n{top}\n@mwfs.algorithm\ndef mine(instance):\n    {body}\n"
    (tmp_path / "mine.py").write_text(source)
    return "solve", *TABLES, "--plugin", "mine.py", "-a", "mine"


@pytest.mark.parametrize(
    ("options", "weight"),
    [
        ((), 5),
        (("--channels", 2), 7.5),
        (("--radius", 0.5), 7.5),
        (("--demand", "1/2"), 7.5),
        (("--radius", 0.9, "--interference", "unidirectional"), 7.5),
        (("-a", "light_ordering"), 2.5),
    ],
)
def test_options_shape_the_answer(in_process, options, weight):
    assert json.loads(in_process("solve", *TABLES, *options, "--json").stdout)["weight"] == weight


def test_the_summary_shows_the_verdict_and_the_schedule(in_process):
    rows = [line.split() for line in in_process("solve", *TABLES).stdout.splitlines()]
    for row in (["status", "optimal"], ["weight", "5"], ["p", "a", "b", "0", "0", "2/3"]):
        assert row in rows


def test_slots_reach_the_slot_model(in_process):
    mwfs.write_instance(CASES["petersen"].instance, "petersen.json")
    done = in_process("solve", "petersen.json", "-a", "slot_cpsat", "--slots", 3, "--json")
    solution = json.loads(done.stdout)
    assert (solution["weight"], solution["status"]) == (13, "feasible")
    assert "exact does not use --slots" in in_process("solve", *TABLES, "--slots", 3).stderr


@pytest.mark.parametrize("name", ["best.json", "best.csv"])
def test_a_saved_solution_passes_check(in_process, name):
    in_process("solve", *TABLES, "--channels", 2, "--output", name)
    checked = in_process("check", TABLES[0], name, *TABLES[1:], "--channels", 2)
    assert checked.stdout.startswith("valid: 2 of 2 requests, weight 7.5")
    in_process("check", *TABLES, name, "--channels", 1, code=1)


def test_a_plot_is_drawn(in_process):
    in_process("solve", *TABLES, "--plot", "best.svg")
    assert "<svg" in Path("best.svg").read_text()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("-a", "best"), "there is no algorithm 'best'"),
        (("--time-limit", "0"), "time_limit must be a positive number"),
        (("--slots", "1000000000"), "slots must be from 1"),
        (("--channels", "two"), "invalid int value"),
        (("--output", "links.csv"), "it is an input"),
        (("--output", "best.txt"), "must end in .json or .csv"),
        (("--plot", "absent/best.png"), "there is no folder"),
        (("--plugin", "absent.py"), "absent.py is not a file"),
    ],
)
def test_bad_arguments_are_refused_before_solving(in_process, options, words):
    before = Path("links.csv").read_text()
    done = in_process("solve", *TABLES, *options, code=2)
    assert words in done.stderr
    assert (done.stdout, Path("links.csv").read_text()) == ("", before)


def test_json_is_alone_on_standard_output_whatever_a_plugin_prints(command, tmp_path):
    top = "import atexit, ctypes, os, sys\nprint('loaded')\natexit.register(print, 'farewell')"
    body = (
        "print('python'); os.system('echo child'); ctypes.CDLL(None).puts(b'library'); "
        "print('original', file=sys.__stdout__); return [1]"
    )
    done = command(*plugin(tmp_path, body, top), "--json")
    assert json.loads(done.stdout)["selected"] == ["q"]
    assert {"loaded", "python", "child", "library", "original", "farewell"} <= {
        *done.stderr.split()
    }


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return 1 / 0", "mine failed: ZeroDivisionError: division by zero (mine.py, line 5)"),
        ("raise SystemExit(0)", "mine failed: SystemExit"),
        ("return [0, 1]", "invalid schedule: mine: "),
        ("return [9]", "position 9 is selected"),
    ],
)
def test_a_failing_plugin_is_named(in_process, tmp_path, body, words):
    done = in_process(*plugin(tmp_path, body), "--json", code=1)
    assert words in done.stderr
    assert done.stdout == ""


def test_a_plugin_that_overruns_is_stopped_with_its_child(command, tmp_path):
    body = "print('child', subprocess.Popen(['sleep', '300']).pid); time.sleep(300)"
    done = command(*plugin(tmp_path, body, "import subprocess, time"), "--time-limit", 1, code=1)
    assert "mine was stopped" in done.stderr
    child = int(done.stderr.split("child ")[1].split()[0])
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("graph", INDEPENDENCE_NUMBERS)
def test_published_graphs_solve_as_they_are(in_process, shared, graph):
    done = in_process("solve", shared / "data/graphs" / graph, "--json")
    solution = json.loads(done.stdout)
    assert (solution["weight"], solution["status"]) == (INDEPENDENCE_NUMBERS[graph], "optimal")


@pytest.mark.parametrize(
    ("files", "requests"),
    [
        ("nyc_mesh/links.csv --nodes nyc_mesh/nodes.csv", 387),
        ("freifunk_leipzig/links.csv --nodes freifunk_leipzig/nodes.csv", 230),
        ("intel_lab/mote_locs.txt", 99),
    ],
)
def test_published_networks_solve_as_they_are(in_process, shared, files, requests):
    paths = [word if word == "--nodes" else shared / "data" / word for word in files.split()]
    assert "optimal" in in_process("solve", *paths, "--output", "best.json").stdout
    assert f" of {requests} requests" in in_process("check", *paths, "best.json").stdout


@pytest.mark.skipif(not psutil.LINUX, reason="other systems do not enforce the cap")
def test_a_crowd_on_one_spot_is_refused_under_a_memory_cap(tmp_path):
    crowd = reading.oversized_inputs(tmp_path)[0]
    done, _ = reading.solve_capped(tmp_path, *crowd.arguments)
    assert done.returncode == 2
    assert "too many conflicting pairs" in done.stderr
