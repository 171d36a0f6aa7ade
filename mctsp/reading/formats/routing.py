"""The answers of OSRM, Valhalla, GraphHopper and Google, turned into plain matrices by name."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from mctsp.core.arrays import Labels
from mctsp.core.phrases import listing
from mctsp.reading.account import MATRIX
from mctsp.reading.formats.refusals import refusal, wording
from mctsp.reading.objective import ContentError, check_size_at, quote
from mctsp.reading.state import Reading
from mctsp.reading.text.lines import label

_SAME_PLACES = "ask the service for the same places, in one order, as origins and destinations"
_ROUTE_EXISTS = ("ROUTE_EXISTS", 1)  # Google's client libraries write the number.
_NO_ROUTE = "ZERO_RESULTS"
_FARTHEST_SNAP = 1000  # A door or a car park is fewer metres than this from its road.
_INSPECTED_ROUTES = 9  # So many items of a list are enough to recognise Google's route matrix.
_GRAPHHOPPER_MATRICES = ("times", "distances", "weights")

Route = tuple[int, int, dict[str, Any]]  # A route has a tail, a head, and its weights by name.


class Answer(NamedTuple):
    """A service's matrices and their units, both by name."""

    matrices: dict[str, Any]  # Each is a list of rows, with None where there is no route.
    units: dict[str, str]
    labels: Labels | None = None


class _Service(NamedTuple):
    name: str
    parse: Callable[[Any, Reading], Answer]


def is_answer(document: Any) -> bool:
    return _service(document) is not None


def answer_in(document: Any, reading: Reading) -> Answer | None:
    """The document's matrices, or None if it is not the answer of a routing service."""
    service = _service(document)
    if service is None:
        return None
    reading.begin(MATRIX, f"it is an answer of {service.name}")
    # The parsers assume the documented form, and any deviation from it is reported here.
    try:
        return service.parse(document, reading)
    except ContentError:
        raise
    except KeyError as error:
        fault = f"it lacks {error}"
    except (AttributeError, IndexError, TypeError, ValueError):
        fault = "a part has the wrong form"
    raise ContentError(f"the answer of {service.name} is incomplete: {fault}")


def _service(document: Any) -> _Service | None:
    if isinstance(document, list):
        if _is_google_routes(document):
            return _Service("Google's route matrix", _google_routes)
        return None
    if "sources_to_targets" in document:
        return _Service("Valhalla", _valhalla)
    if "rows" in document and ("origin_addresses" in document or "status" in document):
        return _Service("Google's distance matrix", _google_matrix)
    if _is_osrm(document):
        return _Service("OSRM", _osrm)
    if _is_graphhopper(document):
        return _Service("GraphHopper", _graphhopper)
    return None


def _is_google_routes(items: list[Any]) -> bool:
    records = [item for item in items[:_INSPECTED_ROUTES] if isinstance(item, dict)]
    keys = {_camel_case(key) for record in records for key in record}
    if "originIndex" not in keys and "destinationIndex" not in keys:
        return False
    return "condition" in keys or "distanceMeters" in keys or {"status", "duration"} <= keys


def _is_osrm(document: dict[str, Any]) -> bool:
    has_typical_keys = "code" in document or ("sources" in document and "destinations" in document)
    matrix = document.get("durations") or document.get("distances")
    if not has_typical_keys or not isinstance(matrix, list):
        return False
    return all(isinstance(row, list) for row in matrix)


def _is_graphhopper(document: dict[str, Any]) -> bool:
    if not any(key in document for key in _GRAPHHOPPER_MATRICES):
        return False
    info = document.get("info")
    if isinstance(info, dict) and "copyrights" in info:
        return True
    hints = document.get("hints")
    if not isinstance(hints, list):
        return False
    return any(isinstance(hint, dict) and "message" in hint for hint in hints)


def _camel_case(key: str) -> str:
    return re.sub("_([a-z])", lambda match: match[1].upper(), key)


def _checked_matrices(matrices: dict[str, Any]) -> dict[str, Any]:
    """The same matrices, if there are some and all are squares of numbers and nulls."""
    if not matrices:
        raise ContentError("the routing service's answer holds no matrix")
    for name, rows in matrices.items():
        for row in rows:
            if len(row) != len(rows):
                raise ContentError(f"{quote(name)} is {len(rows)} by {len(row)}; {_SAME_PLACES}")
            for cell in row:
                if not isinstance(cell, int | float | None):
                    raise ContentError(f"{quote(name)} holds {quote(cell)}, not a number")
    return matrices


