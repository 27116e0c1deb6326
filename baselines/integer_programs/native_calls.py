"""Loading CP-SAT, and running a native solver so that Ctrl-C never passes for a time-out."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from types import ModuleType
from typing import TypeVar

from mwfs import clock

R = TypeVar("R")

_POLL_SECONDS = 0.02


def library() -> ModuleType:
    """CP-SAT's module. Importing it takes longer than many solves, and is nobody's time."""
    return clock.imported("ortools.sat.python.cp_model")


def interruptibly(solve: Callable[[], R], stop: Callable[[], object]) -> R:
    """Run native code on a thread, since Python hears Ctrl-C only between its own steps."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solve)
        try:
            while not running.done():
                wait([running], _POLL_SECONDS)
        finally:
            # Again and again: a solver that has not yet begun would miss a single call.
            while not running.done():
                stop()
                wait([running], _POLL_SECONDS)
        return running.result()
