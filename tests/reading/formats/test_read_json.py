"""JSON as routing services and programs write it. All of it is synthetic."""

import gzip
import itertools
import json

import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("error")
TIMES = [[0, 60, None], [70, 0, 80], [90, 100, 0]]
PAIRS = list(itertools.product(range(3), repeat=2))
SPOTS = [{"location": [i, 1], "lat": 1, "lon": i} for i in range(3)]


def valhalla(u, v):
    return {"from_index": u, "to_index": v, "time": TIMES[u][v], "begin_heading": 12.5}


def google(seconds):
    found = {"status": "OK", "duration": {"text": "1 min", "value": seconds}}
    return {"status": "ZERO_RESULTS"} if seconds is None else found


def routes(u, v):
    route = {"originIndex": u, "destinationIndex": v, "status": {}, "duration": f"{TIMES[u][v]}s"}
    route["condition"] = "ROUTE_NOT_FOUND" if TIMES[u][v] is None else "ROUTE_EXISTS"
    return {key: value for key, value in route.items() if value != 0}


ABC = ("a", "b", "c")
DOCUMENTS = {
    "list": (TIMES, None),
    "list of matrices": ([TIMES], None),
    "named": ({"names": ABC, "time": TIMES, "depot": 0}, ABC),
    "by label": ({u: dict(zip(ABC, TIMES[i], strict=True)) for i, u in enumerate(ABC)}, ABC),
    "records": ([{"to": ABC[v], "from": ABC[u], "s": TIMES[u][v]} for u, v in PAIRS], ABC),
    "osrm": ({"code": "Ok", "durations": TIMES, "sources": SPOTS, "destinations": SPOTS}, None),
    "valhalla": ({"sources_to_targets": [[valhalla(*pair) for pair in PAIRS[::-1]]]}, None),
    "concise valhalla": ({"sources_to_targets": {"durations": TIMES}, "units": "miles"}, None),
    "google": (
        {
            "origin_addresses": ABC,
            "destination_addresses": ABC,
            "rows": [{"elements": list(map(google, row))} for row in TIMES],
        },
        ABC,
    ),
    "google routes": ([routes(*pair) for pair in PAIRS[::-1]], None),
}


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_documents(reading, kind):
    document, labels = DOCUMENTS[kind]
    text = json.dumps(document, indent=1)
    with pytest.raises(ValueError, match=r'case.*missing="forbid"'):
        reading(text)
    for content in (text, text.encode("utf-16"), gzip.compress(json.dumps(document).encode())):
        problem = reading(content, missing=5)
        assert (problem.labels, problem.weights.dtype) == (labels, np.int64)
        assert problem.weights.tolist() == [[[0, 60, 5], [70, 0, 80], [90, 100, 0]]]


def test_columns_choose_among_named_matrices(reading):
    text = json.dumps({"code": "Ok", "durations": TIMES, "distances": [[1] * 3] * 3})
    problem = reading(text, columns={"length": "distances"})
    assert (problem.names, problem._units) == (("length",), ("m",))


@pytest.mark.parametrize("rows", [[[], [5], [6, 7]], [[0, 5, 6], [None, 0, 7], [None, None, 0]]])
def test_triangles(reading, rows):
    assert reading(json.dumps(rows)).weights.tolist() == [[[0, 5, 6], [5, 0, 7], [6, 7, 0]]]


@pytest.mark.parametrize(
    ("document", "fault"),
    [
        ({"code": "NoTable", "message": "No table found"}, "answered 'No table found'"),
        ({"status": "REQUEST_DENIED", "rows": []}, "REQUEST_DENIED"),
        ({"code": "Ok", "durations": TIMES[:2]}, "2 by 3.*same places"),
        ({"durations": TIMES, "sources": SPOTS, "destinations": SPOTS[::-1]}, "same places"),
        ({"sources_to_targets": [[valhalla(0, 0), valhalla(0, 1)]]}, "1 origins and 2"),
        ({"sources_to_targets": [[{"time": 1}]]}, "incomplete"),
        ({"a": 1}, "no square matrix"),
        ([[[0]]] * 17, "17 objectives"),
        ('{"durations": [[0, 1],\n[1', "line 2: .*cut short"),
        ("[" * 10**5, "size limit"),
    ],
    ids=range(10),
)
def test_faults_are_named(reading, document, fault):
    with pytest.raises(ValueError, match=f"case.*{fault}"):
        reading(document if isinstance(document, str) else json.dumps(document))


@pytest.mark.parametrize(
    ("rows", "item"),
    [
        ([[0], [1, 0], [2, None, 0]], 2),
        ([[], [1], [2, "x y"]], 2),
        ([[0, 1, 2], [0, "x y"], [0]], 1),
        ([[0, 1, 2], [1, 0, "x y"], [2, 3, 0]], 1),
    ],
)
def test_an_error_counts_the_items_from_zero(reading, rows, item):
    with pytest.raises(ValueError, match=f": item {item}: "):
        reading(json.dumps(rows))


@pytest.mark.parametrize("document", [TIMES, {"durations": TIMES}, SPOTS])
@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize(
    ("form", "line"),
    [("```json\n{}\n```\n", 1), ("Here it is:\r\n\r\n```\r\n{}\r\n```\r\nDone", 3)],
)
def test_a_code_fence_is_named_as_the_cause(reading, document, indent, form, line):
    with pytest.raises(ValueError, match=f"line {line}: the JSON stands in a Markdown code fence"):
        reading(form.format(json.dumps(document, indent=indent)))


def test_a_printed_array_in_a_code_fence_is_read(reading):
    assert reading("```\n[[0 1]\n [2 0]]\n```\n").weights.tolist() == [[[0, 1], [2, 0]]]
