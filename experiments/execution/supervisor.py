"""The watchdog: it keeps a warm worker process within hard limits of time and memory."""

import logging
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any, Self, TypeVar

from experiments.execution.failures import BestSoFar, Failed, RunStatus
from experiments.execution.limits import PATIENCE, CurrentCall, Limits
from experiments.execution.messages import Compiling, Done, Notice, Started
from mwfs import InputError
from mwfs.algorithms.anytime import Improvement
from mwfs.algorithms.progress import ProgressLog
from mwfs.processes import ChildProcess

T = TypeVar("T")

_POLL = 0.02
# Listing a process's children reads every process of the machine.
_SECONDS_BETWEEN_CHILD_LISTINGS = 0.25
_PIPE_BYTES = 1 << 20
_PRINTED_BYTES = 2000
_ONE_THREAD = ("OMP", "OPENBLAS", "MKL", "NUMBA")
# Kills the worker's process group when our end of its input closes, even if we are killed.
_KILL_ON_CLOSE = ("sh", "-c", "read line; kill -s KILL 0")

_notices = logging.getLogger("mwfs")


class Stopped(Exception):
    """The command is ending. What was running is dropped, not stored."""


class Supervisor:
    """The worker starts with the first call, in `folder`. Setting `stop` ends a call early."""

    # So that the seconds of a study compare. A single small run is better off without the wait.
    _always_compiles = True

    def __init__(self, stop: threading.Event | None = None, folder: str | None = None) -> None:
        self._stop, self._folder = stop or threading.Event(), folder
        self.is_running = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> None:
        if sys.platform == "win32" or not hasattr(select, "poll"):
            raise InputError(
                "studies, hunts and plug-ins run in workers that need Linux or macOS: "
                "on Windows, run mwfs under WSL"
            )
        ours, theirs = socket.socketpair()
        self._output, their_output = os.pipe()
        os.set_blocking(self._output, False)
        self._shared = tempfile.TemporaryFile()  # noqa: SIM115
        self._current = CurrentCall(self._shared.fileno())
        descriptors = [theirs.fileno(), self._shared.fileno()]
        environment = {f"{library}_NUM_THREADS": "1" for library in _ONE_THREAD} | dict(os.environ)
        # -P: a folder called experiments beside the user must not stand in for ours.
        # -u: what was printed just before a crash must not die in a buffer.
        command = [sys.executable, "-P", "-u", "-m", "experiments.execution.worker"]
        with theirs, open(their_output, "wb") as output:
            self._process = ChildProcess(
                [*command, *map(str, descriptors), *["compile"] * self._always_compiles],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=descriptors,
                cwd=self._folder,
                env=environment,
                process_group=0,
            )
        self._connection = Connection(ours.detach())
        self._inputs = select.poll()
        for descriptor in (self._connection.fileno(), self._output):
            self._inputs.register(descriptor, select.POLLIN)
        group = self._process.pid
        self._killer = subprocess.Popen(_KILL_ON_CLOSE, stdin=subprocess.PIPE, process_group=group)
        self.is_running = True

    def close(self) -> None:
        """End the worker and every process that it started."""
        if not self.is_running:
            return
        self.is_running = False
        self._process.end()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._killer.communicate()
        self._forward_output()
        self._subject = self._current.subject()
        self._connection.close()
        self._shared.close()
        os.close(self._output)

    def call(
        self,
        function: Callable[..., T],
        *arguments: Any,
        limits: Limits,
        notify: Callable[[str], None] = _notices.warning,
    ) -> T:
        """What the function returns in the worker. Raises `Failed`, after which it may be gone.

        The limits apply where the function says so, by `limited` or `watched`. `notify` is
        given each warning.
        """
        if not self.is_running:
            self._start()
        started, self._printed, self._subject = time.monotonic(), b"", None
        try:
            self._connection.send((function, arguments))
            reply = self._await_reply(limits, notify)
        except (EOFError, OSError):
            reply = self._crashed()
        if self.is_running:
            self._forward_output()
        if isinstance(reply, Failed):
            raise replace(
                reply,
                seconds=reply.seconds or time.monotonic() - started,
                printed=self._printed.decode(errors="replace").strip(),
                subject=self._subject if reply.subject is None else reply.subject,
            )
        return reply.value

    def _await_reply(self, limits: Limits, notify: Callable[[str], None]) -> Done | Failed:
        began = counted = checked = time.monotonic()
        current = unmarked = Limits(seconds=limits.unmarked_seconds)
        baseline = watched = 0
        compiling_since: float | None = None
        compiled_for = 0.0
        best: BestSoFar | None = None
        while not self._stop.is_set():
            ready = dict(self._inputs.poll(1000 * _POLL))
            if self._output in ready:
                self._forward_output()
            message = self._connection.recv() if self._connection.fileno() in ready else None
            if message is None and (number := self._current.number()) != watched:
                message = Started(number)
            now = time.monotonic()
            match message:
                case Done():
                    return message
                case Failed():
                    return replace(message, seconds=now - began)
                case Notice(text, is_warning):
                    (notify if is_warning else _notices.info)(text)
                case Improvement(seconds, weight):
                    best = BestSoFar(message, best.log if best else ProgressLog())
                    best.log.add(seconds, weight)
                case Started(number):
                    best, watched, timed = None, number, bool(number)
                    began, current = now, limits if timed else unmarked
                    baseline = self._process.memory() if timed and not compiling_since else 0
                    compiled_for, compiling_since = 0.0, compiling_since and now
                case Compiling(True):
                    compiling_since, baseline = now, baseline - self._process.memory()
                case Compiling(False) if compiling_since is not None:
                    began, baseline = (
                        began + now - compiling_since,
                        baseline + self._process.memory(),
                    )
                    compiled_for, compiling_since = compiled_for + now - compiling_since, None
                case None if self._process.poll() is not None:
                    # A child that it forked keeps the connection open.
                    raise EOFError
            if now > counted + _SECONDS_BETWEEN_CHILD_LISTINGS:
                counted = now
                self._process.find_descendants()
            if compiling_since and compiled_for + now - compiling_since > PATIENCE:
                self.close()
                return Failed(RunStatus.TIMEOUT, f"stopped after {PATIENCE:g} s of compiling")
            # Reading the memory after every message would take longer than a small call does.
            if compiling_since is None and now >= checked + _POLL:
                checked = now
                if failure := self._breach(current, now - began, baseline):
                    self.close()
                    return replace(
                        failure, best=best if failure.status == RunStatus.TIMEOUT else None
                    )
        raise Stopped

    def _breach(self, limits: Limits, seconds: float, baseline: int) -> Failed | None:
        if seconds > limits.hard_seconds:
            message = f"stopped after {seconds:.1f} s: the time limit is {limits.seconds:g} s"
            return Failed(RunStatus.TIMEOUT, message, seconds=seconds)
        if (used := self._process.memory() - baseline) > limits.memory:
            message = f"stopped at {used / 1e6:,.0f} MB: the limit is {limits.memory / 1e6:,.0f} MB"
            return Failed(RunStatus.MEMORY, message, seconds=seconds)
        return None

    def _crashed(self) -> Failed:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self.close()
        if (code := self._process.returncode) >= 0:
            return Failed(RunStatus.ERROR, f"the worker exited with code {code}")
        hint = ", perhaps for lack of memory" if -code == signal.SIGKILL else ""
        return Failed(RunStatus.ERROR, f"the worker crashed: {signal.strsignal(-code)}{hint}")

    def _forward_output(self) -> None:
        """Pass on what the worker has printed, and keep its end."""
        # One read empties the pipe, so a worker that never stops printing cannot keep us here.
        text = b""
        with suppress(BlockingIOError):
            text = os.read(self._output, _PIPE_BYTES)
        self._printed = (self._printed + text)[-_PRINTED_BYTES:]
        with suppress(OSError):
            while text:
                text = text[os.write(2, text) :]
