"""TSPLIB files, and those of VRPLIB and OPLib. Each instance in a file is one objective."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.core.phrases import listing
from mctsp.inputs.frames.edge_lists import edge_matrix
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.pairs import as_positions
from mctsp.inputs.points import checked_geometry
from mctsp.reading.account import EDGES, MATRIX, POINTS, Account
from mctsp.reading.mirroring import mirrored_on_request
from mctsp.reading.objective import ContentError, Objective
from mctsp.reading.order.solomon import ONE_VEHICLE
from mctsp.reading.state import Reading
from mctsp.reading.text.lines import Line, label
from mctsp.reading.tsplib import order
from mctsp.reading.tsplib.distances import AXES, TsplibGeometry
from mctsp.reading.tsplib.instance import (
    DEMAND_SECTION,
    EDGE_SECTION,
    FIXED_SECTION,
    NODE_SECTION,
    SCORE_SECTION,
    WEIGHT_SECTION,
    Instance,
    read_instances,
)
from mctsp.reading.tsplib.prizes import with_scores
from mctsp.reading.tsplib.sections import read_edges, read_nodes


def read_tsplib(lines: Iterator[Line], reading: Reading) -> list[Objective]:
    instances = read_instances(lines, reading)
    objectives = []
    for instance in instances:
        name = ""  # A file's only instance is named after the file.
        if len(instances) > 1 and "NAME" in instance.header:
            line, value = instance.header["NAME"]
            name = label(value, line)
        objectives.append(_objective(instance, name, reading))
    return objectives


def _objective(instance: Instance, name: str, reading: Reading) -> Objective:
    weight_type = _weight_type(instance)
    account = _begin_account(instance, weight_type, reading)
    if EDGE_SECTION in instance.sections:
        objective = _graph(instance, name)
        node_numbers = _numbers_from_one(objective.n)
    elif weight_type == "EXPLICIT":
        objective = _explicit(instance, name, reading)
        node_numbers = _numbers_from_one(objective.n)
    else:
        objective, node_numbers = _points(instance, weight_type, name, reading)

    if instance.type == "SOP":
        objective = order.with_precedences(objective, instance.last_line, account)
    has_scores = instance.type == "OP" or SCORE_SECTION in instance.sections
    if has_scores:
        objective = with_scores(objective, instance, node_numbers, reading)
    has_lone_depot = not has_scores and any(key in instance.sections for key in order.SECTIONS)
    if (
        instance.type in order.TYPES_WITH_WINDOWS
        or order.has_times(instance.sections)
        or has_lone_depot
    ):
        times = order.times_of(instance.header, instance.sections, node_numbers, instance.last_line)
        objective = order.with_times(objective, times)
    if DEMAND_SECTION in instance.sections or instance.type.endswith("VRPTW"):
        account.omit("the fleet and the loads", "there is one vehicle")
        reading.warn(ONE_VEHICLE)
    if FIXED_SECTION in instance.sections:
        objective = _with_fixed_edges(objective, instance, node_numbers)
    return objective


def _numbers_from_one(n: int) -> Array:
    return np.arange(1, n + 1)


def _weight_type(instance: Instance) -> str:
    """The EDGE_WEIGHT_TYPE, which an instance with a matrix or with edges need not state."""
    if EDGE_SECTION in instance.sections:
        return "EXPLICIT"
    if instance.matrix is not None and "EDGE_WEIGHT_TYPE" not in instance.header:
        return "EXPLICIT"
    return instance.word("EDGE_WEIGHT_TYPE", ("EXPLICIT", *AXES), instance.last_line)


def _begin_account(instance: Instance, weight_type: str, reading: Reading) -> Account:
    if EDGE_SECTION in instance.sections:
        account = reading.begin(EDGES, "it is TSPLIB, with edges")
    else:
        kind = MATRIX if weight_type == "EXPLICIT" else POINTS
        account = reading.begin(kind, f"it is TSPLIB, with {weight_type}")
    if instance.has_display_data:
        account.omit("DISPLAY_DATA_SECTION", "only for drawing")
    if instance.matrix is not None and NODE_SECTION in instance.sections:
        account.omit(NODE_SECTION, "the weights are explicit")
    return account


def _explicit(instance: Instance, name: str, reading: Reading) -> Objective:
    if instance.matrix is None:
        raise ContentError(f"cut short: {WEIGHT_SECTION} is missing", instance.last_line)
    if instance.scale() != 1:
        reading.warn("SCALE is not applied to EXPLICIT weights; they are read as written")
    objective = Objective.of(name, instance.matrix, is_distance=True)
    return mirrored_on_request(objective, reading)


def _graph(instance: Instance, name: str) -> Objective:
    """The objective of an HCP instance: each listed edge weighs 1, and the others are forbidden."""
    last_line = instance.last_line
    if instance.matrix is not None or "EDGE_WEIGHT_TYPE" in instance.header:
        fault = f"{EDGE_SECTION} is read only for TYPE HCP, which has no weights"
        raise ContentError(fault, last_line)
    n = instance.dimension(last_line)
    form = "EDGE_LIST"
    if "EDGE_DATA_FORMAT" in instance.header:
        form = instance.word("EDGE_DATA_FORMAT", ("EDGE_LIST", "ADJ_LIST"), last_line)
    section = instance.sections[EDGE_SECTION]
    edges = read_edges(section, _numbers_from_one(n), adjacent=form == "ADJ_LIST")
    tails, heads = edges[edges[:, 0] != edges[:, 1]].T
    ones = np.ones(len(tails), np.int8)
    build = partial(edge_matrix, tails, heads, ones, n, directed=False)
    return Objective(name, n, build, missing="forbid")


def _points(
    instance: Instance, weight_type: str, name: str, reading: Reading
) -> tuple[Objective, Array]:
    """The objective of an instance with coordinates, and its sorted node numbers."""
    node_numbers, coords = read_nodes(_node_lines(instance, weight_type), weight_type)
    metric = reading.metric_for(name or reading.default_name)
    if metric is not None:
        if weight_type == "GEO":
            coords = TsplibGeometry(coords, weight_type).degrees
        unrounded = _unrounded_geometry(coords, metric, node_numbers, reading)
        return Objective.of(name, unrounded), node_numbers

    scale = instance.scale(largest_coordinate=float(np.abs(coords).max()))
    geometry = TsplibGeometry(coords, weight_type, scale)
    if geometry.loses_neighbours():
        reading.warn(
            f"the rounding of {weight_type} turns many distances to 0; give a metric, such as "
            'metric="euclidean", for unrounded ones'
        )
    return Objective.of(name, geometry), node_numbers


def _node_lines(instance: Instance, weight_type: str) -> list[Line]:
    """The lines of coordinates, checked against the rest of the instance."""
    last_line = instance.last_line
    if instance.matrix is not None:
        fault = f"{WEIGHT_SECTION} contradicts EDGE_WEIGHT_TYPE {weight_type}"
        raise ContentError(fault, last_line)
    nodes = instance.sections.get(NODE_SECTION)
    if not nodes:
        raise ContentError(f"cut short: {NODE_SECTION} is missing or empty", last_line)
    if "DIMENSION" in instance.header:
        n = instance.dimension(last_line, points=True)
        if len(nodes) != n:
            fault = "cut short" if len(nodes) < n else "too many nodes"
            raise ContentError(f"{fault}: DIMENSION is {n} but {len(nodes)} are listed", last_line)
    return nodes


def _unrounded_geometry(
    coords: Floats, metric: str, node_numbers: Array, reading: Reading
) -> Geometry:
    """The points under a metric that the user has asked for, in place of the file's own."""

    def name_rows(rows: list[int]) -> str:
        return listing(node_numbers[rows].tolist())

    try:
        return checked_geometry(coords, metric, name_rows, reading.period)
    except ValueError as error:
        raise ContentError(str(error)) from None


def _with_fixed_edges(objective: Objective, instance: Instance, node_numbers: Array) -> Objective:
    edges = read_edges(instance.sections[FIXED_SECTION], node_numbers)
    loops = edges[edges[:, 0] == edges[:, 1]]
    if len(loops):
        node = node_numbers[loops[0, 0]]
        raise ContentError(f"{FIXED_SECTION} joins node {node} to itself", instance.last_line)
    return replace(objective, required=as_positions(edges))