def _check_same_places(origins: list[Any], destinations: list[Any]) -> None:
    if origins and destinations and origins != destinations:
        raise ContentError(f"the origins are not the destinations; {_SAME_PLACES}")


def _matrices_of(routes: list[Route], reading: Reading) -> dict[str, Any]:
    """A matrix for each kind of weight, from the routes between all pairs of places."""
    tails = {tail for tail, _, _ in routes}
    heads = {head for _, head, _ in routes}
    n = len(tails)
    if tails != heads or tails != set(range(n)):
        raise ContentError(f"there are {n} origins and {len(heads)} destinations; {_SAME_PLACES}")
    names = list(dict.fromkeys(name for _, _, weights in routes for name in weights))
    check_size_at(max(len(names), 1), n)
    pair_count = len({(tail, head) for tail, head, _ in routes if tail != head})
    if pair_count < n * (n - 1):
        raise ContentError(
            f"cut short: {pair_count:,} of the {n * (n - 1):,} routes between {n:,} places"
        )
    matrices: dict[str, Any] = {name: [[None] * n for _ in range(n)] for name in names}
    for tail, head, weights in routes:
        for name, weight in weights.items():
            matrices[name][tail][head] = weight
    if reading.options.missing == "forbid" and not reading.options.choices:
        _warn_of_partial_routes(routes, names, reading)
    return _checked_matrices(matrices)


def _warn_of_partial_routes(routes: list[Route], names: list[str], reading: Reading) -> None:
    existing = [weights for tail, head, weights in routes if weights and tail != head]
    for name in names:
        if any(name not in weights for weights in existing):
            reading.warn(
                f"some routes lack only {quote(name)}, and are forbidden for it; give columns to "
                "leave it out"
            )


def _osrm(answer: dict[str, Any], reading: Reading) -> Answer:
    """Parses an answer of OSRM, or of Mapbox or openrouteservice, which have the same form."""
    if answer.get("code", "Ok") != "Ok":
        raise refusal(answer.get("message", answer["code"]))
    sources = answer.get("sources") or []
    destinations = answer.get("destinations") or []
    _check_same_places(_osrm_locations(sources), _osrm_locations(destinations))
    estimated = answer.get("fallback_speed_cells")
    if estimated:
        reading.warn(
            f"{len(estimated):,} routes were not found, and their weights are estimates from the "
            "straight line (fallback_speed_cells); ask without fallback_speed, and give missing"
        )
    _warn_of_far_roads(sources or destinations, reading)
    query = answer.get("metadata", {}).get("query", {})
    units = {"durations": "s", "distances": str(query.get("units", "m"))}
    matrices = {key: rows for key, rows in answer.items() if key in units}
    return Answer(_checked_matrices(matrices), units)


def _osrm_locations(places: list[Any]) -> list[Any]:
    """Each place's location. A place that the service could not find is null, and stays so."""
    return [place.get("location") if place else place for place in places]


def _warn_of_far_roads(places: list[Any], reading: Reading) -> None:
    """Warns of places that were moved far, as the service moves each to its nearest road."""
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
    # The answer's hints are ignored, since they only repeat which entries are null.
    matrices = {key: rows for key, rows in answer.items() if key in _GRAPHHOPPER_MATRICES and rows}
    return Answer(_checked_matrices(matrices), {"times": "s", "distances": "m"})


def _valhalla(answer: dict[str, Any], reading: Reading) -> Answer:
    sources = _valhalla_locations(answer.get("sources", []))
    targets = _valhalla_locations(answer.get("targets", []))
    _check_same_places(sources, targets)
    length_unit = "mi" if str(answer.get("units")).startswith("mi") else "km"
    units = {"time": "s", "durations": "s", "distance": length_unit, "distances": length_unit}

    # The concise form has whole matrices, and the verbose form has a record for each route.
    content = answer["sources_to_targets"]
    if isinstance(content, dict):
        matrices = {key: rows for key, rows in content.items() if key in units}
        return Answer(_checked_matrices(matrices), units)
    records = []
    for row in content:
        records += row if isinstance(row, list) else [row]
    if "cost" in records[0]:
        reading.accounts[-1].omit("'cost'", "the service's own measure, for choosing routes")
    routes = []
    for record in records:
        tail = record["from_index"]
        head = record["to_index"]
        weights = {
            key: value for key, value in record.items() if key in units and value is not None
        }
        routes.append((tail, head, weights))
    return Answer(_matrices_of(routes, reading), units)


