"""Show how far the work has come: in a terminal, in a notebook or in a log."""

import html
import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from rich import progress
from rich.console import Console

_SECONDS_BETWEEN_LINES = 30.0
_SECONDS_BETWEEN_UPDATES = 0.25

Advance = Callable[[int], None]

_notices = logging.getLogger("mwfs")


def showing_progress(stored: int, total: int) -> AbstractContextManager[Advance]:
    """What the block is given takes the number of rows that have just been finished."""
    return _in_notebook(stored, total) if _is_notebook() else _in_terminal(stored, total)


@contextmanager
def showing_activity(text: str) -> Iterator[None]:
    """For work whose end cannot be foreseen."""
    if _is_notebook():
        show = _display(f"<progress></progress> {html.escape(text)}", text)
        try:
            yield
        finally:
            show("", "")
        return
    columns = progress.TimeElapsedColumn(), progress.TextColumn("{task.description}", markup=False)
    with _bar(*columns) as bar:
        bar.add_task(text)
        yield


def _is_notebook() -> bool:
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    return hasattr(shell, "kernel")


def _display(markup: str, text: str) -> Callable[[str, str], None]:
    """An output of the cell, and the function that replaces it. rich would need ipywidgets."""
    display = sys.modules["IPython"].display.display
    shown = display({"text/html": markup, "text/plain": text}, raw=True, display_id=True)
    return lambda markup, text: shown.update({"text/html": markup, "text/plain": text}, raw=True)


@contextmanager
def _in_notebook(done: int, total: int) -> Iterator[Advance]:
    def bar() -> tuple[str, str]:
        text = f"{done:,} of {total:,} rows"
        return f'<progress value="{done}" max="{total}"></progress> {text}', text

    show, updated = _display(*bar()), 0.0

    def advance(rows: int) -> None:
        nonlocal done, updated
        done += rows
        if time.monotonic() > updated + _SECONDS_BETWEEN_UPDATES:
            updated = time.monotonic()
            show(*bar())

    try:
        yield advance
    finally:
        show(*bar())


def _bar(*columns: progress.ProgressColumn) -> progress.Progress:
    console = Console(stderr=True)
    return progress.Progress(
        *columns,
        console=console,
        transient=True,
        refresh_per_second=2,
        speed_estimate_period=600,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )


@contextmanager
def _in_terminal(stored: int, total: int) -> Iterator[Advance]:
    """A bar, or in a log a line now and then."""
    bar = _bar(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("rows"),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
    )
    sweep, said = bar.add_task("", total=total, completed=stored), time.monotonic()

    def advance(rows: int) -> None:
        nonlocal said
        bar.advance(sweep, rows)
        if bar.disable and time.monotonic() > said + _SECONDS_BETWEEN_LINES:
            said = time.monotonic()
            _notices.info(f"{bar.tasks[0].completed:,.0f} of {total:,} rows")

    with bar:
        yield advance
