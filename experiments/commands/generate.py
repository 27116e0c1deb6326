"""`mwfs generate`: the instances that `mwfs run` would draw."""

import logging
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from experiments.commands import Parser

if TYPE_CHECKING:
    from experiments.configs.composing import Composition
    from experiments.configs.run import RunConfig
    from experiments.instances.source import InstanceSource

_LONGEST_NAME = 180

_notices = logging.getLogger("mwfs")


def main(argv: list[str]) -> int:
    parser = Parser(
        "generate",
        "Write what `mwfs run` would draw for these keys, which `mwfs run --help` lists.\n"
        "output=FILE.json gets the instance of seed= (default 0), and so does standard output if\n"
        "there is no output=. output=FOLDER gets every instance of the sweep, one file each.",
        "mwfs generate requests=20 channels=3 demands=light seed=4 output=instance.json\n"
        "  mwfs generate -m requests=20,40 seeds=10 output=instances",
    )
    parser.add_argument("keys", nargs="*", metavar="KEY=VALUE", help="as for `mwfs run`")
    # Flags other than --help are Hydra's.
    parser.parse_known_args(argv)

    from experiments.configs.composing import compose_jobs
    from experiments.configs.run import RunConfig

    composition = compose_jobs("run", argv, RunConfig)
    # A preset's own `output` is the folder of its study.
    output = composition.jobs[0].output if "output" in composition.typed_keys else None
    if output and (Path(output).is_dir() or not re.fullmatch(r"\.[A-Za-z]+", Path(output).suffix)):
        _write_set(composition, Path(output).expanduser())
    else:
        _write_one(composition, output)
    return 0


def _write_one(composition: "Composition[RunConfig]", output: str | None) -> None:
    from experiments.configs.sources import sources_of
    from mwfs import InputError, formats

    found, *others = (source for config in composition.jobs for source in sources_of(config))
    if others:
        raise InputError(
            f"these keys give {len(others) + 1} configurations, and a file holds one instance: "
            "name a folder, as in output=instances"
        )
    seed = composition.jobs[0].seed_range.start
    if composition.jobs[0].seed is None and "seeds" in composition.typed_keys:
        _notices.warning(f"this is seed={seed} alone: for all seeds, name a folder as output=")
    instance = found.source.instance(seed)
    if output is None:
        sys.stdout.write(formats.instance_to_json(instance))
    else:
        formats.write_instance(instance, output)
        _notices.info(f"wrote {output}: {len(instance):,} requests")


def _write_set(composition: "Composition[RunConfig]", folder: Path) -> None:
    from experiments.configs.output import check_output
    from experiments.execution.waiting import waiting
    from mwfs import formats

    check_output(folder)
    planned = list(_planned_files(composition))
    written: dict[str, str] = {}
    folder.mkdir(parents=True, exist_ok=True)
    with waiting(f"drawing {len(planned):,} instances"):
        for name, source, seed in planned:
            instance = source.instance(seed)
            if written.setdefault(instance.digest, name) == name:
                formats.write_instance(instance, folder / name)
    repeats = len(planned) - len(written)
    same = f"; {repeats:,} more would repeat one of them" if repeats else ""
    _notices.info(f"wrote {len(written):,} instance file(s) in {folder}{same}")
    if others := {path.name for path in folder.glob("*.json")} - set(written.values()):
        _notices.warning(
            f"{folder} also holds {len(others):,} earlier file(s), such as {min(others)}"
        )


def _planned_files(
    composition: "Composition[RunConfig]",
) -> Iterator[tuple[str, "InstanceSource", int]]:
    """Each file is named after the swept keys and the seed."""
    from experiments.configs.sources import sources_of

    sources, names = set(), set()
    for config, label in zip(composition.jobs, composition.labels, strict=True):
        for found in sources_of(config):
            for seed in config.seed_range:
                if (found.key, seed) in sources:
                    continue
                sources.add((found.key, seed))
                words = [word.lstrip("+") for word in label if not word.startswith("seed=")]
                words.append(found.parameters.get("file", f"seed={seed}").removesuffix(".json"))
                stem = "_".join(re.sub(r"[^\w.]+", "-", word) for word in words)[-_LONGEST_NAME:]
                while stem.lower() in names:
                    stem += "_"
                names.add(stem.lower())
                yield f"{stem.lstrip('.-')}.json", found.source, seed
