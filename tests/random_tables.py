"""Random problems, written as tables in random layouts.

python tests/random_tables.py COUNT [FIRST]     names each one that is read wrongly in silence
"""

import csv
import io
import itertools
import random
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

import mctsp

FILL = -7
ENDS = [("from", "to"), ("Origin", "Destination"), ("from stop", "to stop"), ("p", "q")]
OBJECTIVES = ["km", "travel time", "toll", "CO2 kg", "cost"]
AXES = [("x", "y"), ("X COORD.", "Y COORD."), ("pos_x", "pos_y"), ("mean tempo", "energy", "mood")]


class Written(NamedTuple):
    text: str
    weights: np.ndarray  # in the order of `labels`
    labels: list | None  # where the order of the vertices follows from them
    options: dict  # those that any reader needs
    settling: dict  # those that leave nothing to guess
    is_sound: bool  # whether the text holds the problem at all: a blank between spaces is lost


class Grid(NamedTuple):
    kind: str
    header: list | None
    rows: list
    label_column: int | bool
    weights: np.ndarray
    labels: list | None
    options: dict


def written(seed):
    rng = random.Random(seed)
    n = rng.choice([3, 4, 5, 6, 9, 14])
    grid = rng.choice([matrix, matrix, edges, points])(rng, n)
    separator = rng.choice([",", ",", ";", "\t", " ", "  "])
    titles = rng.choice([[], [], [], [["Synthetic data"]], [["Survey of 2024"], ["draft"]]])
    notes = rng.choice([[], [], [["Source: synthetic"]], [["# the end"]]])
    rows = [*([grid.header] if grid.header else []), *grid.rows]
    is_sound, decimal = True, rng.choice(".,") if separator == ";" else "."
    rows = [
        [repr(x).replace(".", decimal) if type(x) is float else str(x) for x in r] for r in rows
    ]
    if separator.isspace() and separator != "\t":
        # A lost blank can cancel out a split title or a numbered label. Nothing could tell then.
        may_cancel = "" in rows[0] and any(" " in x for x in rows[0])
        may_cancel |= not grid.header and all(row.count("") for row in rows)
        if rng.random() < 0.6 or may_cancel:
            rows = [[f'"{x}"' if " " in x or not x else x for x in row] for row in rows]
        else:
            is_sound = not any(" " in x or not x for row in rows for x in row)
        # Above a bare edge list, a title of two words and a number is one more edge.
        is_sound &= bool(grid.header or grid.kind != "edges" or len(titles) < 2)
        text = "\n".join(map(separator.join, [*titles, *rows, *notes]))
    else:
        stream = io.StringIO()
        csv.writer(stream, delimiter=separator).writerows([*titles, *rows, *notes])
        text = stream.getvalue()
    header = len(titles) if grid.header else False
    settling = {"kind": grid.kind, "header": header, "labels": grid.label_column}
    return Written(text, grid.weights, grid.labels, grid.options, settling, is_sound)


def numbers(rng, *shape):
    top, parts = rng.choice([9, 99, 5000]), rng.choice([1, 1, 4])
    drawn = np.array([rng.randint(1, top) for _ in range(np.prod(shape))]).reshape(shape)
    return drawn / parts if parts > 1 else drawn


def names(rng, n):
    form = rng.choice(["stop{}", "stop{}", "Old Mill {}", "{}", "ids"])
    if form == "ids":
        return rng.sample(range(100, 9000), n)
    return [i if form == "{}" else form.format(chr(64 + i)) for i in range(1, n + 1)]


def square(rng, n, symmetric):
    weights = np.triu(numbers(rng, n, n), 1)
    return weights + (weights if symmetric else np.triu(numbers(rng, n, n), 1)).T


def with_gaps(rng, weights, cells, options):
    """Leaves out a few weights."""
    if rng.random() < 0.25:
        options["missing"], gap = FILL, rng.choice(["", "NA", "-"])
        for u, v in rng.sample(list(itertools.permutations(range(len(cells)), 2)), 2):
            weights[u, v], cells[u][v] = FILL, gap


def matrix(rng, n):
    form = rng.choice(["full", "full", "full", "lower", "upper"])
    weights, labels, options = (
        square(rng, n, form != "full" or rng.random() < 0.5),
        names(rng, n),
        {},
    )
    rows, header = weights.tolist(), list(labels) if rng.random() < 0.7 else None
    beside, totals = rng.random() < 0.7, rng.choice([None, None, None, "Total", "Summe"])
    if form != "full":
        for u, v in itertools.permutations(range(n), 2):
            rows[u][v] = rows[u][v] if (v < u) == (form == "lower") else ""
    elif not totals:
        with_gaps(rng, weights, rows, options)
    if form == "full" and rng.random() < 0.3:
        mark = rng.choice(["", "-", "9999"] if not totals else ["", "-"])
        for u in range(n):
            rows[u][u] = mark
    if header and beside and form == "full" and rng.random() < 0.3:
        order = rng.sample(range(n), n)
        header, rows = [header[v] for v in order], [[row[v] for v in order] for row in rows]
    if header and beside and totals and (form == "full" or totals == "Total"):
        if form == "full" and rng.random() < 0.6:
            header, rows = [*header, totals], [[*row, total(row)] for row in rows]
        rows, labels = [*rows, list(map(total, zip(*rows, strict=True)))], [*labels, totals]
    if beside:
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
        header = header and [rng.choice(["", "name", "from / to"]), *header]
    if header and form == "full" and rng.random() < 0.2:
        header, rows = [*header, "remarks"], [[*row, rng.choice(["ok", "new"])] for row in rows]
    return Grid("matrix", header, rows, 0 if beside else False, weights[None], None, options)


