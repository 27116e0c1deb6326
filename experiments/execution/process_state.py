"""Undo what a plug-in did to its worker, so that the next algorithm does not fail of it."""

import gc
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np


class StandardStreams:
    """Copies of this process's standard output and standard error, to mend them from."""

    def __init__(self) -> None:
        self._copies = {"stdout": (1, os.dup(1)), "stderr": (2, os.dup(2))}

    def mend(self) -> None:
        for name, (descriptor, copy) in self._copies.items():
            os.dup2(copy, descriptor)
            try:
                getattr(sys, name).write("")
            except Exception:  # it is closed, detached or gone
                options = {"encoding": "utf-8", "errors": "backslashreplace", "closefd": False}
                setattr(sys, name, open(descriptor, "w", 1, **options))  # type: ignore[call-overload]  # noqa: SIM115


@contextmanager
def restoring_settings() -> Iterator[None]:
    """What the block sets for the whole process ends with it. What was set on import stays."""
    folder, depth, collects = os.getcwd(), sys.getrecursionlimit(), gc.isenabled()
    root = logging.getLogger()
    handlers, level, disabled = list(root.handlers), root.level, root.manager.disable
    on_alarm = signal.getsignal(signal.SIGALRM)
    try:
        with np.errstate(**np.geterr()):
            yield
    finally:
        sys.setrecursionlimit(max(depth, sys.getrecursionlimit()))
        signal.alarm(0)
        signal.signal(signal.SIGALRM, on_alarm)
        root.handlers = handlers
        if (root.level, root.manager.disable) != (level, disabled):
            root.setLevel(level)
            logging.disable(disabled)
        if collects:
            gc.enable()
        with suppress(OSError):
            os.chdir(folder)
