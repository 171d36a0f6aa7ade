"""Edge lists as routing and planning tools export them, with units in the cells."""

import networkx as nx
import pytest

pytestmark = pytest.mark.filterwarnings("error")


def legs(*cells, separator=","):
    rows = [("from", "to", "cost"), *zip("aab", "bcc", cells, strict=True)]
    return "\n".join(map(separator.join, rows))


def upper(problem):
    return problem.weights[0][[0, 0, 1], [1, 2, 2]].tolist()


@pytest.mark.parametrize("separator", [";", "\t", "|"])
@pytest.mark.parametrize(
    ("cells", "weights", "unit"),
    [
        (("00:15:00", "26:00:01", "0:00:02.5"), [900, 93601, 2.5], "s"),
        (("0 days 00:15:00", "1 day, 2:00:01", "1.00:00:02"), [900, 93601, 86402], "s"),
        (("PT15M", "P1DT2H1S", "PT2.5S"), [900, 93601, 2.5], "s"),
        (("15m", "1h 5m", "1h30"), [900, 3900, 5400], "s"),
        (("1 min", "2 hours 1 min", "30s"), [60, 7260, 30], "s"),
        (("12,5 km", "1.200,5 km", "0"), [12.5, 1200.5, 0], "km"),
        (("850m", "900 metres", "12 m"), [850, 900, 12], "m"),
        (("$1,200.50", "-$3", "$0"), [1200.5, -3, 0], "$"),
        (("4,50 €", "€7", "1 200,00 €"), [4.5, 7, 1200], "€"),
        (("CHF 1'200", "5 CHF", "CHF 7"), [1200, 5, 7], "CHF"),
        (("12%", "7.5 %", "0%"), [12, 7.5, 0], "%"),
        (("3 pallets", "4 pallets", "5 pallets"), [3, 4, 5], "pallets"),
    ],
)
def test_quantities(reading, separator, cells, weights, unit):
    problem = reading(legs(*cells, separator=separator))
    assert (upper(problem), problem._units) == (weights, (unit,))


@pytest.mark.parametrize("zero", ["0", "0 min", "-"])
def test_a_matrix_of_quantities(reading, zero):
    text = f",a,b,c\na,{zero},5 min,1 h\nb,5 min,{zero},0:07:00\nc,6 min,7 min,{zero}"
    assert upper(reading(text)) == [300, 3600, 420]


@pytest.mark.parametrize(
    ("cells", "weights", "warning"),
    [
        (("1.2 km", "850 m", "1 mi"), [1.2, 0.85, 1.609344], "converted to km"),
        (("3:45", "0:30", "1:00:00"), [225, 30, 3600], "minutes and seconds"),
    ],
)
def test_conversions_are_told(reading, cells, weights, warning):
    with pytest.warns(UserWarning, match=warning):
        assert upper(reading(legs(*cells))) == pytest.approx(weights)


@pytest.mark.parametrize(
    "cells", [("1 km", "2 min", "3 km"), ("1 km", "2", "3 km"), ("$1", "€2", "$3"), ("P1M",) * 3]
)
def test_units_that_do_not_go_together(reading, cells):
    with pytest.raises(ValueError, match=r"case, line \d"):
        reading(legs(*cells))


@pytest.mark.parametrize(
    "header",
    [
        "to_index,from_index",
        "TargetID,InputID",
        "Destination Name,Origin Name",
        "city_to,city_from",
        "nach,von",
        "NEAR_FID,IN_FID",
        "end_station_id,start_station_id",
    ],
)
def test_the_titles_give_the_direction(reading, header):
    problem = reading(f"{header},cost\n2,1,5\n1,2,7")
    assert (problem.names, problem.weights.tolist()) == (("cost",), [[[0, 5], [7, 0]]])


def test_what_is_no_weight(reading):
    header = "fid,origin_id,destination_id,origin_zip,from_x,from_y,to_x,to_y,comfort_index,km"
    assert reading(f"{header}\n4,1,2,8001,1,2,3,4,5,6").names == ("comfort_index", "km")


@pytest.mark.parametrize(("title", "cell"), [("fee", "about 12"), ("rank", "1")])
def test_what_may_be_a_weight_is_not_dropped_in_silence(reading, title, cell):
    text = f"from,to,km,{title}\na,b,5,{cell}"
    with pytest.warns(UserWarning, match=f"'{title}'.*left out.*columns"):
        assert reading(text).names == ("km",)
    assert reading(text, columns=["km"]).names == ("km",)


@pytest.mark.parametrize("ends", ["from,to", "p,q"])
def test_columns_choose_and_name_objectives(reading, ends):
    text = f"{ends},km,toll,id\na,b,1,2,3\na,c,4,5,6\nb,c,7,8,9"
    problem = reading(text, columns={"number": "id", "length": ["KM"]})
    assert (problem.names, problem.weights[:, 0, 1].tolist()) == (("number", "length"), [3, 1])
    with pytest.raises(ValueError, match="one column of weights"):
        reading(text, columns={"both": ["km", "toll"]})


def test_networkx_edge_lists(reading):
    graph = nx.complete_graph("abc")
    for u, v in graph.edges:
        graph.edges[u, v].update(road="A, old", km=ord(v) - ord(u), hours=0.5)
    problem = reading("\n".join(nx.generate_edgelist(graph)))
    assert (problem.names, upper(problem)) == (("km", "hours"), [1, 2, 1])


def test_one_way_edges(reading):
    ring = "from,to,km\na,b,1\nb,c,2\nc,a,3"
    assert reading(ring).forbidden is None
    assert reading(ring, mirror=False, missing="forbid").forbidden.sum() == 3
