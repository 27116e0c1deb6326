"""The one reader of users' networks, whatever their format."""

import os
from dataclasses import replace
from typing import Any

from mwfs.errors import InputError
from mwfs.formats.decoding.files import PathLike, notices, reading
from mwfs.formats.decoding.input_file import InputFile
from mwfs.formats.graphs.as_network import network_from_graph, nodes_of_graph
from mwfs.formats.graphs.conflict_table import graph_from_table
from mwfs.formats.graphs.dimacs import FORMAT as DIMACS
from mwfs.formats.graphs.graph_file import GraphFile
from mwfs.formats.instance_json import network_from_json
from mwfs.formats.network.assembly import (
    assemble,
    notice_short_radii,
    users_instance,
)
from mwfs.formats.network.nodes import NodeList
from mwfs.formats.options import (
    OPTIONS,
    Coordinates,
    Format,
    GraphReading,
    InstanceOptions,
    ReadOptions,
    option,
    split_options,
    taking_options,
)
from mwfs.formats.recognition import advising_format, content_of
from mwfs.formats.tables.column_names import TableKind
from mwfs.formats.tables.guessed_columns import with_header
from mwfs.formats.tables.link_tables import network_from_tables, nodes_from_table, with_roles
from mwfs.formats.tables.raw_table import RawTable
from mwfs.model.instance import Instance
from mwfs.model.network import Network

_TABLES: dict[str | None, list[TableKind]] = {
    Format.EDGES: [TableKind.LINKS],
    Format.NODES: [TableKind.NODES],
}
_STATED = {"links": "endpoints", "demands": "ticks"} | {
    name: name
    for name in (
        *("positions", "radii", "interference", "conflicts"),
        *("weights", "channels", "ordering", "orientation"),
    )
}


@taking_options(OPTIONS)
def read_instance(path: PathLike, nodes: PathLike | None = None, **options: Any) -> Instance:
    """Read an instance from any file that `mwfs solve` takes.

    An option replaces what the file says. What neither gives has a default, and the logger
    ``mwfs`` gets a notice of it. The formats are listed in docs/networks.md.

    Parameters
    ----------
    path : path
        An instance file, a table of links or of nodes, or a graph file. Its content decides how
        it is read, unless `format` does. It may be packed with gzip, bzip2 or xz.
    nodes : path, optional
        The positions of the nodes: a table, or a graph file that has them.
    **options

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If the file is malformed, ambiguous or past a limit. The message names the cause.

    Notes
    -----
    Reading takes time and memory linear in the unpacked size of the file, apart from sorting.

    Examples
    --------
    >>> import mwfs, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "links.csv")
    ...     _ = path.write_text("source,target,demand\\na,b,1/3\\nb,c,0.5\\nd,e,25%\\n")
    ...     instance = mwfs.read_instance(path, channels=2)
    >>> len(instance), instance.demand(0), instance.neighbours(0).tolist()
    (3, Fraction(1, 3), [1])
    """
    how, added = split_options(options)
    with reading(path):
        return users_instance(_read(path, nodes, how, added), added, str(path))


def read_network(path: PathLike | None, nodes: PathLike | None = None, **options: Any) -> Network:
    """What the files state and no more: each other field of the network is None.

    The files are those of `read_instance`, and the keywords the fields of `ReadOptions`. Either
    file may be None. A file that holds no network at all raises `NotANetwork`.
    """
    with reading(path or nodes):
        network = _read(path, nodes, ReadOptions(**options), InstanceOptions())
    notice_short_radii(network, str(path or nodes))
    return network


def complete_instance(network: Network, source: str, **options: Any) -> Instance:
    """The instance of a network that was read from `source`.

    The keywords are the fields of `InstanceOptions`. One that is None or missing leaves
    what the file states, or else a default with a notice.
    """
    with reading(source):
        return users_instance(network, InstanceOptions(**options), source)


def stated(network: Network) -> set[str]:
    """What a file states itself, so that no default needs to replace it.

    >>> import numpy as np
    >>> sorted(stated(Network(endpoints=np.array([(0, 1)]), ticks=np.ones(1), channels=2)))
    ['channels', 'demands', 'links']
    """
    return {name for name, field in _STATED.items() if getattr(network, field) is not None}


