"""What an artifact tells its reader: the README, the versions, the commands and check.py."""

import re
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path

import jinja2

from experiments.artifact.archive import Member
from experiments.artifact.user_files import FileState, UserFile
from experiments.plugins.fingerprints import version_of
from experiments.reports.tables.markup import escape_markdown
from experiments.store.study import Study, Sweep
from mwfs.wording import counted, printable

_HERE = Path(__file__).parent


def members(study: Study, files: Sequence[UserFile], times: Sequence[float]) -> Iterator[Member]:
    pairs = zip(study.store.sweeps, study.sweeps, strict=True)
    sweeps = [sweep for record, sweep in pairs if record.time in times]
    yield "README.md", _readme(study, files, sweeps).encode(errors="backslashreplace"), False
    yield "check.py", (_HERE / "referee_check.py").read_bytes(), False
    yield "requirements.txt", _requirements(sweeps[-1]).encode(), False
    yield "reproduce.sh", _script(sweeps).encode(errors="surrogateescape"), True


def _readme(study: Study, files: Sequence[UserFile], sweeps: Sequence[Sweep]) -> str:
    results = study.results
    optima = results[results["scope_requests"] > 0].drop_duplicates(["instance", "scope"])
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"text": lambda text: escape_markdown(str(text)), "counted": counted}
    return environment.get_template("README.md.jinja").render(
        rows=len(results),
        solved=int((results["status"] == "ok").sum()),
        cut_short=int(results["cut_short"].sum()),
        instances=results["instance"][results["instance"] != ""].nunique(),
        optima=len(optima),
        proven=int(optima["proven"].sum()),
        confirmed=int(optima["confirmed"].sum()) if "confirmed" in optima else 0,
        notes=study.notes,
        originals=sum(file.state is FileState.ORIGINAL for file in files),
        doubtful=[file for file in files if file.state is not FileState.ORIGINAL],
        last=sweeps[-1],
    )


def _requirements(sweep: Sweep) -> str:
    """The versions that computed the rows, and for the other libraries those that are here."""
    needed = (each for each in metadata.requires("mwfs") or () if "extra ==" not in each)
    names = (re.split(r"[^\w-]", each)[0] for each in needed)
    versions = {name: version_of(name) for name in names} | dict(sweep.versions)
    # No package of this name in a registry is ours, so it must not be asked for there.
    own = f"mwfs {versions.pop('mwfs', '')}, revision {sweep.revision}"
    lines = [f"# For Python {versions.pop('python')}. Install {own}, from its source."]
    lines += [f"{name}=={version}" for name, version in sorted(versions.items()) if version]
    return "".join(f"{printable(line)}\n" for line in lines)


def _script(sweeps: Sequence[Sweep]) -> str:
    lines = [
        "#!/bin/sh",
        "# Resumes the study in this folder, or makes it anew in the folder that you name.",
        'top=$(cd "$(dirname "$0")" && pwd)',
        'output=$(mkdir -p "${1:-$top}" && cd "${1:-$top}" && pwd)',
        "status=0",
    ]
    for sweep in sweeps:
        lines.append(f'mkdir -p "$top/{sweep.folder}" && cd "$top/{sweep.folder}" || exit')
        for command in sweep.command.split("\n"):
            keys = command.rpartition(" output=")[0]
            lines.append(f"""{keys} "output='$output'" || status=$?""")
    return "\n".join([*lines, "exit $status\n"])
