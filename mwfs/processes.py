"""A child process that cannot outlast its time, and leaves no descendant behind."""

import math
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from mwfs import clock


class ChildProcess(subprocess.Popen[bytes]):
    """It is killed after `seconds`, or when its `with` block ends. `options` are `Popen`'s."""

    def __init__(self, command: Sequence[str], seconds: float = math.inf, **options: Any) -> None:
        self._psutil = clock.imported("psutil")
        super().__init__(command, **options)
        self.has_expired = False
        self._family: list[Any] = []
        with suppress(self._psutil.Error):
            self._family.append(self._psutil.Process(self.pid))
        # `wait(timeout)` would poll, and so add up to 50 ms to a reported time.
        self._timer = threading.Timer(seconds, self._expire)
        if seconds < threading.TIMEOUT_MAX:
            self._timer.start()

    def __exit__(self, *_: object) -> None:
        self.end()
        # Closing flushes what a dead child never read.
        with suppress(BrokenPipeError):
            super().__exit__(None, None, None)

    def end(self) -> None:
        self._timer.cancel()
        self._kill_family()
        self.wait()

    def find_descendants(self) -> None:
        """This reads every process of the machine. One that is found stays known as an orphan."""
        with suppress(self._psutil.Error, IndexError):
            known = self._family[1:] + self._family[0].children(recursive=True)
            self._family[1:] = {member for member in known if member.is_running()}

    def memory(self) -> int:
        """The resident bytes of the process and of its known descendants."""
        total = 0
        for member in self._family:
            with suppress(self._psutil.Error):
                total += member.memory_info().rss
        return total

    def _expire(self) -> None:
        self.has_expired = True
        self._kill_family()

    def _kill_family(self) -> None:
        self.find_descendants()
        for member in self._family:
            with suppress(self._psutil.Error):
                member.kill()
