"""The legs of a tour, with their weights."""

from typing import Any

from mctsp.inputs.time_scales import TimeScales
from mctsp.model.objectives.any_tour import AnyTour
from mctsp.writing.tables.table import Table, table_of, unused_title
from mctsp.writing.tables.time_cells import as_length, value_cell


def legs_table(tour: AnyTour, scales: TimeScales) -> Table:
    """A row for each leg: the labels of its ends, and a weight for each objective."""
    columns: list[list[Any]] = []
    for ends in tour.leg_ends:
        columns.append([tour.labels[vertex] for vertex in ends.tolist()])
    for weights, scale in zip(tour.leg_weights(), scales, strict=True):
        columns.append([value_cell(weight, as_length(scale)) for weight in weights.tolist()])
    titles = [unused_title("from", tour.names), unused_title("to", tour.names), *tour.names]
    return table_of(titles, list(zip(*columns, strict=True)))
