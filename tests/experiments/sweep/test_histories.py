"""Whatever was run, edited, killed, damaged and merged before, a study says what happened."""

import random
import shutil
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache

import pytest

from experiments import ratio_statistics
from experiments.configs.composing import compose_jobs
from experiments.configs.jobs import plans_of
from experiments.configs.run import RunConfig
from experiments.store import log
from experiments.store.index import Store
from experiments.store.loading import study_in
from experiments.sweep.start import run_sweep

PLUGIN = """\
import mwfs
{comment}
@mwfs.algorithm
def edited(instance):
    return [{version}]

@mwfs.algorithm
def patient(instance, time_limit):
    return [int(time_limit) // 10]
"""
SIZES, LIMITS, NAMES = (4, 5), (10, 20), ("edited", "patient", "exact")
KEYS = ("requests=4,5", "time_limit=10,20", "algorithms=[edited,patient,exact]")
HISTORIES = 10


@cache
def whole_plan(path, text):
    """Each sweep of a history is a part of this one, which spares composing it."""
    composition = _composition(path)
    return plans_of(composition, "mwfs run")[0]


@cache
def _composition(path):
    return compose_jobs("run", ["-m", *KEYS, f"plugins=[{path}]"], RunConfig)


class Desk:
    """One person's folder, with the state of their plug-in and what they last asked for."""

    def __init__(self, folder, plugin):
        self.folder, self.plugin = folder, plugin
        self.version, self.comment, self.is_damaged = 0, "", False
        self.ever_shown, self.computed = set(), Counter()

    def run(self, workers, versions, asked, steps=float("inf")):
        sizes, limit, names, seeds = asked
        text = PLUGIN.format(version=self.version, comment=self.comment)
        self.plugin.write_text(text)
        plan = whole_plan(self.plugin, text)
        jobs = [
            replace(job, spec=replace(spec, seed_count=seeds, calls=calls))
            for job in plan.jobs
            if (spec := job.spec).parameters["requests"] in sizes
            and spec.settings["time_limit"] == limit
            and (calls := tuple(call for call in spec.calls if call.algorithm in names))
        ]
        for call in plan.jobs[0].spec.calls:
            if call.algorithm == "edited":
                assert versions.setdefault(call.version, self.version) == self.version
        workers.steps_left, workers.computed[:] = steps, []
        with Store(self.folder) as store, suppress(KeyboardInterrupt):
            run_sweep(replace(plan, folder=self.folder, jobs=jobs).continuing(store), store)
        for digest, call in workers.computed:
            limit = call.time_limit if call.algorithm == "patient" else None
            self.computed[digest, call.algorithm, call.code, limit] += 1

    def damage(self, rng):
        if files := log.files_in(self.folder / "store"):
            content = bytearray((file := rng.choice(files)).read_bytes())
            content[rng.randrange(len(content))] ^= rng.randrange(1, 256)
            file.write_bytes(content)
            self.is_damaged = True


def random_request(rng):
    sizes, names = (rng.sample(all_, rng.randint(1, len(all_))) for all_ in (SIZES, NAMES))
    return sizes, rng.choice(LIMITS), names, rng.randint(1, 2)


def opened(versions, *folders):
    """The study, of which each weight is what its row's code gives under its row's limit."""
    study = study_in(Store(*folders))
    assert study.results["row"].is_unique
    for row in study.results.itertuples():
        if row.algorithm != "exact":
            chosen = versions[row.code] if row.algorithm == "edited" else int(row.time_limit) // 10
            assert row.weight == study.instance(row.instance).weights[chosen]
    return study


def named_by(study):
    return {*study.results["row"], *study.left_out["row"]}


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    return tmp_path_factory.mktemp("code") / "mine.py"


@pytest.mark.parametrize("seed", range(HISTORIES))
def test_a_history_ends_as_a_new_folder_does(seed, tmp_path, plugin, no_workers):
    rng, versions = random.Random(seed), {}
    mine, theirs, new = (Desk(tmp_path / name, plugin) for name in ("mine", "theirs", "new"))
    for _ in range(6):
        desk = rng.choice([mine, mine, theirs])
        match rng.choice(["edit", "edit", "comment", "damage", "copy", "nothing"]):
            case "edit":
                desk.version = 1 - desk.version
            case "comment":
                desk.comment = "" if desk.comment else "# A remark."
            case "damage":
                desk.damage(rng)
            case "copy" if mine.folder.exists():
                # As git merges two clones.
                shutil.copytree(mine.folder, theirs.folder, dirs_exist_ok=True)
                theirs.is_damaged |= mine.is_damaged
        steps = rng.choice([float("inf"), float("inf"), rng.randrange(12)])
        desk.run(no_workers, versions, random_request(rng), steps)
        study = opened(versions, desk.folder)
        desk.ever_shown |= set(study.results["row"])
        assert desk.is_damaged or desk.ever_shown <= named_by(study)

    sizes, _, names, seeds = last = random_request(rng)
    new.version = mine.version
    for desk in (mine, new):
        desk.run(no_workers, versions, last)
    assert mine.is_damaged or set(mine.computed.values()) == {1}

    own, fresh = opened(versions, mine.folder), opened(versions, new.folder).results
    asked = own.results.query(f"requests in {sizes} and algorithm in {names} and seed < {seeds}")
    assert comparable(asked).equals(comparable(fresh))

    merged = opened(versions, mine.folder, theirs.folder)
    for study in (own, opened(versions, theirs.folder)):
        assert set(study.results["row"]) <= set(merged.results["row"])
    statistics = ratio_statistics(merged.results, "algorithm")
    shown = merged.results.groupby(["algorithm", "code"]).size()
    assert sorted(statistics["runs"]) == sorted(shown)
    assert len(versions) <= 2


def comparable(results):
    return results.drop(columns=["seconds", "network_id"]).sort_values("row").reset_index(drop=True)
