"""What the page's scripts are told about a front."""

import base64
import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.core.phrases import count_text, margin_text, printable, ratio_text
from mctsp.graph.timing import Timing
from mctsp.inputs.clock import Clock
from mctsp.inputs.maps.places import Places, Ways
from mctsp.writing.record import Record
from mctsp.writing.scene import Scene, scene_of, worst_legs_in
from mctsp.writing.scenery import Scenery, legs_of
from mctsp.writing.style import ROUND_SECONDS, WORST_LEG_COLOURS

_MOST_TOURS = 2000  # More could not be told apart on a screen, and would be slow to draw.
_LEAST_TOURS = 3
_MOST_STOPS = 2_000_000  # So many stops, in all tours together, take a few megabytes.
_LONGEST_TRAVEL_TIME = 1e300  # This stands in for infinity, which JSON lacks.


class Content(NamedTuple):
    """A front, and those of its tours that the page shows."""

    whole: Scene
    shown: Scene
    rows: Array  # The rows that the shown tours have in the whole front.
    tours: Vertices
    worst_legs: Sequence[Mapping[int, Vertices]]  # For each shown tour, by objective.
    labels: Sequence[str]
    has_labels: bool  # Without any, `labels` holds the positions.
    directed: bool
    scenery: Scenery


def most_shown(n: int) -> int:
    """How many tours through n vertices a page has room for."""
    return min(max(_MOST_STOPS // n, _LEAST_TOURS), _MOST_TOURS)


def content_of(whole: Record, thinned: Record, kept_rows: Vertices, chosen: int) -> Content:
    """The content for the rows of `whole` that `thinned` has kept, and for the chosen one."""
    rows = np.union1d(kept_rows, [chosen])
    # What is proven for the thinned front stays true with one more tour.
    shown = thinned._replace(values=whole.values[rows], tours=whole.tours[rows])
    return Content(
        whole=scene_of(whole, chosen),
        shown=scene_of(shown, int(rows.searchsorted(chosen))),
        rows=rows,
        tours=shown.tours,
        worst_legs=[worst_legs_in(whole, row) for row in rows.tolist()],
        labels=whole.label_texts(),
        has_labels=whole.labels is not None,
        directed=whole.directed,
        scenery=whole.scenery,
    )


def heading_of(scene: Scene) -> str:
    names = ", ".join(map(printable, scene.names))
    return f"{count_text(len(scene.values), scene.path)}: {names}"


def data_of(content: Content) -> dict[str, Any]:
    """The object that the scripts know as `data`."""
    scene = content.shown
    k = len(scene.names)
    vertex_bytes = 2 if len(content.labels) <= 2**16 else 4
    values = scene.values.tolist()
    data = {
        "heading": heading_of(content.whole),
        "claim": _claim(content.whole, "the front has one"),
        "note": _note_on_thinning(content),
        "noun": "path" if scene.path else "tour",
        "closed": not scene.path,
        "directed": content.directed,
        "exact": scene.ratio == 1,
        "names": scene.names,
        "units": scene.units,
        "isClock": [clock is not None for clock in scene.clocks],
        "isMoment": [clock is not None and clock.is_moment for clock in scene.clocks],
        "captions": scene.captions,
        "signs": scene.signs.tolist(),
        "values": values,
        # The values are also given as text, since JavaScript rounds integers beyond 2^53.
        "texts": [list(map(repr, row)) for row in values],
        # Preferences refer to these, so that they choose as `best` does on the whole front.
        "lowest": content.whole.values.min(axis=0).tolist(),
        "highest": content.whole.values.max(axis=0).tolist(),
        "rows": content.rows.tolist(),
        "chosen": scene.chosen,
        "labels": content.labels,
        "hasLabels": content.has_labels,
        "vertexBytes": vertex_bytes,
        "tours": _base64(content.tours, f"<u{vertex_bytes}"),
    }
    if k <= 2:
        data["axisRanges"] = [scene.axis_range(objective) for objective in range(k)]
        data["bound"] = scene.bound_on(0)
    if k == 2:
        data["possible"] = scene.possible_region().T.tolist()
        data["dominated"] = scene.dominated_region().T.tolist()
    return data | _scenery_data(content)


def _scenery_data(content: Content) -> dict[str, Any]:
    """The places and windows. Streets and travel times are given only for the shown tours."""
    places, timing, clock, due, _ = content.scenery
    n = len(content.labels)
    legs = np.empty((0, 2), np.int32)
    if content.scenery.needs_legs:
        legs = legs_of(content.tours, closed=not content.shown.path)
    return {
        "places": None if places is None else _places_data(places, legs, n),
        "worstLegs": None if places is None else list(map(_worst_legs_data, content.worst_legs)),
        "windows": None if timing is None else _windows_data(timing, due, legs, n),
        "clock": _clock_data(clock) if clock.is_shown else None,
    }


def _worst_legs_data(legs: Mapping[int, Vertices]) -> list[dict[str, Any]]:
    return [
        {"objective": objective, "leg": leg.tolist(), "colour": colour}
        for (objective, leg), colour in zip(legs.items(), itertools.cycle(WORST_LEG_COLOURS))
    ]


def _clock_data(clock: Clock) -> dict[str, Any]:
    return {
        "secondsPerUnit": clock.seconds_per_unit,
        "dayZero": None if clock.day_zero is None else clock.day_zero.date().isoformat(),
        "dayBegins": clock.day_begins,
        "roundSeconds": ROUND_SECONDS,
    }


def _places_data(places: Places, legs: Vertices, n: int) -> dict[str, Any]:
    return {
        "xy": places.xy.tolist(),
        "onGlobe": places.on_globe,
        "axes": places.axes,
        "ways": None if places.ways is None else _streets_data(places.ways, legs, n),
    }


def _streets_data(ways: Ways, legs: Vertices, n: int) -> dict[str, Any]:
    """The points along all legs, and for each leg the index of its first one and their number."""
    lines = ways.along(legs)
    spans = np.column_stack([lines.starts, lines.sizes]).tolist()
    # The points are sent as bytes, since millions of decimals are slow to write and to parse.
    return {"spans": _by_leg(spans, legs, n), "points": _base64(lines.points, "<f8")}


def _windows_data(timing: Timing, due: Floats | None, legs: Vertices, n: int) -> dict[str, Any]:
    travel_times = [
        min(float(timing.travel[tail, head]), _LONGEST_TRAVEL_TIME) for tail, head in legs.tolist()
    ]
    return {
        "earliest": timing.earliest.tolist(),
        "latest": _deadlines(timing.latest),
        "service": timing.service.tolist(),
        "travel": _by_leg(travel_times, legs, n),
        "due": _deadlines(np.full(n, np.inf) if due is None else due),
    }


def _deadlines(times: Floats) -> list[float | None]:
    return [time if time < np.inf else None for time in times.tolist()]


def _by_leg(items: Sequence[Any], legs: Vertices, n: int) -> dict[int, Any]:
    """One item per leg, under the key by which the scripts look it up: tail * n + head."""
    keys = [tail * n + head for tail, head in legs.tolist()]
    return dict(zip(keys, items, strict=True))


def _base64(array: Array, dtype: str) -> str:
    return base64.b64encode(array.astype(dtype, copy=False).tobytes()).decode()


def _claim(scene: Scene, has_one: str) -> str:
    """A sentence on what is proven. `has_one` is its subject and verb, as in "these have one"."""
    noun = "path" if scene.path else "tour"
    for_any_tour = f"for any possible {noun}, {has_one}"
    if scene.ratio == 1:
        return f"The proven ratio is 1: {for_any_tour} that is as good in every objective."
    by_margins = f"worse by at most {_margins_in_words(scene)}"
    if scene.has_offsets:
        return f"The margins are proven: {for_any_tour} that is {by_margins}."
    return (
        f"The proven ratio is {ratio_text(scene.ratio)}: {for_any_tour} that is within that factor "
        f"of it in every objective, and by the proven margins one that is {by_margins}."
    )


def _margins_in_words(scene: Scene) -> str:
    """A list such as "2 km in distance, 5 in toll and 30 s in time"."""
    phrases = []
    for margin, unit, name in zip(scene.margins, scene.units, scene.names, strict=True):
        amount = margin_text(margin)
        if unit:
            amount += f" {unit}"
        phrases.append(f"{amount} in {name}")
    if len(phrases) == 1:
        return phrases[0]
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}"


def _note_on_thinning(content: Content) -> str:
    shown = len(content.rows)
    total = len(content.whole.values)
    if shown == total:
        return ""
    claim = _claim(content.shown, "these have one")
    return f"This page shows {shown:,} of the {total:,}, thinned evenly. {claim}"
