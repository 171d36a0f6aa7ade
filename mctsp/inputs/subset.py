"""The weights on some of the vertices, with the rules that remain."""

from collections import Counter
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np

from mctsp.core.arrays import Array, Labels, Vertices
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.objectives import Definition, Lateness, Prizes
from mctsp.inputs.optional import checked_optional
from mctsp.inputs.pairs import as_positions
from mctsp.inputs.vertex_sets import positions_of
from mctsp.inputs.weights import Source, Weights
from mctsp.inputs.windows import Windows

_GONE = -1


def subset_of(weights: Weights, vertices: Any) -> Weights:
    """Vertices without labels get their former positions as labels."""
    n = len(weights.sources[0])
    kept = _checked_vertices(vertices, n, weights.labels)
    labels = weights.labels or range(n)
    new_position = np.full(n, _GONE, np.int32)
    new_position[kept] = np.arange(len(kept))
    optional = None
    if weights.optional is not None:
        optional = checked_optional(np.isin(kept, weights.optional), len(kept), None)
    return weights._replace(
        sources=_sources_on(weights.sources, kept),
        labels=tuple(labels[vertex] for vertex in kept),
        forbidden=_forbidden_on(weights.forbidden, kept, new_position),
        required=_pairs_on(weights.required, new_position),
        precedences=_pairs_on(weights.precedences, new_position),
        windows=_windows_on(weights.windows, kept),
        places=None if weights.places is None else weights.places.reordered(kept),
        definitions=tuple(_definition_on(each, kept) for each in weights.definitions or ()),
        optional=optional,
    )


def _checked_vertices(vertices: Any, n: int, labels: Labels | None) -> list[int]:
    """The positions in the given order, or in their own for a mask or a set."""
    if isinstance(vertices, str | bytes | Mapping) or not isinstance(vertices, Iterable):
        raise TypeError(f"vertices must hold labels or positions, not be {vertices!r:.40}")
    positions = positions_of(vertices, "vertices", n, labels)
    if not positions:
        raise ValueError("vertices must hold at least one vertex")
    [(commonest, count)] = Counter(positions).most_common(1)
    if count > 1:
        raise ValueError(f"vertices holds {(labels or range(n))[commonest]!r} more than once")
    return sorted(positions) if isinstance(vertices, Set) else positions


def _sources_on(sources: Array | tuple[Source, ...], kept: list[int]) -> Array | tuple[Source, ...]:
    """Objectives that share their points go on sharing them, which saves a matrix later."""
    if not isinstance(sources, tuple):
        return sources[np.ix_(range(len(sources)), kept, kept)]
    by_identity: dict[int, Source] = {}
    for source in sources:
        if isinstance(source, Geometry):
            by_identity[id(source)] = source.reordered(kept)
        else:
            by_identity[id(source)] = source[np.ix_(kept, kept)]
    return tuple(by_identity[id(source)] for source in sources)


def _forbidden_on(forbidden: Array | None, kept: list[int], new_position: Vertices) -> Array | None:
    if forbidden is None or forbidden.dtype != bool:
        return _pairs_on(forbidden, new_position)
    mask = forbidden[np.ix_(kept, kept)]
    return mask if mask.any() else None


def _pairs_on(pairs: Vertices | None, new_position: Vertices) -> Vertices | None:
    if pairs is None:
        return None
    renumbered = new_position[pairs]
    return as_positions(renumbered[(renumbered != _GONE).all(axis=1)])


def _windows_on(windows: Windows | None, kept: list[int]) -> Windows | None:
    if windows is None:
        return None
    travel = windows.travel
    if not isinstance(travel, str):
        travel = np.asarray(travel)[np.ix_(kept, kept)]
    return replace(
        windows,
        earliest=np.asarray(windows.earliest)[kept],
        latest=np.asarray(windows.latest)[kept],
        service=np.asarray(windows.service)[kept],
        travel=travel,
    )


def _definition_on(definition: Definition | None, kept: list[int]) -> Definition | None:
    if isinstance(definition, Lateness):
        stated = definition._stated_due
        return Lateness(
            np.asarray(definition.due)[kept],
            np.asarray(definition.weight)[kept],
            _stated_due=None if stated is None else tuple(stated[vertex] for vertex in kept),
        )
    if isinstance(definition, Prizes):
        return Prizes(np.asarray(definition.values)[kept])
    return definition
