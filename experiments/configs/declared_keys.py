"""The keys of `run` that follow from `mwfs`: the options of reading, and the models' fields."""

from dataclasses import asdict

from hydra.core.config_store import ConfigStore

from experiments.instances.files import Reading
from mwfs.formats.options import ReadOptions
from mwfs.model.interference import MODELS

FILE_KEYS = asdict(ReadOptions())
MODEL_KEYS = {name: asdict(model()) for name, model in MODELS.items() if not model.is_geometric}


def store_keys() -> None:
    """Offer them to Hydra's defaults lists."""
    store = ConfigStore.instance()
    store.store("reading_keys", {"reading": asdict(Reading())})
    store.store("file_keys", FILE_KEYS)
    for name, keys in MODEL_KEYS.items():
        store.store(name, {"name": name, **keys}, group="interference")


def group_keys() -> dict[str, list[str]]:
    """The groups' keys that no YAML file lists, each with the choices that have it."""
    keys = {f"network.{key}": ["network=file"] for key in FILE_KEYS}
    for name, own in MODEL_KEYS.items():
        keys |= {f"interference.{key}": [f"interference={name}"] for key in own}
    return keys
