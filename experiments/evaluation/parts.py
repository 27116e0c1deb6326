"""The sweeps that make up the published study."""

import logging
import os
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

import conf
from experiments.plugins.fingerprints import fingerprint

_CONFIRMED = {"confirm": "true", "confirm_time_limit": "10"}
# The second proofs of NYC Mesh take longer than those of any generated network.
_REAL = {"seeds": "10"}
# The solvers are tuned on seeds below this. Each part has its own, so no two share a network.
_SEEDS_APART = 1000
CONTROLS = Path(__file__).with_name("controls.py")
_WITH_CONTROLS = "[general_ordering,general_orientation,general_sorted,general_least_blin]"
_TRIAL = {"seeds": "2", "time_limit": "5", "effort": "0.05", "confirm_time_limit": "2"}


@dataclass(frozen=True)
class RealNetwork:
    title: str
    source: str  # Markdown
    folder: str
    nodes: str = "nodes.csv"
    links: str | None = "links.csv"

    def files(self, data: Path) -> dict[str, Path]:
        names = {"nodes": self.nodes, "links": self.links}
        return {key: data / self.folder / name for key, name in names.items() if name}


REAL_NETWORKS = (
    RealNetwork(
        "NYC Mesh",
        "the active links of December 2019, from `src/data/nodes.json` and `links.json` in "
        "[nycmeshnet/network-map](https://github.com/nycmeshnet/network-map) (MIT licence). "
        "The commit is not known",
        "nyc_mesh",
    ),
    RealNetwork(
        "Freifunk Leipzig",
        "the Wi-Fi links of March 2020, from `data/freifunk/freifunk-leipzig.json` in "
        "[mwarning/meshnet-lab](https://github.com/mwarning/meshnet-lab) (MIT licence). "
        "Its first links are those of commit 0a923ac0d7d5",
        "freifunk_leipzig",
    ),
    RealNetwork(
        "Intel Lab",
        "the sensor positions in [mote_locs.txt](https://db.csail.mit.edu/labdata/mote_locs.txt) "
        "of the Intel Berkeley Research Lab, 2004. It has no links, so requests join close nodes",
        "intel_lab",
        nodes="mote_locs.txt",
        links=None,
    ),
)
# Each preset, and what keeps it small in a trial.
_PRESETS = {
    "channels": {"requests": "20", "channels": "1,3"},
    "interference": {"requests": "20"},
    "demands": {"requests": "20"},
    "density": {"requests": "20", "network.density": "1,4"},
    "slots": {"requests": "10"},
    "sizes": {"requests": "10,20,50"},
    "orderings": {"requests": "20"},
    "crowded": {"suite": "grid", "channels": "4", "seeds": "1"},
    "saturated": {"suite": "saturated_heavy_grid", "seeds": "1"},
}


@dataclass(frozen=True)
class Part:
    name: str
    preset: str
    overrides: tuple[str, ...]
    network: RealNetwork | None = None
    plugin: str | None = None

    @property
    def arguments(self) -> list[str]:
        own = [f"plugins=['{self.plugin}']", f"algorithms={_WITH_CONTROLS}"] if self.plugin else []
        return ["run", f"study={self.preset}", *self.overrides, *own]

    @property
    def command(self) -> str:
        """As it is published: with DATA for the folder of the real networks."""
        arguments = self.arguments
        if self.network:
            inside = re.compile(rf"=.*(?={self.network.folder}[/\\])")
            arguments = [inside.sub("=DATA/", argument) for argument in arguments]
        if self.plugin:
            published = f"plugins=[experiments/evaluation/{CONTROLS.name}]"
            arguments = [published if each.startswith("plugins=") else each for each in arguments]
        return shlex.join(["mwfs", *arguments])

    def folder(self, stores: Path) -> Path:
        """An edited preset starts afresh, since a folder keeps the rows of all its sweeps."""
        preset = Path(conf.__file__).with_name("study") / f"{self.preset}.yaml"
        return stores / f"{self.name}-{fingerprint(preset.read_text('utf-8'), self.overrides)[:8]}"


def parts_of_study(data: Path, trial: bool) -> list[Part]:
    """The presets, and the real networks that `data` holds."""

    def overrides(number: int, small: dict[str, str], own: dict[str, str]) -> tuple[str, ...]:
        keys = (
            {"first_seed": str(_SEEDS_APART * number)}
            | _CONFIRMED
            | own
            | (_TRIAL | small if trial else {})
        )
        return tuple(f"{key}={value}" for key, value in keys.items())

    parts: list[Part] = []
    for number, (name, small) in enumerate(_PRESETS.items(), 1):
        plugin = os.path.relpath(CONTROLS) if name == "orderings" else None
        parts.append(Part(name, name, overrides(number, small, {}), plugin=plugin))
    for number, network in enumerate(REAL_NETWORKS, len(parts) + 1):
        files = network.files(data)
        if not all(file.is_file() for file in files.values()):
            logging.getLogger("mwfs").warning(f"{network.title} is left out: it is not in {data}")
            continue
        paths = [f"network.{key}={os.path.relpath(file)}" for key, file in files.items()]
        keys = (*paths, *overrides(number, {"channels": "3"}, _REAL))
        parts.append(Part(network.folder, "network", keys, network))
    return parts
