import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and the tests of interrupts would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)

ROOT = Path(__file__).parents[1]
MWFS = str(Path(sys.executable).with_name("mwfs"))


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and cases beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the public data is not in ../shared")
    return folder


@pytest.fixture
def command(tmp_path):
    """Run the real `mwfs` command in the test's own folder, and insist on its exit code."""

    def run(*arguments, code=0, cwd=tmp_path, env=None):
        done = subprocess.run(
            [MWFS, *map(str, arguments)],
            cwd=cwd,
            env=os.environ | (env or {}),
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == code, done.stdout + done.stderr
        if code == 2:
            assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def in_process(tmp_path, monkeypatch, capsys):
    """As `command`, without the second that a new interpreter takes."""
    from experiments.cli import main

    monkeypatch.chdir(tmp_path)
    # `check --plugin` turns these on for the rest of its process.
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", os.environ.get("PYTHONDONTWRITEBYTECODE", ""))

    def run(*arguments, code=0):
        try:
            returned = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            returned = stop.code
        out, err = capsys.readouterr()
        assert returned == code, out + err
        return subprocess.CompletedProcess(arguments, returned, out, err)

    return run


@pytest.fixture
def no_workers(monkeypatch):
    """Sweeps and checks work in this process, which spares a worker's start and has no limits.

    `computed` lists the calls of algorithms. A sweep is interrupted once `steps_left` is used up.
    """
    from experiments.artifact import checking
    from experiments.execution.failures import failure_of
    from experiments.sweep import dispatch, worker_steps

    class InThisProcess:
        computed, steps_left, is_running = [], float("inf"), True

        def __init__(self, *_):
            monkeypatch.setattr(worker_steps, "_held", worker_steps._State(warm=Everything()))

        def call(self, function, *arguments, **_):
            if InThisProcess.steps_left <= 0:
                raise KeyboardInterrupt
            InThisProcess.steps_left -= 1
            if function is worker_steps.solve:
                self.computed.append((worker_steps._held.instance.digest, arguments[0]))
            try:
                return function(*arguments)
            except Exception as error:
                raise failure_of(error) from None

        def close(self):
            pass

    monkeypatch.setattr(dispatch, "Supervisor", InThisProcess)
    monkeypatch.setattr(checking, "Supervisor", InThisProcess)
    # Two of them would share the one instance that a process holds.
    monkeypatch.setattr(dispatch, "usable_cores", lambda: 1)
    return InThisProcess


class Everything:
    def __contains__(self, _):
        return True


@pytest.fixture
def no_tables(no_workers, monkeypatch):
    """Nor does a sweep write or print its tables, which take half of a small one's time."""
    from experiments.sweep import finish

    monkeypatch.setattr(finish, "_publish", lambda *_: None)
    monkeypatch.setattr(finish.reports, "print_summary", lambda *_: None)
