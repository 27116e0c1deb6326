"""The two errors that mwfs raises on purpose."""


class InputError(ValueError):
    """The input is malformed, impossible or past a limit. The message names the cause."""


class InvalidSchedule(Exception):
    """A schedule breaks the model, or a selection cannot be scheduled. The message says how."""