def _valhalla_locations(places: list[Any]) -> list[Any]:
    """Each place's latitude and longitude. The list of places may be wrapped in another list."""
    if places and isinstance(places[0], list):
        places = places[0]
    return [(place.get("lat"), place.get("lon")) if place else place for place in places]


def _google_matrix(answer: dict[str, Any], reading: Reading) -> Answer:
    if answer.get("status", "OK") != "OK":
        raise refusal(answer["status"], answer.get("error_message"))
    addresses = answer.get("origin_addresses", [])
    _check_same_places(addresses, answer.get("destination_addresses", []))
    labels = tuple(label(address, 1) for address in addresses)
    are_distinct = "" not in labels and len(set(labels)) == len(labels)
    are_usable = are_distinct and len(labels) == len(answer["rows"])
    if labels and not are_usable:
        reading.warn("the addresses are not all different, so the places are numbered from 0")

    rows = answer["rows"]
    statuses = [element.get("status", "OK") for row in rows for element in row["elements"]]
    _warn_of_failures([status for status in statuses if status not in ("OK", _NO_ROUTE)], reading)
    routes = []
    for tail, row in enumerate(rows):
        for head, element in enumerate(row["elements"]):
            routes.append((tail, head, _element_weights(element)))
    units = {"distance": "m", "duration": "s", "duration_in_traffic": "s"}
    return Answer(_matrices_of(routes, reading), units, labels if are_usable else None)


def _element_weights(element: dict[str, Any]) -> dict[str, Any]:
    """The weights of one route in Google's distance matrix, or none if it was not found."""
    if element.get("status", "OK") != "OK":
        return {}
    return {key: field["value"] for key, field in element.items() if isinstance(field, dict)}


def _warn_of_failures(statuses: list[Any], reading: Reading) -> None:
    """Warns of routes that the service failed to compute, since they may well exist."""
    if statuses:
        reading.warn(
            f"the service failed on {len(statuses):,} of the routes, which count as absent though "
            f"they may exist; it answered {wording(statuses[0])}"
        )


def _google_routes(records: list[Any], reading: Reading) -> Answer:
    """Parses an answer of Google's Routes API.

    The API leaves out every field that is 0. Its client libraries write them, in snake case.
    """
    spelling = {_camel_case(key): key for record in records for key in record}
    tail_key = spelling.get("originIndex")
    head_key = spelling.get("destinationIndex")
    length_key = spelling.get("distanceMeters", "")
    time_keys = [spelling[key] for key in ("duration", "staticDuration") if key in spelling]

    statuses = [record.get("status", {}) for record in records]
    _warn_of_failures([status for status in statuses if status.get("code")], reading)
    routes = []
    for record in records:
        weights = _route_weights(record, length_key, time_keys)
        routes.append((record.get(tail_key, 0), record.get(head_key, 0), weights))
    units = dict.fromkeys(time_keys, "s")
    units[length_key] = "m"
    return Answer(_matrices_of(routes, reading), units)


def _route_weights(record: dict[str, Any], length_key: str, time_keys: list[str]) -> dict[str, Any]:
    """The weights of one route of the Routes API, or none if it was not found.

    `length_key` is blank if the answer has no lengths.
    """
    if record.get("condition"):
        exists = record["condition"] in _ROUTE_EXISTS
    else:
        # The condition was not asked for, so a route that was not found just has no weights.
        exists = any(record.get(key) for key in (length_key, *time_keys))
    if not exists or record.get("status", {}).get("code"):
        return {}
    weights = {}
    if length_key:
        weights[length_key] = record.get(length_key, 0)
    for key in time_keys:
        if key in record:
            seconds = str(record[key]).removesuffix("s")
            weights[key] = int(seconds) if seconds.isdecimal() else float(seconds)
    return weights
