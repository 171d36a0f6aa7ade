import itertools
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from fixtures.towns import stops_of, town

import mctsp
from mctsp import Problem, Streets

BOTH = ["travel_time", "length"]


def sums_along(graph, nodes, along):
    legs = itertools.pairwise(nodes)
    edges = [min(graph[u][v].values(), key=lambda edge: edge[along]) for u, v in legs]
    return [sum(edge[name] for edge in edges) for name in BOTH]


@pytest.mark.parametrize("along", BOTH)
@pytest.mark.parametrize("kind", [nx.MultiDiGraph, nx.MultiGraph])
def test_the_weights_are_those_of_networkxs_shortest_ways(kind, along):
    stops = stops_of(town(12), 8)
    graph = kind(town(12))
    problem = Problem(Streets(graph, stops, BOTH, along=along))
    assert (problem.labels, problem.names, problem.forbidden) == (tuple(stops), tuple(BOTH), None)
    for (i, u), (j, v) in itertools.permutations(enumerate(stops), 2):
        way = nx.shortest_path(graph, u, v, weight=along)
        assert problem.weights[:, i, j] == pytest.approx(sums_along(graph, way, along), rel=1e-12)


@pytest.mark.parametrize("path", [False, True])
def test_a_route_has_its_tours_value(path):
    graph = town(12)
    streets = Streets(graph, stops := stops_of(graph, 9), BOTH)
    front = mctsp.solve(pickle.loads(pickle.dumps(streets)), sense="min", path=path)
    for item in front:
        nodes = streets.route(item)
        assert sums_along(graph, nodes, "travel_time") == pytest.approx(item.value.tolist())
        assert nodes == streets.route(front.labels_of(item), path=path)
    assert streets.route(range(9))[0] == streets.route(range(9))[-1] == stops[0]


def test_equal_ways_leave_an_undirected_graph_symmetric_and_whole():
    graph, rng = nx.grid_2d_graph(6, 6), np.random.default_rng(0)
    for _, _, data in graph.edges(data=True):
        data.update(blocks=1, toll=int(rng.integers(9)), free=0)
    streets = Streets(graph, [(0, 0), (5, 5), (0, 4), (3, 1)], ["blocks", "toll"])
    weights = Problem(streets).weights
    assert weights.dtype == np.int64 and (weights == weights.swapaxes(1, 2)).all()
    tour = mctsp.solve(streets, sense="min").best()
    assert nx.path_weight(graph, streets.route(tour), "toll") == tour.value[1]
    assert Problem(Streets(graph, [(0, 0), (5, 5)], "free")).forbidden is None


def test_a_pair_without_a_way_is_forbidden():
    graph = nx.DiGraph([(u, u + 1, {"m": 5}) for u in range(9)])
    streets = Streets(graph, [7, 2, 4], "m")
    front = mctsp.solve(streets, sense="min", path=True)
    assert streets.route(front.best()) == [2, 3, 4, 5, 6, 7]
    with pytest.raises(ValueError, match="no way leads from 7 to 2"):
        streets.route(front.tours[0])
    with pytest.raises(mctsp.NoTourError, match="no allowed edge leads out of 7"):
        mctsp.solve(streets, sense="min")


def test_windows_and_precedences_by_node():
    graph = town(12)
    streets = Streets(graph, stops := stops_of(graph, 12), BOTH)
    windows = mctsp.Windows({stops[3]: 600}, {stops[5]: 200}, "travel_time", service=10)
    problem = Problem(streets, precedences=[(stops[8], stops[1])], windows=windows)
    tour = mctsp.solve(problem, sense="min").best()
    times = dict(zip(tour.tour.tolist(), problem.times(tour), strict=True))
    assert times[3] >= 600 and times[5] <= 200 and times[8] < times[1]


def test_streets_follow_the_order_of_another_objective():
    graph = town(8)
    streets = Streets(graph, stops := stops_of(graph, 5), "length")
    tolls = pd.DataFrame(1, stops[::-1], stops[::-1])
    own, joined = (Problem(weights)._places for weights in (streets, [tolls, streets]))
    line = joined.line_of(np.array([0, 1]), closed=False)
    assert np.array_equal(line, own.line_of(np.array([4, 3]), closed=False))


def test_a_list_of_weights_is_added_up_and_text_is_read():
    graph = nx.Graph([(0, 1, {"m": [2, 3.5]}), (1, 2, {"m": "4"})])
    with pytest.warns(UserWarning, match="a list of 'm', which is added up"):
        assert Problem(Streets(graph, [0, 2], "m")).weights[0, 0, 1] == 9.5


@pytest.mark.parametrize(
    ("stops", "data", "fault"),
    [
        ([0, 9], {"m": 1}, "stops holds 9, which the graph has no node for"),
        ({"shop": 9}, {"m": 1}, "stops holds 9, which the graph has no node for"),
        ([], {"m": 1}, "stops is empty"),
        ([0, 1], {"km": 1}, "the edge from 0 to 1 has no 'm'; its attributes are 'km'"),
        ([0, 1], {"m": -1}, "has a negative 'm'"),
        ([0, 1], {"m": float("nan")}, "has the 'm' nan"),
        ([0, 1], {"m": "far"}, "'far', not a number"),
    ],
)
def test_faults(stops, data, fault):
    with pytest.raises(ValueError, match=fault):
        Streets(nx.Graph([(0, 1, data)]), stops, "m")


def line_of_streets():
    graph = nx.path_graph(4)
    nx.set_edge_attributes(graph, 10, "m")
    for node in graph:
        graph.add_node(node, x=node, y=0)
    return graph


@pytest.mark.parametrize(
    ("stops", "labels"),
    [
        ([0, 2, 2, 3], (0, 2, "2 (2)", 3)),
        ({"yard": 0, "flat a": 2, "flat b": 2, "shop": 3}, ("yard", "flat a", "flat b", "shop")),
    ],
)
def test_names_and_several_stops_at_one_node(stops, labels, tmp_path):
    streets = Streets(line_of_streets(), stops, "m")
    assert Problem(streets).weights[0, 1].tolist() == [20, 0, 0, 10]
    assert streets.route(labels) == [0, 1, 2, 3, 2, 1, 0]
    front = mctsp.solve(streets, sense="min")
    front.save(tmp_path / "front")
    assert (mctsp.load(tmp_path / "front").labels, front.values.tolist()) == (labels, [[60]])


def test_the_view_of_all_nodes_is_no_mapping_of_names():
    graph = line_of_streets()
    assert Streets(graph, graph.nodes, "m").stops == (0, 1, 2, 3)


def test_a_front_that_skips_stops_keeps_the_streets_of_its_legs(tmp_path):
    objectives = {"m": Streets(line_of_streets(), [0, 2, 3], "m"), "stops": mctsp.Prizes()}
    front = mctsp.solve(objectives, sense="min", optional=True)
    front.save(tmp_path / "front")
    assert mctsp.load(tmp_path / "front").values.tolist() == [[0, 1], [40, 2], [60, 3]]
