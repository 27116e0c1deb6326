"""The one reader of users' networks, whatever their format."""

from mwfs.formats.assembly import Options, assemble
from mwfs.formats.files import reading
from mwfs.formats.instance_json import network_from_json
from mwfs.model.instance import Instance


def instance_from_json(text: str, source: str = "the instance") -> Instance:
    with reading(source):
        return assemble(network_from_json(text, source), Options(), source)
