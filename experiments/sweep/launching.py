"""Hand a sweep's missing work to one of Hydra's launchers: joblib, Ray or submitit.

The launcher gets one job for each configuration that still lacks something. Each job runs its
tasks as a local sweep would, into the same store, so the folder must be shared.
"""

import os
import pickle
import site
import sys
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, chdir, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from pathlib import Path

from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig

from experiments.execution.machine import usable_cores
from experiments.execution.notices import show_notices
from experiments.plugins import fingerprints
from experiments.store.index import Store
from experiments.sweep.dispatch import run_tasks, workers_that_fit
from experiments.sweep.hydra_main import environment, run_hydra
from experiments.sweep.plan import SweepPlan
from experiments.sweep.tasks import Task

_SECONDS_BETWEEN_COUNTS = 2.0
_NAME = "launched"


class LaunchFailed(Exception):
    """The launcher, or one of its jobs, ended before the work did."""


def launch(
    tasks: Sequence[Task],
    store: Store,
    plan: SweepPlan,
    launcher: DictConfig,
    advance: Callable[[int], None],
) -> None:
    batches: dict[tuple[str, int], list[Task]] = {}
    for task in tasks:
        spec = task.jobs[0].spec
        batches.setdefault((spec.source, spec.first_seed), []).append(task)
    study = store.folders[0]
    folder = study / "launches" / uuid.uuid4().hex[:12]
    folder.mkdir(parents=True)
    work = folder / "work.pickle"
    work.write_bytes(pickle.dumps(list(batches.values())))
    workers = _workers_of_a_job(plan, launcher, len(batches))
    job = _LaunchedJob(study, work, os.getcwd(), workers, plan.threads, _code())
    _register(plan, launcher, folder)
    try:
        with _counting(tasks, store, advance), _environment_of_jobs(launcher, folder):
            run_hydra(_NAME, ["--multirun", f"+batch=range({len(batches)})"], job.task_function())
    except Exception as error:
        cause = (str(error).strip().splitlines() or [type(error).__name__])[0]
        raise LaunchFailed(f"the launcher failed: {cause} (its logs are in {folder})") from error
    finally:
        # Jobs that are queued or running take this as the signal to stop.
        work.unlink(missing_ok=True)


@dataclass(frozen=True)
class _LaunchedJob:
    study: Path
    work: Path
    working_folder: str
    workers: int
    threads: int
    code: str

    def task_function(self) -> Callable[[DictConfig], None]:
        return lambda config: self.run(config.batch)

    def run(self, batch: int) -> None:
        if _code() != self.code:
            raise RuntimeError("a node has another version of mwfs or of its solvers")
        if not self.study.is_dir():
            raise RuntimeError(f"a node cannot see {self.study}: the folder must be shared")
        show_notices()
        with suppress(FileNotFoundError):
            tasks = pickle.loads(self.work.read_bytes())[batch]
            workers = workers_that_fit(self.workers, self.threads)
            with Store(self.study) as store:
                run_tasks(tasks, store, workers, self.working_folder, goes_on=self.work.exists)


def _workers_of_a_job(plan: SweepPlan, launcher: DictConfig, jobs: int) -> int:
    """Jobs that run side by side on this machine share its cores."""
    if not launcher._target_.endswith((".JoblibLauncher", ".LocalLauncher")):
        return plan.workers
    at_once = launcher.n_jobs if 0 < launcher.get("n_jobs", 0) < jobs else jobs
    return max(1, min(plan.workers, usable_cores() // (at_once * plan.threads)))


def _code() -> str:
    return fingerprints.of_built_in_code() + fingerprints.of_package("experiments")


def _register(plan: SweepPlan, launcher: DictConfig, folder: Path) -> None:
    """A config with the user's launcher, and with the keys that its values may refer to."""
    choices = {"launcher": _NAME, "job_logging": "none", "hydra_logging": "none"}
    defaults = [{f"override hydra/{group}": choice} for group, choice in choices.items()]
    hydra = {
        "sweep": {"dir": str(folder).replace("${", "\\${"), "subdir": "."},
        "output_subdir": None,
        # Standard output is for the tables.
        "hydra_logging": {"root": {"level": "WARNING", "handlers": []}},
        "job": {"name": "mwfs", "chdir": False},
    }
    keys = {key: value for key, value in plan.configs[0].items() if isinstance(value, int | float)}
    keys |= {"workers": plan.workers, "threads": plan.threads}
    configs = ConfigStore.instance()
    configs.store(_NAME, launcher, group="hydra/launcher")
    configs.store(_NAME, {"defaults": ["_self_", *defaults], "hydra": hydra, **keys})


@contextmanager
def _counting(
    tasks: Sequence[Task], store: Store, advance: Callable[[int], None]
) -> Iterator[None]:
    """The jobs cannot talk to us, so progress is read off the store."""
    ended = threading.Event()

    def count(left: int) -> None:
        while not ended.wait(_SECONDS_BETWEEN_COUNTS):
            store.refresh()
            before, left = left, sum(task.missing_rows(store) for task in tasks)
            advance(before - left)

    counter = threading.Thread(target=count, args=[sum(t.missing_rows(store) for t in tasks)])
    counter.start()
    try:
        yield
    finally:
        ended.set()
        counter.join()


@contextmanager
def _environment_of_jobs(launcher: DictConfig, folder: Path) -> Iterator[None]:
    with ExitStack() as stack:
        # A folder called experiments beside the user must not stand in for ours in the jobs.
        stack.enter_context(environment(PYTHONSAFEPATH="1"))
        stack.enter_context(redirect_stdout(sys.stderr))
        if "ray" in launcher:
            stack.enter_context(_private_ray(launcher.ray.init.get("address"), folder))
        yield


@contextmanager
def _private_ray(address: str | None, folder: Path) -> Iterator[None]:
    """A Ray instance that we start stays on the loopback interface and reports to nobody."""
    settings = {"RAY_USAGE_STATS_ENABLED": "0"}
    with tempfile.TemporaryDirectory() as home:
        if (address or os.environ.get("RAY_ADDRESS", "local")) == "local":
            # Even with reporting off, Ray asks the clouds' metadata addresses where it is running,
            # unless the home folder describes a cluster.
            Path(home, "ray_bootstrap_config.yaml").write_text("{}")
            settings |= {"HOME": home, "PYTHONUSERBASE": site.getuserbase()}
            settings["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
        # Ray's jobs import from our working folder first, so it must not be the user's.
        with environment(**settings), chdir(folder):
            import ray

            try:
                yield
            finally:
                ray.shutdown()
