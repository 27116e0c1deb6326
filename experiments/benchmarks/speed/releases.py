"""Today's code beside earlier commits

Each instance is drawn once, with seed 100, and solved by each version of the code in turn, on one
thread and with a limit of 10 seconds. A time is the least of up to three calls, after a call that
compiles. The sweeps are whole `mwfs run` commands with one worker. A cell gives today's figure,
and then each commit's. A case is *slower* if it takes 1.2 times as long as the quickest commit and
20 ms more, and *worse* if its weight is 0.2% lower or its gap 0.2 points wider. Times are not
compared where today's call ran into its limit and so did the commit's.
"""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from experiments.benchmarks import Measurement
from experiments.benchmarks.processes import long_sweep, run_mwfs, with_code
from mwfs import InputError

RELEASES = ("0e7b451", "6ad511f")
_ROOT = Path(__file__).parents[3]
_LIMIT = 10.0
_SLOWER, _NOISE_SECONDS, _WORSE = 1.2, 0.02, 0.002
_FAMILY = "interference=uniform"
_BOTH = ("exact", "improved")
# The keys of `mwfs generate`, and the algorithms to run.
_CASES = {
    f"requests=20 channels=2 {_FAMILY}": _BOTH,
    f"requests=160 channels=3 demands.resolution=10 {_FAMILY}": _BOTH,
    f"requests=1000 channels=1 {_FAMILY}": _BOTH,
    f"requests=1000 channels=3 {_FAMILY}": _BOTH,
    f"requests=20000 channels=1 demands=unit {_FAMILY}": _BOTH,
    "requests=3000 channels=1 demands=heavy network.density=2": _BOTH,
    f"requests=100000 channels=3 {_FAMILY}": ("general_ordering", "greedy"),
    f"requests=5000 channels=3 {_FAMILY}": ("general_orientation",),
    "suite=dense channels=2": _BOTH,
    "suite=dense_light channels=1": _BOTH,
    "suite=large channels=2": _BOTH,
    "suite=throughput channels=3": _BOTH,
    "suite=count channels=4": _BOTH,
    "suite=grid channels=3": _BOTH,
    "requests=500 channels=4 network.density=8": _BOTH,
}
# It may use only what every release offers.
_SOLVER = """
import json, sys
import baselines, mwfs, mwfs.compiled
getattr(mwfs.compiled, "always_compile", lambda: None)()
for line in sys.stdin:
    file, name, limit = json.loads(line)
    solve = getattr(mwfs, name, None) or getattr(baselines, name)
    found = solve(mwfs.read_instance(file), time_limit=limit)
    print(json.dumps([found.seconds, found.weight, found.upper_bound]), flush=True)
"""


@dataclass(frozen=True)
class Outcome:
    seconds: float
    weight: float = 1.0
    bound: float | None = None

    @property
    def gap(self) -> float:
        return 0.0 if self.bound is None else self.bound / self.weight - 1


Solver = Callable[[Path, str, float], Outcome]


def measure(quick: bool, against: Sequence[str] = RELEASES) -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as processes:
        folder = Path(scratch)
        checkouts = [None, *(_checkout(c, folder / str(i)) for i, c in enumerate(against))]
        solvers = [processes.enter_context(_solver(checkout)) for checkout in checkouts]
        yield Measurement("The versions", ", ".join(["today", *against]))
        slipped = []
        for what, (today, *earlier) in _outcomes(folder, checkouts, solvers, quick):
            faults = " and ".join(slips(today, earlier))
            slipped += [f"{what} is {faults}"] * bool(faults)
            yield Measurement(what, _shown([today, *earlier]))
        yield Measurement("Slower or worse", "; ".join(slipped) or "nothing")


def slips(today: Outcome, earlier: Sequence[Outcome]) -> Iterator[str]:
    quickest = min(each.seconds for each in earlier)
    is_timed = min(quickest, today.seconds) < 0.9 * _LIMIT or today.bound is None
    if is_timed and today.seconds > max(_SLOWER * quickest, quickest + _NOISE_SECONDS):
        yield f"{today.seconds / quickest:.2f}× slower"
    if today.weight < (1 - _WORSE) * max(each.weight for each in earlier):
        yield "worse in weight"
    if today.gap > min(each.gap for each in earlier) + _WORSE:
        yield "worse in gap"


def _outcomes(
    folder: Path, checkouts: Sequence[Path | None], solvers: Sequence[Solver], quick: bool
) -> Iterator[tuple[str, list[Outcome]]]:
    file = folder / "instance.json"
    for keys, names in ({"requests=4": ("knapsack",)} if quick else _CASES).items():
        run_mwfs(folder, "generate", *keys.split(), "seed=100", f"output={file.name}")
        for name in names:
            yield f"`{name}`, `{keys}`", [_quickest(solve, file, name) for solve in solvers]
    if quick:
        return
    usual = ["requests=100", "seeds=60", "algorithms=[general_ordering,improved,exact]"]
    for i, (what, sweep) in enumerate(
        {"60 instances of 100 requests": usual, "10,000 rows": long_sweep(folder, 10_000)}.items()
    ):
        outcomes = []
        for j, checkout in enumerate(checkouts):
            command = ["run", *sweep, "workers=1"]
            run_mwfs(folder, *command, "seeds=3", f"output=first-{i}-{j}", checkout=checkout)
            cost = run_mwfs(folder, *command, f"output=timed-{i}-{j}", checkout=checkout)
            outcomes.append(Outcome(cost.seconds))
        yield f"A sweep of {what}", outcomes


def _quickest(solve: Solver, file: Path, name: str) -> Outcome:
    solve(file, name, 1.0)
    calls = [solve(file, name, _LIMIT)]
    while len(calls) < 3 and calls[-1].seconds < 0.2 * _LIMIT:
        calls.append(solve(file, name, _LIMIT))
    return min(calls, key=lambda call: call.seconds)


def _shown(outcomes: Sequence[Outcome]) -> str:
    parts = [", ".join(f"{each.seconds:.3g}" for each in outcomes) + " s"]
    if any(each.gap for each in outcomes):
        parts.append("gap " + ", ".join(f"{each.gap:.1%}" for each in outcomes))
    if len({each.weight for each in outcomes}) > 1:
        parts.append("weight " + ", ".join(f"{each.weight:.10g}" for each in outcomes))
    return "; ".join(parts)


def _checkout(commit: str, folder: Path) -> Path:
    command = ["git", "archive", "--end-of-options", commit]
    try:
        archive = subprocess.run(command, cwd=_ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise InputError(
            f"git has no commit {commit!r} in {_ROOT}: this topic needs a clone with its history"
        ) from None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


@contextmanager
def _solver(checkout: Path | None) -> Iterator[Solver]:
    """A warm process that runs this checkout's algorithms."""
    command, pipe = [sys.executable, "-P", "-c", _SOLVER], subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, env=with_code(checkout), text=True
    ) as process:

        def solve(file: Path, name: str, limit: float) -> Outcome:
            assert process.stdin
            assert process.stdout
            print(json.dumps([str(file), name, limit]), file=process.stdin, flush=True)
            if not (line := process.stdout.readline()):
                raise RuntimeError(f"{name} failed in {checkout or _ROOT}")
            return Outcome(*json.loads(line))

        yield solve
