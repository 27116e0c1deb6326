"""Standard output and standard error that survive any encoding, and a reader that leaves early."""

import codecs
import errno
import io
import os
import sys
from typing import Any

_SPELT = {
    "λ": "lambda",
    "μ": "mu",
    "ρ": "rho",
    "χ": "chi",
    "§": "Section ",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "±": "+-",
    "×": "x",
    "·": "*",
    "→": "->",
    "∞": "inf",
    "…": "...",
    **dict.fromkeys("−–—─━", "-"),
}


def make_streams_safe() -> None:
    """Spell out what the console's encoding lacks, and drop what is written to a closed pipe.

    After `mwfs run | head`, the command therefore still finishes and gives its own exit code.
    """
    codecs.register_error("mwfs_spelt", _spell)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif stream is getattr(sys, f"__{name}__") and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="mwfs_spelt")
            if os.name == "posix" or not stream.isatty():
                setattr(sys, name, _forgiving(stream))


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = "".join(_SPELT.get(letter, letter) for letter in error.object[error.start : error.end])
    return text.encode("ascii", "backslashreplace").decode(), error.end


def _forgiving(stream: io.TextIOWrapper) -> io.TextIOWrapper:
    return _Lasting(
        io.BufferedWriter(_Output(stream.fileno(), "w", closefd=False)),
        stream.encoding,
        stream.errors,
        line_buffering=stream.line_buffering or stream.write_through,
    )


class _Lasting(io.TextIOWrapper):
    """A plug-in may close it while it loads, as `with sys.stdout:` does."""

    def close(self) -> None:
        if not self.closed:
            self.flush()


class _Output(io.FileIO):
    """After its first failure it writes to the null device, so that Python's exit is quiet."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())
            # Windows reports a closed pipe as an invalid argument.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                raise
            return len(data)
