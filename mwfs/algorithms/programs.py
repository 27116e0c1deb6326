"""`mwfs.program`, which makes an `Algorithm` of an executable in any language."""

import inspect
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from mwfs.algorithms.base import Algorithm
from mwfs.algorithms.declaration import Options, PathLike, algorithm, calling_file, dependencies
from mwfs.algorithms.parameters import Value
from mwfs.errors import InputError, InvalidSchedule
from mwfs.formats import instance_to_json, solution_from_json
from mwfs.model.instance import Instance
from mwfs.model.solution import Solution
from mwfs.processes import ChildProcess
from mwfs.settings import Settings

_INSTANCE, _SOLUTION = "{instance}", "{solution}"
# A program that is told its time limit may use all of it, and then has this long to answer.
_GRACE_SECONDS = 1.0
_MOST_BYTES_SHOWN = 2_000


def program(
    command: PathLike | Sequence[PathLike],
    /,
    *,
    parameters: Mapping[str, Value] | None = None,
    **options: Unpack[Options],
) -> Algorithm:
    """Make an algorithm of an executable.

    It runs without a shell, in the folder of the file with this call, as
    ``COMMAND INSTANCE.json --NAME=VALUE ...``. The instance file has the ordering, and an
    orientation that lists every conflicting pair once. The program prints one of three things:
    the ids of the chosen requests, separated by spaces or lines; a JSON list of their ids, or of
    their positions as numbers; or a solution file.

    Parameters
    ----------
    command : path, or list of the executable and its arguments
        The executable is looked for in that folder and then on the PATH. It is a dependency, and
        so is each argument that names a file. "{instance}" in an argument places the instance
        file. With "{solution}", the answer is read from that file and not from standard output.
    parameters : mapping, optional
        Each parameter's default. A setting's name, such as `seed` or `time_limit`, passes that
        setting. True and False are passed as "true" and "false", and None is left out.
    **options
        As for `mwfs.algorithm`. The default name is that of the script or the executable.

    Returns
    -------
    Algorithm
        Calling it raises `TimeoutError` at the time limit, `RuntimeError` if the program fails,
        and `InvalidSchedule` for a wrong answer. The message has the end of what it printed.

    Raises
    ------
    InputError
        If there is no such executable, or an option is wrong.

    Examples
    --------
    >>> import sys, mwfs
    >>> second = mwfs.program([sys.executable, "-c", "print('r1')"], name="second")
    >>> second(mwfs.Instance.from_conflicts([1, 1], [2, 5])).weight
    5.0
    """
    folder = calling_file().parent
    words = [command] if isinstance(command, str | os.PathLike) else command
    is_list = isinstance(words, Sequence) and len(words) > 0
    if not (is_list and all(isinstance(word, str | os.PathLike) for word in words)):
        raise InputError(f"a program is a path, or a list of texts, not {command!r:.80}")
    first, *arguments = (os.fspath(word) for word in words)
    executable = _executable(first, folder)
    scripts = [folder / word for word in arguments if os.path.isfile(folder / word)]
    name = options.get("name") or (scripts or [executable])[0].stem
    function = _Program(name, [str(executable), *arguments], folder, dict(parameters or {}))
    options["name"] = name
    options["depends"] = (executable, *scripts, *dependencies(options.get("depends", ()), folder))
    # It takes all settings only to keep the time limit, which does not change its answer.
    options.setdefault("reads", ())
    return algorithm(function, **options)


def _executable(word: str, folder: Path) -> Path:
    beside = folder / os.path.expanduser(word)
    if found := shutil.which(beside) or (not os.path.dirname(word) and shutil.which(word)):
        return Path(found).absolute()
    if os.path.isfile(beside):
        raise InputError(
            f"the program {beside} is not executable: make it so, or name its interpreter, "
            f"as in mwfs.program(['python3', {word!r}])"
        )
    advice = ". There is no shell, so give a command's words as a list" if " " in word else ""
    raise InputError(f"there is no program {word!r} in {folder} or on the PATH{advice}")


