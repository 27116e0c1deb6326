"""What a study records about the command, the code and the machine that made it."""

import json
import os
import platform
import subprocess
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from experiments.execution.machine import usable_cores, usable_memory
from experiments.plugins import fingerprints, loading
from experiments.store.records import EnvironmentRecord
from experiments.sweep.jobs import Job

_PACKAGES = ("mwfs", *fingerprints.NUMERIC_LIBRARIES, "pandas", "hydra-core")


def provenance(
    command: str, configs: Iterable[Mapping[str, Any]], environment: EnvironmentRecord
) -> dict[str, Any]:
    """The fields of `study.Sweep`."""
    return {
        "started": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "command": command,
        "configs": list(configs),
        "versions": environment.versions,
        "revision": environment.revision,
        "machine": environment.machine,
        "folder": os.getcwd(),
    }


def environment_of(jobs: Iterable[Job]) -> EnvironmentRecord:
    """This process's, with the libraries that the users' code of these jobs imports."""
    files = {file for job in jobs for file in (*dict(job.plugins), *job.spec.code_files)}
    libraries = versions() | loading.library_versions(sorted(filter(os.path.isfile, files)))
    return EnvironmentRecord(time.time(), libraries, revision(), machine())


def versions() -> dict[str, str]:
    installed = {name: fingerprints.version_of(name) for name in _PACKAGES}
    return {"python": platform.python_version()} | {k: v for k, v in installed.items() if v}


@cache
def revision() -> str:
    """The git commit of this code, or failing that, a hash of its source."""
    root = Path(__file__).parents[2]
    # Without this test, git would describe whichever repository holds the environment.
    if (root / ".git").exists():
        with suppress(OSError, subprocess.SubprocessError):
            describe = ["git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
            return subprocess.check_output(
                describe, cwd=root, text=True, stderr=subprocess.DEVNULL, timeout=10
            ).strip()
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = metadata.distribution("mwfs").read_text("direct_url.json") or "{}"
        return json.loads(origin)["vcs_info"]["commit_id"][:12]
    packages = map(fingerprints.of_package, ("mwfs", "baselines", "experiments"))
    return f"source-{fingerprints.fingerprint(*packages)}"


def machine() -> dict[str, Any]:
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": usable_cores(),
        "memory": f"{usable_memory() / 2**30:.0f} GiB",
    }


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo", encoding="utf-8") as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or "unknown"
