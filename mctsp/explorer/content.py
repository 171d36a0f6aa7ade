"""What the page's scripts are told about a front."""

import base64
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Vertices
from mctsp.core.phrases import count_text, margin_text, printable, ratio_text
from mctsp.inputs.maps.places import Ways
from mctsp.writing.scene import Scene
from mctsp.writing.scenery import Scenery, legs_of

_MOST_TOURS = 2000  # more could not be told apart on a screen, and would be slow to draw
_MOST_STOPS = 2_000_000  # of all tours together: a few megabytes


class Content(NamedTuple):
    whole: Scene
    shown: Scene  # what is left after thinning
    rows: Array  # of those tours in the whole front
    tours: Vertices
    labels: Sequence[str]
    units: Sequence[str | None]
    scenery: Scenery


def most_shown(n: int) -> int:
    return min(max(_MOST_STOPS // n, 3), _MOST_TOURS)


def heading_of(scene: Scene) -> str:
    return f"{count_text(len(scene.values), scene.path)}: {', '.join(map(printable, scene.names))}"


def data_of(content: Content) -> dict[str, Any]:
    scene, width = content.shown, 2 if len(content.labels) <= 2**16 else 4
    data = {
        "heading": heading_of(content.whole),
        "claim": _claim(content.whole, content.units, "the front has one"),
        "note": _note(content),
        "noun": "path" if scene.path else "tour",
        "closed": not scene.path,
        "exact": scene.ratio == 1,
        "names": scene.names,
        "units": content.units,
        "captions": scene.captions,
        "signs": scene.signs.tolist(),
        "values": scene.values.tolist(),
        # JavaScript would round integers beyond 2^53.
        "texts": [[repr(value) for value in row] for row in scene.values.tolist()],
        "rows": content.rows.tolist(),
        "chosen": scene.chosen,
        "labels": content.labels,
        "vertexBytes": width,
        "tours": _packed(content.tours, f"<u{width}"),
    }
    if len(scene.names) <= 2:
        data["views"] = [scene.view(objective) for objective in range(len(scene.names))]
        data["reach"] = scene.reach(0)
    if len(scene.names) == 2:
        data.update(possible=scene.possible().T.tolist(), dominated=scene.dominated().T.tolist())
    return data | _scenery(content)


def _scenery(content: Content) -> dict[str, Any]:
    """A leg is named by the number tail * n + head."""
    (places, timing, clock), n = content.scenery, len(content.labels)
    data: dict[str, Any] = {"places": None, "windows": None}
    legs = np.empty((0, 2), np.int32)
    if timing is not None or (places is not None and places.ways is not None):
        legs = legs_of(content.tours, closed=not content.shown.path)
    if places is not None:
        data["places"] = {
            "xy": places.xy.tolist(),
            "onGlobe": places.on_globe,
            "axes": places.axes,
            "ways": None if places.ways is None else _ways(places.ways, legs, n),
        }
    if timing is not None:
        data["windows"] = {
            "earliest": timing.earliest.tolist(),
            "latest": [time if time < np.inf else None for time in timing.latest.tolist()],
            "service": timing.service.tolist(),
            "travel": {u * n + v: min(float(timing.travel[u, v]), 1e300) for u, v in legs.tolist()},
            "clock": clock,
        }
    return data


def _ways(ways: Ways, legs: Vertices, n: int) -> dict[str, Any]:
    """The points are packed, since millions of decimals are slow to write and to parse."""
    lines = ways.along(legs)
    names = [tail * n + head for tail, head in legs.tolist()]
    spans = np.column_stack([lines.starts, lines.sizes]).tolist()
    return {"spans": dict(zip(names, spans, strict=True)), "points": _packed(lines.points, "<f8")}


def _packed(array: Array, dtype: str) -> str:
    return base64.b64encode(array.astype(dtype, copy=False).tobytes()).decode()


def _claim(scene: Scene, units: Sequence[str | None], holder: str) -> str:
    any_tour = f"for any possible {'path' if scene.path else 'tour'}, {holder}"
    if scene.ratio == 1:
        return f"The proven ratio is 1: {any_tour} that is as good in every objective."
    parts = zip(scene.margins, units, scene.names, strict=True)
    margins = [f"{margin_text(x)}{f' {unit}' if unit else ''} in {name}" for x, unit, name in parts]
    listed = " and ".join(filter(None, [", ".join(margins[:-1]), margins[-1]]))
    by_margins = f"worse by at most {listed}"
    if scene.shifted:
        return f"The margins are proven: {any_tour} that is {by_margins}."
    return (
        f"The proven ratio is {ratio_text(scene.ratio)}: {any_tour} that is within that factor of "
        f"it in every objective, and by the proven margins one that is {by_margins}."
    )


def _note(content: Content) -> str:
    count, whole = len(content.rows), len(content.whole.values)
    if count == whole:
        return ""
    claim = _claim(content.shown, content.units, "these have one")
    return f"This page shows {count:,} of the {whole:,}, thinned evenly. {claim}"
