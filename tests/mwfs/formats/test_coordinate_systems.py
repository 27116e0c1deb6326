"""Files that name their coordinate system, against pyproj's distances on the ellipsoid."""

import json
import math
import subprocess
import sys

import networkx as nx
import numpy as np
import pyproj
import pytest

import mwfs
from tests.support import graph_files as files
from tests.support.graph_files import collection, feature


def named(crs):
    return {"type": "name", "properties": {"name": crs}}


def town(crs, lon, lat):
    """A path of four nodes in this system, and the lengths of its links on the ground."""
    places = np.random.default_rng(0).uniform(-0.01, 0.01, (4, 2)) + np.array([lon, lat])
    project = pyproj.Transformer.from_crs("OGC:CRS84", crs, always_xy=True).transform
    graph = nx.path_graph(4)
    graph.graph["crs"] = crs
    for u, place in enumerate(places.tolist()):
        graph.nodes[u].update(zip("xy", project(*place), strict=True))
    return graph, pyproj.Geod(ellps="WGS84").line_lengths(*places.T)


def lines(graph):
    at = [[data["x"], data["y"]] for data in graph.nodes.values()]
    return [feature("LineString", [at[u], at[v]]) for u, v in graph.edges]


def lengths(instance):
    return [math.dist(*ends) for ends in instance.geometry.positions[instance.endpoints]]


@pytest.mark.parametrize(
    ("crs", "lon", "lat", "notice"),
    [
        ("urn:ogc:def:crs:EPSG::4283", 147, -43, None),
        ("EPSG:4807", 2, 48, None),  # in grads
        ("epsg:32633", 14, 45, None),
        ("EPSG:31467", 9, 50, None),  # the northing comes first
        ("EPSG:7415", 5, 52, None),  # with heights
        ("EPSG:2263", -74, 40.7, "US survey foot"),
        ("EPSG:3857", 10, 60, "projection is undone"),
        ("EPSG:32633", 30, 20, "projection is undone"),  # far outside its zone
        ("+proj=eqc +datum=WGS84 +units=km", 10, 55, "projection is undone"),
    ],
)
def test_lengths_are_metres_on_the_ground(read, notices, crs, lon, lat, notice):
    graph, expected = town(crs, lon, lat)
    texts = [write(graph) for write in (files.graphml, files.gml, files.node_link)]
    for instance in (*map(read, texts), read(collection(*lines(graph), crs=named(crs)))):
        assert lengths(instance) == pytest.approx(expected, rel=0.005)
    assert lengths(mwfs.from_networkx(graph)) == pytest.approx(expected, rel=0.005)
    assert sum((notice or "projection") in each for each in notices) == 5 * bool(notice)


def test_geojson_may_name_its_system_at_any_level_and_in_older_ways(read):
    graph, _ = town("EPSG:3857", 10, 60)
    expected = read(collection(*lines(graph), crs=named("EPSG:3857"))).digest
    for crs in (
        {"type": "EPSG", "properties": {"code": 3857}},
        {"type": "link", "properties": {"href": "definitions/epsg/3857/proj4/"}},
        named(pyproj.CRS(3857).to_wkt()),
        "+init=epsg:3857",
    ):
        on_features = [each | {"crs": crs} for each in lines(graph)]
        on_shapes = [each | {"geometry": each["geometry"] | {"crs": crs}} for each in lines(graph)]
        assert read(collection(*on_features)).digest == expected
        assert read(collection(*on_shapes, crs=named("CRS84"))).digest == expected


def test_a_system_that_is_unknown_or_one_of_two_is_refused_by_name(read, refusal):
    first, *rest = lines(town("EPSG:32633", 14, 45)[0])
    for crs in ("EPSG:999999", "Amers", "EPSG:4978"):
        text = collection(first, crs=named(crs))
        assert f"coordinate system {crs!r}" in refusal(text)
        assert len(read(text, coordinates="plane")) == 1
    assert "'EPSG:32633', 'OGC:CRS84'" in refusal(collection(first | {"crs": "EPSG:32633"}, *rest))
    far = feature("LineString", [[1e9, 0], [1e9, 1]])
    assert "no place on Earth" in refusal(collection(far, crs="EPSG:32633"))


def test_pyproj_is_imported_only_for_a_file_that_names_a_system(tmp_path):
    (path := tmp_path / "a").write_text(json.dumps(feature("LineString", [[1, 2], [1, 3]])))
    script = f"import mwfs, sys; mwfs.formats.read_network({str(path)!r}); print(*sys.modules)"
    assert (
        "pyproj" not in subprocess.check_output([sys.executable, "-c", script], text=True).split()
    )
