"""The `mwfs` command in a process of its own, with its time and its peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

_MAIN = "import sys; from experiments.cli import main; sys.exit(main())"


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def with_code(checkout: Path | None) -> dict[str, str]:
    """The environment in which Python imports this checkout's packages, or else today's."""
    return os.environ | ({"PYTHONPATH": str(checkout)} if checkout else {})


def run_mwfs(folder: Path, *arguments: str, checkout: Path | None = None) -> Cost:
    started = time.perf_counter()
    with tempfile.TemporaryFile() as log:
        command = [sys.executable, "-P", "-c", _MAIN, *arguments]
        process = subprocess.Popen(
            command, cwd=folder, env=with_code(checkout), stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise RuntimeError(f"mwfs {' '.join(arguments)} failed:\n{log.read().decode()}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(time.perf_counter() - started, usage.ru_maxrss * unit / 1e6)


def long_sweep(folder: Path, rows: int) -> list[str]:
    """The keys of a sweep of 20 one-line plug-ins on 4 requests. It writes their file."""
    names = [f"take_{i}" for i in range(20)]
    functions = (
        f"@mwfs.algorithm\ndef {name}(instance): return [{i % 4}]\n" for i, name in enumerate(names)
    )
    (folder / "trivial.py").write_text("import mwfs\n" + "".join(functions))
    algorithms = f"algorithms=[{','.join(names)}]"
    return ["requests=4", "plugins=[trivial.py]", algorithms, f"seeds={rows // len(names)}"]
