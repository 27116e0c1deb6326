"""A researcher's own algorithms in `run`, `solve` and `verify`."""

import json
import shlex

import pytest

from experiments import load_study
from experiments.plugins.catalogue import plugin_algorithms
from mwfs import InputError, formats
from tests.support.claims import star
from tests.support.sweeps import SMALL, take_notes, write_plugin

TOP = """
    from fractions import Fraction

    @mwfs.algorithm(bound=lambda mu, channels, share: 1 / share)
    def top(instance, rank=1, share=Fraction(1, 100)):
        note(f"top{rank}")
        mwfs.record(skipped=rank - 1)
        return [(-instance.weights).argsort(kind="stable")[rank - 1]]

    @mwfs.algorithm
    def plain(instance):
        note("plain")
        return [0]
"""


@pytest.mark.usefixtures("no_workers")
def test_parameters_are_swept_stored_and_given_back(tmp_path, in_process, no_tables):
    sweep = ("run", "-m", *SMALL, write_plugin(tmp_path, TOP), "algorithms=[top,plain]", "seeds=1")
    assert "3 of 3 rows" not in in_process(*sweep, "+params.rank=1,2").stderr
    assert take_notes(tmp_path) == ["plain", "top1", "top2"]
    # The default is the same cell as the value 1.
    assert "2 of 2 rows are already stored" in in_process(*sweep).stderr
    results = load_study("out")
    assert list(results["params.rank"].fillna(0)) == [1, 0, 2]
    assert list(results["extras.skipped"].fillna(-1)) == [0, -1, 1]
    assert results["weight"][0] > results["weight"][2]

    in_process("extract", "out", results["row"][2], "-o", "case")
    solve = ("solve", "case/instance.json", "--plugin", "mine.py", "-a", "top", "--json")
    assert (
        json.loads(in_process(*solve, "--param", "rank=2").stdout)["weight"] == results["weight"][2]
    )
    assert "Did you mean rank?" in in_process(*solve, "--param", "rnak=2", code=2).stderr
    assert "Did you mean rank?" in in_process(*sweep, "+params.rnak=2", code=2).stderr
    assert "+params.rank=" in in_process(*sweep, "params.rank=2", code=2).stderr

    # The command of a violation must carry the values, or it would find the bound to hold.
    done = in_process(*sweep, "+params.rank=2", "+params.share=2/3", code=1)
    command = next(line for line in done.stderr.splitlines() if "mwfs verify" in line)
    assert "violated on" in in_process(*shlex.split(command)[1:], code=1).stdout

    write_plugin(tmp_path, TOP.replace("rank=1", "rank=3"))
    assert "tells apart the versions of top" in in_process(*sweep).stderr
    codes = load_study("out").groupby("params.rank")["code"].first()
    assert codes[1] == codes[2] != codes[3]


def test_a_rebuilt_program_and_recompute_replace_stored_results(tmp_path, in_process, no_tables):
    source = """
        program = mwfs.program("./heur")

        @mwfs.algorithm
        def untracked(instance):
            return [int(open("choice").read())]
    """
    sweep = (
        "run",
        *SMALL,
        write_plugin(tmp_path, source),
        "algorithms=[heur,untracked]",
        "seeds=1",
    )

    def weights(choice, *keys):
        (tmp_path / "heur").write_text(f"#!/bin/sh\necho '[{choice}]'\n")
        (tmp_path / "heur").chmod(0o755)
        (tmp_path / "choice").write_text(str(choice))
        in_process(*sweep, *keys)
        return list(load_study("out").sort_values("algorithm")["weight"])

    first, _ = weights(0)
    second, stale = weights(1)
    assert second != first == stale
    assert weights(1, "recompute=[untracked]") == weights(1) == [second, second]
    assert "Did you mean untracked?" in in_process(*sweep, "recompute=untraked", code=2).stderr


