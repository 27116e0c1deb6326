"""The public mesh networks, with the benchmark family's traffic."""

from dataclasses import replace
from pathlib import Path

from experiments.instances import interference, networks
from experiments.instances.family import benchmark_family
from mwfs import Instance

DATA = Path(__file__).parents[4] / "shared" / "data"
FOLDERS = {"NYC Mesh": "nyc_mesh", "Freifunk Leipzig": "freifunk_leipzig"}


def real_instance(name: str, channels: int) -> Instance:
    """Each radius is 1.5 times its link's length."""
    nodes, links = (str(DATA / FOLDERS[name] / table) for table in ("nodes.csv", "links.csv"))
    family = replace(
        benchmark_family(1, channels),
        network=networks.File(nodes=nodes, links=links),
        interference=interference.Symmetric(radius_factor=1.5, spread=0),
    )
    return family.instance(0)