def instance_from_json(text: str, source: str = "the instance") -> Instance:
    """The instance of the text of an instance file."""
    with reading(source):
        return assemble(network_from_json(text, source), InstanceOptions(), source)


def _read(
    path: PathLike | None, nodes: PathLike | None, options: ReadOptions, added: InstanceOptions
) -> Network:
    kinds = _TABLES.get(options.format, [TableKind.LINKS, TableKind.NODES])
    if path is None or (nodes is not None and os.path.realpath(path) == os.path.realpath(nodes)):
        if nodes is None:
            raise InputError("a network needs a file of links, a file of nodes, or both")
        file, nodes = InputFile(nodes, options.encoding), None
        if path is None or file.book is None:
            kinds = [TableKind.NODES]
    else:
        file = InputFile(path, options.encoding)
    content = content_of(file, options, kinds)
    _notice_unused(content, file.source, options)
    has_edges = isinstance(content, GraphFile) and content.edges is not None
    takes_nodes = isinstance(content, RawTable) and TableKind.LINKS in kinds
    if isinstance(content, GraphFile) and has_edges:
        takes_nodes = (options.graph or content.usual_reading) == GraphReading.LINKS
    if nodes is not None and not takes_nodes:
        raise InputError(f"{path} is not read as links, so it takes no nodes from {nodes}")
    needs_positions = not (model := added.model) or model.is_geometric
    if (nodes or has_edges) and not (
        needs_positions or options.coordinates or options.skip_unlocated
    ):
        options = replace(options, coordinates=Coordinates.NONE)
    if isinstance(content, RawTable):
        expects_positions = added.resizes or added.link_length is not None
        return _from_table(content, file, nodes, kinds, options, expects_positions)
    if isinstance(content, Network):
        return content
    return network_from_graph(content, options, _node_list(nodes, options) if nodes else None)


def _from_table(
    raw: RawTable,
    file: InputFile,
    nodes: PathLike | None,
    kinds: list[TableKind],
    options: ReadOptions,
    expects_positions: bool,
) -> Network:
    if options.graph == GraphReading.CONFLICTS:
        listed = InputFile(nodes, options.encoding).raw_table(TableKind.NODES) if nodes else None
        with advising_format(raw.is_guess):
            graph = graph_from_table(with_roles(raw, TableKind.LINKS), listed, options)
        return network_from_graph(graph, options, None)
    if kinds == [TableKind.NODES]:
        return network_from_tables(None, nodes_from_table(raw, options), options)
    places = _node_list(nodes, options) if nodes else None
    if places is None and file.book and raw.kind != TableKind.NODES:
        sheet = file.book.sheet(TableKind.NODES)
        places = None if sheet is None else nodes_from_table(sheet, options)
    with advising_format(raw.is_guess):
        if places is None:
            raw = with_header(raw, kinds, options, expects_positions=expects_positions)
        if raw.kind == TableKind.NODES and TableKind.NODES in kinds and places is None:
            return network_from_tables(None, nodes_from_table(raw, options), options)
        return network_from_tables(raw, places, options)


def _node_list(path: PathLike, options: ReadOptions) -> NodeList:
    file = InputFile(path, options.encoding)
    content = content_of(file, replace(options, format=None), [TableKind.NODES])
    if isinstance(content, Network):
        raise InputError(f"{path} is an instance file, but nodes come from a table, such as id,x,y")
    if isinstance(content, GraphFile):
        return nodes_of_graph(content, options)
    return nodes_from_table(content, options)


def _notice_unused(
    content: Network | GraphFile | RawTable, source: str, given: ReadOptions
) -> None:
    is_instance_file = isinstance(content, Network)
    name = content.format if isinstance(content, GraphFile) else "a table"
    has_links = isinstance(content, GraphFile) and (
        (given.graph or content.usual_reading) == GraphReading.LINKS
    )
    unused = {
        "skip_bad_rows": is_instance_file or name not in ("a table", DIMACS),
        "graph": is_instance_file,
        "skip_unlocated": is_instance_file,
        "link_type": not has_links,
    }
    for key, is_unused in unused.items():
        if is_unused and getattr(given, key):
            what = "an instance file" if is_instance_file else name
            notices.warning(f"{option(key)} has no effect on {source}, which is {what}")