def test_mu_is_measured_on_the_ordering_that_an_algorithm_declares(tmp_path, in_process, no_tables):
    source = """
        def hub_last(instance):
            return instance.ordering[::-1]

        claim = {"bound": lambda mu, channels: 2 * mu}

        @mwfs.algorithm(ordering=hub_last, **claim)
        def declared(instance):
            return mwfs.light_ordering(instance)

        @mwfs.algorithm(**claim)
        def hidden(instance):
            return mwfs.light_ordering(instance.with_ordering(hub_last(instance)))
    """
    # With the hub last, μ is 12 and the variant takes little. With it first, μ is 1.
    formats.write_instance(star("1/2"), tmp_path / "star.json")
    sweep = ("run", "instances=star.json", write_plugin(tmp_path, source), "figures=false")
    done = in_process(*sweep, "algorithms=[declared,hidden]", "output=out", code=1)
    results = load_study("out").set_index("algorithm")
    assert results["weight"].nunique() == 1
    assert list(results["mu"]) == [12, 1]
    assert list(results["verdict"]) == ["holds", "violated"]
    said = " ".join(done.stdout.split())
    assert "μ = 1 was measured on the ordering given with the instance" in said
    assert "must declare it with ordering=" in said
    in_process("verify", "star.json", "--plugin", "mine.py", "-a", "declared")

    # A better optimum makes another worker judge the stored run again.
    in_process(*sweep, "algorithms=[declared]", "output=again", "optimum_time_limit=1e-9")
    in_process(*sweep, "algorithms=[declared]", "output=again")
    assert list(load_study("again")["mu"]) == [12]


def test_global_generators_pools_and_printed_output(tmp_path, in_process):
    source = """
        import multiprocessing, random
        import numpy as np

        @mwfs.algorithm
        def lucky(instance):
            mwfs.record(plain=random.random(), numpy=np.random.random())
            return [0]

        def negated(weight):
            return -weight

        @mwfs.algorithm
        def pooled(instance):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                return [np.argmin(pool.map(negated, instance.weights.tolist()))]

        @mwfs.algorithm
        def fails(instance):
            print("reached step 7")
            raise ValueError("lost")
    """
    sweep = ("run", "-m", *SMALL, write_plugin(tmp_path, source, "my-algorithms.v2.py"))
    in_process(*sweep, "algorithms=[pooled,fails]", "seeds=1", "time_limit=100", code=1)
    pooled, fails = load_study("out").to_dict("records")
    assert pooled["status"] == "ok"
    assert "ValueError: lost" in fails["message"]
    assert "reached step 7" in fails["message"]

    in_process(*sweep, "algorithms=[lucky]", "seeds=2", "algorithm_seed=0,1", "output=lucky")
    drawn = load_study("lucky").groupby("algorithm_seed")[["extras.plain", "extras.numpy"]]
    assert (drawn.nunique() == 1).all(axis=None)
    assert (drawn.first().nunique() == 2).all()


FACTORY = """
    def make(k, **options):
        @mwfs.algorithm(**options)
        def nth(instance):
            return [k]
        return nth
"""


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("a, b = make(0, name='a'), make(1, name='b')", ["a", "b"]),
        ("for k in (0, 1):\n        make(k, name=f'n{k}')", ["n0", "n1"]),
        ("a = b = make(0)", ["nth"]),
        ("a, b = make(0), make(1)", None),
        ("a = make(0); a = make(1)", None),
    ],
)
def test_no_algorithm_of_a_factory_is_lost(tmp_path, source, names):
    write_plugin(tmp_path, f"{FACTORY}\n    {source}\n")
    if names is None:
        with pytest.raises(InputError, match=r"two algorithms named nth.*name="):
            plugin_algorithms([str(tmp_path / "mine.py")])
    else:
        assert list(plugin_algorithms([str(tmp_path / "mine.py")])) == names


def test_a_plug_in_may_import_another_but_not_repeat_its_name(tmp_path):
    write_plugin(tmp_path, FACTORY + "\n    first = make(0)\n", "with_factory.py")
    write_plugin(tmp_path, "from with_factory import first", "importing.py")
    write_plugin(tmp_path, "from with_factory import make\nsecond = make(1)", "repeating.py")
    first, importing, repeating = (
        str(tmp_path / f"{name}.py") for name in ("with_factory", "importing", "repeating")
    )
    assert list(plugin_algorithms([first, importing])) == ["nth"]
    assert list(plugin_algorithms([importing, first])) == ["nth"]
    with pytest.raises(InputError, match="both define algorithms named nth"):
        plugin_algorithms([first, repeating])