@dataclass(frozen=True)
class _Program:
    """An algorithm that runs an executable."""

    name: str
    command: list[str]
    folder: Path
    defaults: dict[str, Value]

    def __post_init__(self) -> None:
        for name, default in self.defaults.items():
            is_name = isinstance(name, str) and name.isidentifier()
            if not (
                is_name and name not in ("instance", "settings") and isinstance(default, Value)
            ):
                raise InputError(
                    "a program's parameters must map names to numbers, texts, True, False or None, "
                    f"not {name!r} to {default!r:.80}"
                )

    @property
    def __signature__(self) -> inspect.Signature:
        each = inspect.Parameter
        leading = [each(name, each.POSITIONAL_ONLY) for name in ("instance", "settings")]
        named = [each(name, each.KEYWORD_ONLY, default=v) for name, v in self.defaults.items()]
        return inspect.Signature(leading + named)

    def __call__(self, instance: Instance, settings: Settings, /, **values: Value) -> Any:
        with tempfile.TemporaryDirectory(prefix="mwfs-", ignore_cleanup_errors=True) as scratch:
            given, answer, out, err = (
                Path(scratch, name) for name in ("instance.json", "solution", "stdout", "stderr")
            )
            given.write_bytes(instance_to_json(instance, with_order=True).encode())
            limit = settings.time_limit + _GRACE_SECONDS * ("time_limit" in values)
            code = self._run(self._words(given, answer, values), limit, out, err)
            printed = "".join(_end_of(file) for file in (out, err))
            if code is None:
                raise TimeoutError(
                    f"{self.name} was stopped at its time limit, {settings.time_limit:g} s{printed}"
                )
            if code:
                ended = f"exited with code {code}" if code > 0 else f"was ended by signal {-code}"
                raise RuntimeError(f"{self.name} {ended}{printed}")
            source = answer if any(_SOLUTION in word for word in self.command) else out
            if not source.is_file():
                raise RuntimeError(f"{self.name} wrote nothing to {_SOLUTION}{printed}")
            try:
                found = _answer(instance, source.read_bytes().decode("utf-8-sig", "replace"))
            except (InputError, InvalidSchedule) as error:
                raise InvalidSchedule(f"{self.name}: {error}{printed}") from None
            sys.stderr.write(err.read_bytes().decode(errors="replace"))
            return found

    def _words(self, given: Path, answer: Path, values: dict[str, Value]) -> list[str]:
        words = self.command + [_INSTANCE] * all(_INSTANCE not in word for word in self.command)
        words = [w.replace(_INSTANCE, str(given)).replace(_SOLUTION, str(answer)) for w in words]
        return words + [
            f"--{name}={str(value).lower() if isinstance(value, bool) else value}"
            for name, value in values.items()
            if value is not None
        ]

    def _run(self, words: list[str], seconds: float, out: Path, err: Path) -> int | None:
        """The exit code, or None at the time limit. Files, unlike pipes, never fill up."""
        with out.open("wb") as stdout, err.open("wb") as stderr:
            streams = {"stdin": subprocess.DEVNULL, "stdout": stdout, "stderr": stderr}
            with ChildProcess(words, seconds, cwd=self.folder, **streams) as process:
                code = process.wait()
        return None if process.has_expired else code


def _end_of(file: Path) -> str:
    with file.open("rb") as stream:
        skipped = stream.seek(max(0, file.stat().st_size - _MOST_BYTES_SHOWN))
        text = stream.read().decode(errors="replace").strip()
    return f"\nIts {file.name}: {'…' * bool(skipped)}{text}" if text else ""


def _answer(instance: Instance, text: str) -> Solution | list[Any]:
    if text.lstrip().startswith("{"):
        return solution_from_json(instance, text, "its solution")
    positions = {name: a for a, name in enumerate(instance.ids)}
    try:
        items = json.loads(text) if text.lstrip().startswith("[") else None
    except (ValueError, RecursionError):
        items = None
    if items is None:
        lines = text.splitlines()
        items = [word for line in lines for word in ([line] if line in positions else line.split())]
    for item in items:
        if isinstance(item, str) and item not in positions:
            raise InvalidSchedule(
                f"it answered {item!r:.80}, which is no request's id. An answer is ids, a JSON "
                "list of ids or positions, or a solution file; other output goes to standard error"
            )
    return [positions[item] if isinstance(item, str) else item for item in items]
