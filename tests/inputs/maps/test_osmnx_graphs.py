"""Street graphs as OSMnx simplifies them, and as they come back from GraphML."""

import json

import networkx as nx
import pytest
from shapely import LineString

import mctsp
from mctsp import Streets

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BENT = [[7.4, 46.9], [7.4, 46.91], [7.41, 46.91], [7.41, 46.9]]
THERE_AND_BACK = BENT + BENT[-2::-1]


def simplified(crs="epsg:4326"):
    """Three edges with the tolls 5, 5 and 7, merged into one."""
    graph = nx.MultiDiGraph(crs=crs, simplified=True)
    graph.add_node(0, x=BENT[0][0], y=BENT[0][1])
    graph.add_node(3, x=BENT[3][0], y=BENT[3][1])
    graph.add_edge(0, 3, length=3000.0, toll=[5, 7], geometry=LineString(BENT))
    graph.add_edge(3, 0, length=3000.0, toll=[5, 7], geometry=LineString(BENT[::-1]))
    return graph


def from_graphml(graph):
    """OSMnx writes every value as text."""
    for facts in (graph.graph, *(data for *_, data in graph.edges(data=True))):
        facts.update({key: str(value) for key, value in facts.items()})
    return nx.parse_graphml("".join(nx.generate_graphml(graph)), node_type=int)


@pytest.fixture
def line(tmp_path):
    def exported(graph):
        mctsp.solve(Streets(graph, [0, 3], "length"), sense="min").to_geojson(tmp_path / "tour")
        return json.loads((tmp_path / "tour").read_text())["features"][0]["geometry"]["coordinates"]

    return exported


@pytest.mark.parametrize("graph", [simplified(), from_graphml(simplified())])
def test_a_list_in_a_simplified_graph_is_refused(graph):
    with pytest.raises(ValueError, match=r"has the 'toll' .*edge_attr_aggs=.*'toll': sum"):
        Streets(graph, [0, 3], ["length", "toll"])


@pytest.mark.parametrize("kind", [nx.MultiDiGraph, nx.Graph])
def test_bends_are_shapes_or_wkt(line, kind):
    assert line(kind(simplified())) == THERE_AND_BACK
    assert line(from_graphml(kind(simplified()))) == THERE_AND_BACK


def test_text_that_is_no_line_is_named(line):
    graph = simplified()
    graph[0][3][0]["geometry"] = "winding"
    with pytest.warns(mctsp.InputWarning, match="drawn straight: 'winding'"):
        assert line(graph) == [BENT[0], *BENT[::-1]]


@pytest.mark.parametrize("crs", ["EPSG:4269", "+proj=longlat +ellps=GRS80", 4283, None])
def test_any_system_of_degrees_is_on_the_globe(line, crs):
    assert line(simplified(crs)) == THERE_AND_BACK


@pytest.mark.parametrize("crs", ["EPSG:2056", "+proj=utm +zone=32 +ellps=WGS84", "our site"])
def test_other_systems_are_not(line, crs):
    with pytest.raises(ValueError, match="places in a plane"):
        line(simplified(crs))


def test_a_lone_stop_has_no_legs_to_keep(tmp_path):
    front = mctsp.solve(Streets(simplified(), [3], "length"), path=True)
    front.save(tmp_path / "front")
    front.to_gpx(tmp_path / "tour")
    assert mctsp.load(tmp_path / "front") == front
    assert (tmp_path / "tour").read_text().count("<trkpt") == 1
