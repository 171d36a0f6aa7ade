"""Adds objectives that are no sums to the weights that have been read."""

from __future__ import annotations

from collections.abc import Mapping

from mctsp.inputs.alignment import align
from mctsp.inputs.entries import check_size_of
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.naming import numbered_names
from mctsp.inputs.objectives import Definition
from mctsp.inputs.placeholders import placeholder, with_placeholders_filled
from mctsp.inputs.weights import Matrix, Weights


def with_objectives(weights: Weights, added: Mapping[str, Definition]) -> Weights:
    """The weights with these objectives after their own. A name that is taken gets a number."""
    if not added:
        return weights
    own_names = weights.names or ()
    k = len(own_names)
    units = weights.units or (None,) * k
    definitions = weights.definitions or (None,) * k
    matrices = [
        Matrix(weights.sources[i], None, repr(name), unit=units[i], definition=definitions[i])
        for i, name in enumerate(own_names)
    ]
    matrices += [placeholder(definition, repr(name)) for name, definition in added.items()]
    names = own_names + numbered_names([*own_names, *added])[k:]
    matrices = with_placeholders_filled(matrices, names, travel=None)
    are_points = all(isinstance(matrix.entries, Geometry) for matrix in matrices)
    check_size_of(len(matrices), len(weights.sources[0]), "the objectives", are_points)
    joined = align(matrices, names)
    return weights._replace(
        sources=joined.sources, names=names, units=joined.units, definitions=joined.definitions
    )
