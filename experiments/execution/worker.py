"""The worker process: it calls the functions that its supervisor sends, one at a time.

The supervisor may kill it at any moment, so it stores nothing itself.
"""

import ctypes
import logging
import os
import sys
import threading
import warnings
from multiprocessing.connection import Connection

from experiments.execution import limits
from experiments.execution.failures import Failed, failure_of
from experiments.execution.messages import Compiling, Done, Notice
from experiments.execution.process_state import StandardStreams
from mwfs import clock, compiled
from mwfs.wording import shortened

_SET_CHILD_SUBREAPER = 36
# Of one call. Its warnings are stored with its result.
_MOST_NOTICES, _NOTICE_LENGTH = 10, 300


class _ToSupervisor(logging.Handler):
    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self._connection, self._process = connection, os.getpid()
        self._sending = threading.RLock()
        self.said: set[str] = set()

    @property
    def is_forked(self) -> bool:
        """A child that a plug-in forked has this connection too, and would garble it."""
        return os.getpid() != self._process

    def send(self, message: object) -> None:
        if not self.is_forked:
            with self._sending:
                self._connection.send(message)
        elif isinstance(message, Notice):
            print(message.text, file=sys.stderr)

    def say(self, text: str, is_warning: bool = True) -> None:
        if text not in self.said and len(self.said) <= _MOST_NOTICES:
            self.said.add(text)
            text = text if len(self.said) <= _MOST_NOTICES else "further warnings are left out"
            self.send(Notice(shortened(text, _NOTICE_LENGTH), is_warning))

    def emit(self, record: logging.LogRecord) -> None:
        self.say(record.getMessage(), record.levelno >= logging.WARNING)


def serve(connection: Connection, current: limits.CurrentCall) -> None:
    if sys.platform == "linux":
        # A plug-in's orphans become ours, where the supervisor can find them.
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    supervisor, streams = _ToSupervisor(connection), StandardStreams()
    logging.basicConfig(level=logging.WARNING, handlers=[supervisor])
    logging.getLogger("mwfs").setLevel(logging.INFO)
    compiled.stop_clock_for_numba()
    clock.watch(lambda is_compiling: supervisor.send(Compiling(is_compiling)))
    limits.report_to(supervisor.send, current, streams)
    while True:
        function, arguments = connection.recv()
        reply: Done | Failed
        supervisor.said.clear()
        streams.mend()
        # Python shows a warning once in a process; each call must have its own.
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: supervisor.say(str(message))
            try:
                reply = Done(function(*arguments))
            except BaseException as error:
                reply = failure_of(error)
        if supervisor.is_forked:
            os._exit(0)
        try:
            supervisor.send(reply)
        except Exception as error:  # A plug-in's own class may not pickle.
            supervisor.send(failure_of(error))


if __name__ == "__main__":
    if "compile" in sys.argv:
        compiled.always_compile()
    serve(Connection(int(sys.argv[1])), limits.CurrentCall(int(sys.argv[2])))
