"""OPLib's instances of orienteering: a score for each node, and a limit on the length."""

from __future__ import annotations

from dataclasses import replace

from mctsp.core.arrays import Array
from mctsp.reading.objective import ContentError, Objective, quote
from mctsp.reading.state import Reading
from mctsp.reading.tsplib import order
from mctsp.reading.tsplib.instance import SCORE_SECTION, Instance


def with_scores(
    objective: Objective, instance: Instance, node_numbers: Array, reading: Reading
) -> Objective:
    """The objective as the length of a tour that may skip nodes, with their prizes."""
    if SCORE_SECTION not in instance.sections:
        raise ContentError(f"cut short: {SCORE_SECTION} is missing", instance.last_line)
    order.check_depot(instance.sections, node_numbers)
    section = instance.sections[SCORE_SECTION]
    scores = order.by_node(section, SCORE_SECTION, node_numbers, 1, instance.last_line)[:, 0]
    name = objective.name or "length"
    if "COST_LIMIT" in instance.header:
        _, limit = instance.header["COST_LIMIT"]
        reading.accounts[-1].omit(f"COST_LIMIT {quote(limit)}", "the front covers every length")
        reading.warn(
            f"COST_LIMIT is not applied, so the front covers every length; to apply it, give "
            f"at_most={{{name!r}: {limit:.40}}} (--at-most {name}={limit:.40})"
        )
    return replace(objective, name=name, prizes=scores)