def total(cells):
    return sum(cell for cell in cells if not isinstance(cell, str))


def spare_columns(rng, count):
    """By title, the cells of some columns that hold no weights."""
    columns = {
        "id": rng.sample(range(1, 10 * count), count),
        "road name": [rng.choice(["A1", "High Street", "Ring"]) for _ in range(count)],
        "comment": [rng.choice(["", "", "closed at 5"]) for _ in range(count)],
        "checked": [f"2024-03-{rng.randint(10, 28)}" for _ in range(count)],
    }
    return {title: columns[title] for title in rng.sample(list(columns), rng.choice([0, 0, 1, 2]))}


def edges(rng, n):
    k, directed, labels, options = rng.choice([1, 2, 3]), rng.random() < 0.5, names(rng, n), {}
    weights = np.array([square(rng, n, not directed) for _ in range(k)])
    cells = weights.tolist()
    if directed:
        with_gaps(rng, weights[0], cells[0], options)
    pairs = list((itertools.permutations if directed else itertools.combinations)(range(n), 2))
    if rng.random() < 0.3:
        rng.shuffle(pairs)
    ends = rng.choice([*ENDS, None])
    titles = [*(ends or ENDS[0]), *rng.sample(OBJECTIVES, k)]
    columns = [[labels[pair[end]] for pair in pairs] for end in (0, 1)]
    columns += [[matrix[u][v] for u, v in pairs] for matrix in cells]
    is_named = ends in ENDS[:3]
    if is_named and rng.random() < 0.3:
        titles[:2], columns[:2] = titles[1::-1], columns[1::-1]
    for title, spare in spare_columns(rng, len(pairs)).items() if ends else ():
        at = rng.randint(0 if is_named else 2, len(titles))
        titles.insert(at, title)
        columns.insert(at, spare)
    rows = list(map(list, zip(*columns, strict=True)))
    if ends and rng.random() < 0.15:
        rows.insert(0, ["[min]" if title in OBJECTIVES else "-" for title in titles])
    if ends and titles[0] in ends and rng.random() < 0.15:
        sums = (total(x) if t in OBJECTIVES else "" for t, x in zip(titles, columns, strict=True))
        rows.append(["Total", *list(sums)[1:]])
    return Grid("edges", titles if ends else None, rows, False, weights, labels, options)


def points(rng, n):
    axes = rng.choice([*AXES, None])
    titles = list(axes or AXES[0])
    coords = numbers(rng, n, len(titles)) + (0 if axes else 0.5)
    columns, options, label_column = coords.T.tolist(), {}, False
    if axes not in AXES[:3] or rng.random() < 0.3:
        options["metric"] = "euclidean"
    spare = spare_columns(rng, n) if axes else {}
    if axes in AXES[:3] and rng.random() < 0.3:
        spare["demand"] = numbers(rng, n).tolist()
    for title, cells in spare.items():
        at = rng.randint(0, len(titles))
        titles.insert(at, title)
        columns.insert(at, cells)
    if rng.random() < 0.7:
        labels = names(rng, n)
        title = rng.choice(["name", "stop name", "", "CUST NO." if axes in AXES[:3] else "id"])
        titles, columns, label_column = [title, *titles], [labels, *columns], 0
    rows = list(map(list, zip(*columns, strict=True)))
    if axes and rng.random() < 0.15:
        rows.insert(0, ["m" if title in axes else "-" for title in titles])
    if label_column is not False and rng.random() < 0.15:
        rows.append([rng.choice(["Total", "Summe"]), *map(total, columns[1:])])
    weights = cdist(coords, coords)[None]
    return Grid("points", titles if axes else None, rows, label_column, weights, None, options)


def verdict(case, file, **options):
    """One of "right", "refused", "warned" with other weights, "right, warned" and "wrong"."""
    file.write_text(case.text, newline="")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            problem = mctsp.read(file, **case.options, **options)
        except ValueError:
            return "refused"
    weights = problem.weights
    found = list(map(str, problem.labels or range(weights.shape[1])))
    if case.labels and sorted(found) == sorted(map(str, case.labels)):
        order = [found.index(str(label)) for label in case.labels]
        weights = weights[:, order][:, :, order]
    if weights.shape == case.weights.shape and np.allclose(weights, case.weights):
        return "right, warned" if caught else "right"
    return "warned" if caught else "wrong"


def main(count, first=0):
    tally = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            tally[found := verdict(case := written(seed), Path(folder) / "case")] += 1
            if found == "wrong":
                print(f"seed {seed}, {case.options}:\n{case.text}\n")
    print(dict(tally))
    return int("wrong" in tally)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
