"""Checks the names and the rules that `Problem` is given, and adds them to its weights."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

from mctsp.core.arrays import Array
from mctsp.core.size_caps import check_ordered_size, check_size_with_optional
from mctsp.inputs.definitions import checked_definitions
from mctsp.inputs.naming import checked_names, default_names, distinct
from mctsp.inputs.objectives import Definitions, Worst
from mctsp.inputs.optional import checked_optional, join_optional
from mctsp.inputs.pairs import checked_required, join_forbidden, join_required
from mctsp.inputs.times import checked_windows
from mctsp.inputs.weights import Weights


def with_names(
    weights: Weights, names: Iterable[str] | None, labels: Iterable[Hashable] | None
) -> Weights:
    """The weights with these names and labels. Objectives without any get the default names."""
    k = len(weights.sources)
    if labels is not None:
        weights = weights._replace(labels=distinct(labels, len(weights.sources[0]), "labels"))
    old_names = weights.names or default_names(k)
    new_names = checked_names(old_names if names is None else names, k)
    # Travel times and worst edges that name an objective follow it to its new name.
    new_name_of = dict(zip(old_names, new_names, strict=True))
    windows = weights.windows
    if windows is not None and isinstance(windows.travel, str):
        windows = replace(windows, travel=new_name_of[windows.travel])
    definitions = list(weights.definitions or ())
    for i, definition in enumerate(definitions):
        if isinstance(definition, Worst):
            definitions[i] = Worst(new_name_of.get(str(definition.weights), definition.weights))
    return weights._replace(names=new_names, windows=windows, definitions=tuple(definitions))


def with_definitions(weights: Weights, former: Definitions) -> Weights:
    """`dataclasses.replace` hands on the `former` ones, which plain matrices then stand for."""
    if not former or any(weights.definitions or ()):
        return weights
    if len(former) != len(weights.sources):
        raise ValueError(
            f"the problem has {len(former)} objectives, of which some are no sums, so new weights "
            f"need as many, not {len(weights.sources)}; make a new Problem instead"
        )
    return weights._replace(definitions=former)


def with_rules(
    weights: Weights,
    checked_forbidden: Array | None,
    required: Any,
    precedences: Any,
    windows: Any,
    optional: Any,
) -> Weights:
    """Windows replace those of the weights, and all other rules add to theirs."""
    n = len(weights.sources[0])
    labels = weights.labels
    precedences = checked_required(precedences, n, labels, "precedences")
    weights = weights._replace(
        forbidden=join_forbidden(weights.forbidden, checked_forbidden),
        required=join_required(weights.required, checked_required(required, n, labels)),
        precedences=join_required(weights.precedences, precedences),
        optional=join_optional(weights.optional, checked_optional(optional, n, labels)),
    )
    if weights.precedences is not None or windows is not None or weights.windows is not None:
        check_ordered_size(n)
    if weights.optional is not None:
        check_size_with_optional(n)
    if windows is not None:
        weights = weights._replace(windows=checked_windows(windows, weights))
    return weights._replace(definitions=checked_definitions(weights))
