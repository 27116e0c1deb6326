"""`mwfs hunt`: search for an algorithm's worst instance."""

import logging
import math
import re
import threading
from collections import Counter
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path

from experiments.configs.composing import Composition, compose_jobs
from experiments.configs.hunt import HuntConfig
from experiments.configs.hunt_question import question_of
from experiments.configs.hunt_space import read_start, space_of
from experiments.configs.output import check_output
from experiments.execution.limits import default_memory_limit
from experiments.hunt.jobs import HuntJob, HuntReport
from experiments.hunt.question import HuntQuestion
from experiments.plugins.fingerprints import fingerprint
from experiments.plugins.parameters import check_parameter_names

# Hydra keeps these names for the config groups of `run`, whose users will try them here.
_SPELLINGS = {"demands": "demand_class", "interference": "geometry"}

_notices = logging.getLogger("mwfs")


def main(argv: list[str]) -> int:
    code = 0
    with closing(run_hunts(*plan_hunts(argv))) as reports:
        for report in reports:
            print(report.text, flush=True)
            code = code if report.is_clean else 1
    return code


def plan_hunts(argv: list[str]) -> tuple[list[HuntJob], int]:
    """The hunts, and how many run at once."""
    for group, key in _SPELLINGS.items():
        argv = [re.sub(f"^{group}=", f"{key}=", argument) for argument in argv]
    plan = compose_jobs("hunt", argv, HuntConfig)
    jobs = list(_jobs(plan))
    if plan.launcher is not None:
        _notices.warning("hunts do not use Hydra's launcher: workers=N runs N of them at once")
    return jobs, min(len(jobs), plan.jobs[0].workers)


def _jobs(plan: Composition[HuntConfig]) -> Iterator[HuntJob]:
    """Each with a folder of its own. A hunt that lacks a swept parameter runs once."""
    questions = [question_of(config) for config in plan.jobs]
    algorithms = [algorithm for question in questions for algorithm in question.algorithms]
    check_parameter_names(algorithms, {name for config in plan.jobs for name in config.params})
    folders = [_folder(*pair) for pair in zip(plan.jobs, questions, strict=True)]
    sharers, labels, seen = Counter(folders), Counter[Path](), list[HuntConfig]()
    for given, question, overrides, folder in zip(
        plan.jobs, questions, plan.labels, folders, strict=True
    ):
        used = {name for algorithm in question.algorithms for name in algorithm.defaults}
        config = replace(given, params={k: v for k, v in given.params.items() if k in used})
        if config.params != given.params and config in seen:
            continue
        seen.append(config)
        if sharers[folder] > 1:
            unused = tuple(f"params.{name}=" for name in given.params.keys() - used)
            words = (override.lstrip("+") for override in overrides)
            label = ",".join(word for word in words if not word.startswith(unused))
            folder /= re.sub(r"[^\w=,.+-]", "_", label)[:100] or "job"
            labels[folder] += 1
            if labels[folder] > 1:
                folder = folder.with_name(f"{folder.name},{labels[folder]}")
        check_output(folder)
        yield _job(config, question, folder)


def _job(config: HuntConfig, question: HuntQuestion, folder: Path) -> HuntJob:
    start = read_start(config, question)
    space = space_of(config, question, start)
    decided = {"channels": space.channels, "mu": space.mu, "requests": space.requests}
    return HuntJob(
        algorithm=question.algorithm.name,
        against=config.against,
        claim=config.claim,
        plugins=config.plugins,
        params=config.params,
        settings=question.settings,
        space=space,
        start=start,
        seconds=config.time_limit,
        calls=config.calls or math.inf,
        stop_at=config.stop_at or math.inf,
        seed=config.seed,
        folder=folder,
        config=asdict(config) | decided | {"geometry": space.model},
    )


def _folder(config: HuntConfig, question: HuntQuestion) -> Path:
    if config.output:
        return Path(config.output).expanduser()
    name = re.sub(r"[^\w.+-]", "_", config.claim or question.algorithm.name)
    digest = fingerprint(repr(replace(config, workers=1)))[:8]
    return Path("outputs", f"hunt-{name}-{digest}")


def run_hunts(jobs: list[HuntJob], workers: int) -> Generator[HuntReport, None, None]:
    stop = threading.Event()

    def run(job: HuntJob) -> HuntReport:
        _notices.info(
            "hunting %s for up to %g s; the worst instance so far is kept in %s",
            *(job.claim or job.algorithm, job.seconds, job.witness_file),
        )
        if job.has_plugin or workers > 1:
            return job.run_supervised(stop, default_memory_limit(workers))
        return job.run()

    if workers == 1:
        yield from map(run, jobs)
        return
    with ThreadPoolExecutor(workers) as pool:
        try:
            yield from pool.map(run, jobs)
        finally:
            stop.set()
