"""The answers of OSRM, Valhalla, GraphHopper and Google, turned into plain matrices by name."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from mctsp.core.arrays import Labels
from mctsp.core.phrases import listing
from mctsp.reading.account import MATRIX
from mctsp.reading.formats.refusals import refusal, wording
from mctsp.reading.objective import ContentError, check_size_at, quote
from mctsp.reading.options import Reading
from mctsp.reading.text.lines import label

_SAME_PLACES = "ask the service for the same places, in one order, as origins and destinations"
_ROUTE_EXISTS = ("ROUTE_EXISTS", 1)  # Google's client libraries write the number
_NO_ROUTE = "ZERO_RESULTS"
_FARTHEST_SNAP = 1000  # in metres; a door or a car park is nearer to its road
_GRAPHHOPPER_MATRICES = ("times", "distances", "weights")

Entry = tuple[int, int, dict[str, Any]]  # a tail, a head, and the weights by name


class Answer(NamedTuple):
    matrices: dict[str, Any]  # lists of rows, with None where there is no route
    units: dict[str, str]
    labels: Labels | None = None


def is_answer(document: Any) -> bool:
    return _service(document)[1] is not None


def answer_in(document: Any, reading: Reading) -> Answer | None:
    """None if the document is no service's."""
    service, parse = _service(document)
    if parse is None:
        return None
    reading.begin(MATRIX, f"it is an answer of {service}")
    try:
        return parse(document, reading)
    except ContentError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        lacks = f"it lacks {error}" if isinstance(error, KeyError) else "a part has the wrong form"
        raise ContentError(f"the answer of {service} is incomplete: {lacks}") from None


def _service(document: Any) -> tuple[str, Callable[[Any, Reading], Answer] | None]:
    if isinstance(document, list):
        keys = {_camel(key) for item in document[:9] if isinstance(item, dict) for key in item}
        has_routes = keys & {"condition", "distanceMeters"} or {"status", "duration"} <= keys
        if keys & {"originIndex", "destinationIndex"} and has_routes:
            return "Google's route matrix", _google_routes
    elif "sources_to_targets" in document:
        return "Valhalla", _valhalla
    elif "rows" in document and {"origin_addresses", "status"} & {*document}:
        return "Google's distance matrix", _google_matrix
    elif _is_osrm(document):
        return "OSRM", _osrm
    elif _is_graphhopper(document):
        return "GraphHopper", _graphhopper
    return "", None


def _is_osrm(document: dict[str, Any]) -> bool:
    is_marked = "code" in document or {"sources", "destinations"} <= {*document}
    matrix = document.get("durations") or document.get("distances")
    return is_marked and isinstance(matrix, list) and all(isinstance(x, list) for x in matrix)


def _is_graphhopper(document: dict[str, Any]) -> bool:
    if not any(key in document for key in _GRAPHHOPPER_MATRICES):
        return False
    info = document.get("info")
    if isinstance(info, dict) and "copyrights" in info:
        return True
    hints = document.get("hints")
    return isinstance(hints, list) and any(isinstance(x, dict) and "message" in x for x in hints)


def _camel(key: str) -> str:
    return re.sub("_([a-z])", lambda match: match[1].upper(), key)


def _square(matrices: dict[str, Any]) -> dict[str, Any]:
    if not matrices:
        raise ContentError("the routing service's answer holds no matrix")
    for name, rows in matrices.items():
        for row in rows:
            if len(row) != len(rows):
                raise ContentError(f"{quote(name)} is {len(rows)} by {len(row)}; {_SAME_PLACES}")
            for cell in (cell for cell in row if not isinstance(cell, int | float | None)):
                raise ContentError(f"{quote(name)} holds {quote(cell)}, not a number")
    return matrices


def _check_same(origins: list[Any], destinations: list[Any]) -> None:
    if origins and destinations and origins != destinations:
        raise ContentError(f"the origins are not the destinations; {_SAME_PLACES}")


def _matrices(entries: Iterable[Entry], reading: Reading) -> dict[str, Any]:
    listed = list(entries)
    tails, heads = ({entry[end] for entry in listed} for end in (0, 1))
    n = len(tails)
    if tails != heads or tails != set(range(n)):
        raise ContentError(f"there are {n} origins and {len(heads)} destinations; {_SAME_PLACES}")
    names = list(dict.fromkeys(name for _, _, weights in listed for name in weights))
    check_size_at(max(len(names), 1), n)
    routes = len({(tail, head) for tail, head, _ in listed if tail != head})
    if routes < n * (n - 1):
        raise ContentError(
            f"cut short: {routes:,} of the {n * (n - 1):,} routes between {n:,} places"
        )
    matrices: dict[str, Any] = {name: [[None] * n for _ in range(n)] for name in names}
    for tail, head, weights in listed:
        for name, weight in weights.items():
            matrices[name][tail][head] = weight
    if reading.options.missing == "forbid" and not reading.options.choices:
        found = [weights for tail, head, weights in listed if weights and tail != head]
        for name in (name for name in names if any(name not in weights for weights in found)):
            reading.warn(
                f"some routes lack only {quote(name)}, and are forbidden for it; give columns to "
                "leave it out"
            )
    return _square(matrices)


