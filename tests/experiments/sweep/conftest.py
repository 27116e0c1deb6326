import pytest

from experiments.execution.failures import failure_of
from experiments.sweep import dispatch, finish, worker_steps


@pytest.fixture
def no_workers(monkeypatch):
    """Sweeps do their work in this process, which spares a worker's start and has no limits.

    `computed` lists the calls of algorithms. A sweep is interrupted once `steps_left` is used up.
    """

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
    return InThisProcess


class Everything:
    def __contains__(self, _):
        return True


@pytest.fixture
def no_tables(no_workers, monkeypatch):
    """Nor does a sweep write or print its tables, which take half of a small one's time."""
    monkeypatch.setattr(finish, "_publish", lambda *_: None)
    monkeypatch.setattr(finish.reports, "print_summary", lambda *_: None)
