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
from mwfs import clock, compiled

_SET_CHILD_SUBREAPER = 36


class _ToSupervisor(logging.Handler):
    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self._connection, self._process = connection, os.getpid()
        self._sending = threading.RLock()

    def send(self, message: object) -> None:
        # A child that a plug-in forked has this connection too, and would garble it.
        if os.getpid() == self._process:
            with self._sending:
                self._connection.send(message)
        elif isinstance(message, Notice):
            print(message.text, file=sys.stderr)

    def emit(self, record: logging.LogRecord) -> None:
        self.send(Notice(record.getMessage(), record.levelno >= logging.WARNING))


def serve(connection: Connection, current: limits.CurrentCall) -> None:
    if sys.platform == "linux":
        # A plug-in's orphans become ours, where the supervisor can find them.
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    supervisor = _ToSupervisor(connection)
    logging.basicConfig(level=logging.WARNING, handlers=[supervisor])
    logging.getLogger("mwfs").setLevel(logging.INFO)
    compiled.stop_clock_for_numba()
    clock.watch(lambda is_compiling: supervisor.send(Compiling(is_compiling)))
    limits.report_to(supervisor.send, current)
    while True:
        function, arguments = connection.recv()
        reply: Done | Failed
        # Python shows a warning once in a process; each call must have its own.
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: supervisor.send(Notice(str(message)))
            try:
                reply = Done(function(*arguments))
            except BaseException as error:
                reply = failure_of(error)
        supervisor.send(reply)


if __name__ == "__main__":
    if "compile" in sys.argv:
        compiled.always_compile()
    serve(Connection(int(sys.argv[1])), limits.CurrentCall(int(sys.argv[2])))
