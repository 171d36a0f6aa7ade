"""Plain files of time windows: n, a matrix of travel times, and a window for each vertex."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from mctsp.reading.account import MATRIX
from mctsp.reading.objective import ContentError, Objective, Times, check_ordered_size_at
from mctsp.reading.options import Reading
from mctsp.reading.text.cells import NumberParser, is_number, on_line
from mctsp.reading.text.lines import Line, is_comment
from mctsp.reading.text.names import whole_number
from mctsp.reading.text.weight_cells import WeightParser
from mctsp.reading.tsplib.sections import read_weights


def has_time_windows(head: Sequence[Line], lines: Callable[[], Iterator[Line]]) -> bool:
    first = [text.split() for _, text in head if not is_comment(text)][:2]
    n = whole_number(" ".join(first[0])) if first[1:] else None
    # With two vertices, the windows would pass for a second matrix.
    if not n or n < 3 or len(first[1]) != n:
        return False
    data = (text for _, text in lines() if not is_comment(text))
    windows = [text.split()[:3] for text in islice(data, n + 1, 2 * n + 2)]
    return len(windows) > 1 and all(len(x) == 2 and all(map(is_number, x)) for x in windows)


def read_time_windows(lines: Iterator[Line], reading: Reading) -> list[Objective]:
    """The matrix is both the objective and the travel times, with service times in it."""
    data = (line for line in lines if not is_comment(line[1]))
    line, text = next(data)
    n = whole_number(text.strip()) or 0
    check_ordered_size_at(n, line)
    reading.begin(MATRIX, "it is a count, a matrix, and a time window for each vertex")
    parser = WeightParser(NumberParser(), reading.options.missing is not None, reading.warn)
    matrix = read_weights(islice(data, n), "FULL_MATRIX", n, parser, line)
    windows = [
        NumberParser().parse(text.split(), on_line(line)) for line, text in islice(data, n + 1)
    ]
    if len(windows) != n:
        raise ContentError(f"{n} vertices need {n} windows, and there are {len(windows)}")
    earliest, latest = np.transpose(windows)
    return [Objective.of(None, matrix, times=Times(earliest, latest, np.zeros(n)))]
