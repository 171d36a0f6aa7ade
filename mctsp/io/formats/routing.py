"""The answers of OSRM, Valhalla and Google, turned into plain matrices by name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from mctsp.core.arrays import Labels
from mctsp.io.objective import ContentError, check_size_at, quote
from mctsp.io.options import Reading
from mctsp.io.text.lines import label

_SAME_PLACES = "ask the service for the same places, in one order, as origins and destinations"
_NO_WEIGHT = re.compile(r"(from|to)_index|(begin|end)_(heading|lat|lon)|time_zone_offset")

Entry = tuple[int, int, dict[str, Any]]  # a tail, a head, and the weights by name


class Facts(NamedTuple):
    """What an answer says besides its numbers."""

    units: dict[str | None, str]
    labels: Labels | None = None


def plain_matrices(document: Any, reading: Reading) -> tuple[Any, Facts | None]:
    """A service's answer as {name: rows}. Any other document comes back as it is."""
    try:
        if isinstance(document, list):
            keys = {key for item in document[:9] if isinstance(item, dict) for key in item}
            if keys & {"originIndex", "destinationIndex"} and keys & {
                "condition",
                "distanceMeters",
            }:
                return _google_routes(document)
        elif "sources_to_targets" in document:
            return _valhalla(document)
        elif "rows" in document and {"origin_addresses", "status"} & {*document}:
            return _google_matrix(document, reading)
        elif "code" in document or {"sources", "destinations"} <= {*document}:
            return _osrm(document)
        elif "error" in document:
            raise ContentError(f"the service answered {quote(document['error'])}")
    except ContentError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        raise ContentError(f"the routing service's answer is incomplete ({quote(error)})") from None
    return document, None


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


def _matrices(entries: Iterable[Entry]) -> dict[str, Any]:
    listed = list(entries)
    tails, heads = ({entry[end] for entry in listed} for end in (0, 1))
    n = len(tails)
    if tails != heads or tails != set(range(n)):
        raise ContentError(f"there are {n} origins and {len(heads)} destinations; {_SAME_PLACES}")
    names = list(dict.fromkeys(name for _, _, weights in listed for name in weights))
    check_size_at(max(len(names), 1), n)
    if len(listed) < n * (n - 1):
        raise ContentError(f"cut short: {len(listed):,} routes between {n:,} places")
    matrices: dict[str, Any] = {name: [[None] * n for _ in range(n)] for name in names}
    for tail, head, weights in listed:
        for name, weight in weights.items():
            matrices[name][tail][head] = weight
    return _square(matrices)


def _osrm(answer: dict[str, Any]) -> tuple[Any, Facts | None]:
    """Mapbox and openrouteservice answer alike."""
    matrices = {key: answer[key] for key in answer if key in ("durations", "distances")}
    if not matrices and "message" not in answer:
        return answer, None
    if answer.get("code", "Ok") != "Ok":
        raise ContentError(f"the service answered {quote(answer.get('message', answer['code']))}")
    sides = (answer.get(side) or [] for side in ("sources", "destinations"))
    _check_same(*([place and place.get("location") for place in side] for side in sides))
    metres = answer.get("metadata", {}).get("query", {}).get("units", "m")
    return _square(matrices), Facts({"durations": "s", "distances": str(metres)})


def _valhalla(answer: dict[str, Any]) -> tuple[Any, Facts]:
    _check_same(*(_places(answer.get(side, [])) for side in ("sources", "targets")))
    length = "mi" if str(answer.get("units")).startswith("mi") else "km"
    facts = Facts({"time": "s", "durations": "s", "distance": length, "distances": length})
    routes = answer["sources_to_targets"]
    if isinstance(routes, dict):
        return _square({key: routes[key] for key in routes if key in facts.units}), facts

    def weights(route: dict[str, Any]) -> dict[str, Any]:
        numbers = (key for key, value in route.items() if isinstance(value, int | float))
        return {key: route[key] for key in numbers if not _NO_WEIGHT.fullmatch(key)}

    flat = (route for row in routes for route in (row if isinstance(row, list) else [row]))
    return _matrices((x["from_index"], x["to_index"], weights(x)) for x in flat), facts


def _places(side: list[Any]) -> list[Any]:
    places = side[0] if side and isinstance(side[0], list) else side
    return [(place.get("lat"), place.get("lon")) for place in places]


def _google_matrix(answer: dict[str, Any], reading: Reading) -> tuple[Any, Facts]:
    if answer.get("status", "OK") != "OK":
        raise ContentError(f"the service answered {quote(answer['status'])}")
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

    units: dict[str | None, str] = {"distance": "m", "duration": "s", "duration_in_traffic": "s"}
    return _matrices(entries()), Facts(units, labels if usable else None)


def _google_routes(routes: list[Any]) -> tuple[Any, Facts]:
    """The Routes API leaves out every field that is 0."""
    has_lengths = any("distanceMeters" in route for route in routes)
    times = ("duration", "staticDuration")

    def weights(route: dict[str, Any]) -> dict[str, Any]:
        if route.get("condition", "ROUTE_EXISTS") != "ROUTE_EXISTS":
            return {}
        if route.get("status", {}).get("code"):
            return {}
        found = {"distanceMeters": route.get("distanceMeters", 0)} if has_lengths else {}
        for key in (key for key in times if key in route):
            seconds = str(route[key]).removesuffix("s")
            found[key] = int(seconds) if seconds.isdecimal() else float(seconds)
        return found

    entries = ((x.get("originIndex", 0), x.get("destinationIndex", 0), weights(x)) for x in routes)
    return _matrices(entries), Facts({"distanceMeters": "m", **dict.fromkeys(times, "s")})