def _osrm(answer: dict[str, Any], reading: Reading) -> Answer:
    """Mapbox and openrouteservice answer alike."""
    if answer.get("code", "Ok") != "Ok":
        raise refusal(answer.get("message", answer["code"]))
    sides = (answer.get(side) or [] for side in ("sources", "destinations"))
    _check_same(*([place and place.get("location") for place in side] for side in sides))
    if guessed := answer.get("fallback_speed_cells"):
        reading.warn(
            f"{len(guessed):,} routes were not found, and their weights are estimates from the "
            "straight line (fallback_speed_cells); ask without fallback_speed, and give missing"
        )
    _warn_of_far_roads(answer.get("sources") or answer.get("destinations") or [], reading)
    metres = answer.get("metadata", {}).get("query", {}).get("units", "m")
    matrices = {key: answer[key] for key in answer if key in ("durations", "distances")}
    return Answer(_square(matrices), {"durations": "s", "distances": str(metres)})


def _warn_of_far_roads(places: list[Any], reading: Reading) -> None:
    """The service moves each place to the nearest road on its map, however far that is."""
    moved = []
    for vertex, place in enumerate(places):
        if not place:
            continue
        metres = place.get("distance") or place.get("snapped_distance")
        if isinstance(metres, int | float) and metres > _FARTHEST_SNAP:
            road = f" to {quote(place['name'])}" if place.get("name") else ""
            moved.append(f"place {vertex} by {metres / 1000:,.1f} km{road}")
    if moved:
        reading.warn(
            f"to reach a road, the service moved {listing(moved)}, and the weights are those of "
            "the new position; check that longitude comes first, and that its map covers the place"
        )


def _graphhopper(answer: dict[str, Any], reading: Reading) -> Answer:
    """Its hints only repeat which entries are null."""
    names = [key for key in answer if key in _GRAPHHOPPER_MATRICES]
    matrices = {name: answer[name] for name in names if answer[name]}
    return Answer(_square(matrices), {"times": "s", "distances": "m"})


def _valhalla(answer: dict[str, Any], reading: Reading) -> Answer:
    _check_same(*(_places(answer.get(side, [])) for side in ("sources", "targets")))
    length = "mi" if str(answer.get("units")).startswith("mi") else "km"
    units = {"time": "s", "durations": "s", "distance": length, "distances": length}
    routes = answer["sources_to_targets"]
    if isinstance(routes, dict):
        return Answer(_square({key: routes[key] for key in routes if key in units}), units)
    flat = [route for row in routes for route in (row if isinstance(row, list) else [row])]
    if "cost" in flat[0]:
        reading.accounts[-1].omit("'cost'", "the service's own measure, for choosing routes")

    def weights(route: dict[str, Any]) -> dict[str, Any]:
        return {key: x for key, x in route.items() if key in units and x is not None}

    return Answer(
        _matrices(((x["from_index"], x["to_index"], weights(x)) for x in flat), reading), units
    )


def _places(side: list[Any]) -> list[Any]:
    places = side[0] if side and isinstance(side[0], list) else side
    return [place and (place.get("lat"), place.get("lon")) for place in places]


def _google_matrix(answer: dict[str, Any], reading: Reading) -> Answer:
    if answer.get("status", "OK") != "OK":
        raise refusal(answer["status"], answer.get("error_message"))
    places = answer.get("origin_addresses", [])
    _check_same(places, answer.get("destination_addresses", []))
    labels = tuple(label(place, 1) for place in places)
    usable = len(set(labels) - {""}) == len(labels) == len(answer["rows"])
    if labels and not usable:
        reading.warn("the addresses are not all different, so the places are numbered from 0")

    def entries() -> Iterator[Entry]:
        for tail, row in enumerate(answer["rows"]):
            for head, route in enumerate(row["elements"]):
                found = route if route.get("status", "OK") == "OK" else {}
                yield tail, head, {k: x["value"] for k, x in found.items() if isinstance(x, dict)}

    statuses = (route.get("status", "OK") for row in answer["rows"] for route in row["elements"])
    _warn_of_failures([status for status in statuses if status not in ("OK", _NO_ROUTE)], reading)
    units = {"distance": "m", "duration": "s", "duration_in_traffic": "s"}
    return Answer(_matrices(entries(), reading), units, labels if usable else None)


def _warn_of_failures(statuses: list[Any], reading: Reading) -> None:
    """A route that the service failed to compute may well exist."""
    if statuses:
        reading.warn(
            f"the service failed on {len(statuses):,} of the routes, which count as absent though "
            f"they may exist; it answered {wording(statuses[0])}"
        )


def _google_routes(routes: list[Any], reading: Reading) -> Answer:
    """The Routes API leaves out every field that is 0. Its clients write them, in snake case."""
    spelling = {_camel(key): key for route in routes for key in route}
    length = spelling.get("distanceMeters")
    times = [spelling[key] for key in ("duration", "staticDuration") if key in spelling]

    def weights(route: dict[str, Any]) -> dict[str, Any]:
        # Where the condition was not asked for, a route that is not found has no field at all.
        exists = route.get("condition") in _ROUTE_EXISTS
        exists |= not route.get("condition") and any(route.get(x) for x in [length or "", *times])
        if not exists or route.get("status", {}).get("code"):
            return {}
        found = {length: route.get(length, 0)} if length else {}
        for key in (key for key in times if key in route):
            seconds = str(route[key]).removesuffix("s")
            found[key] = int(seconds) if seconds.isdecimal() else float(seconds)
        return found

    statuses = (route.get("status", {}) for route in routes)
    _warn_of_failures([status for status in statuses if status.get("code")], reading)
    tail, head = (spelling.get(key) for key in ("originIndex", "destinationIndex"))
    entries = ((route.get(tail, 0), route.get(head, 0), weights(route)) for route in routes)
    return Answer(_matrices(entries, reading), {str(length): "m", **dict.fromkeys(times, "s")})
