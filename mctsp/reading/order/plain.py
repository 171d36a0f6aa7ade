"""Plain files of time windows: n, a matrix of travel times, and a window for each vertex."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from mctsp.reading.account import MATRIX
from mctsp.reading.mirroring import mirrored_on_request
from mctsp.reading.objective import ContentError, Objective, Times, check_ordered_size_at
from mctsp.reading.state import Reading
from mctsp.reading.text.cells import NumberParser, is_number, on_line
from mctsp.reading.text.lines import Line, is_comment
from mctsp.reading.text.names import whole_number
from mctsp.reading.text.weight_cells import WeightParser
from mctsp.reading.tsplib.sections import read_weights


def has_time_windows(head: Sequence[Line], lines: Callable[[], Iterator[Line]]) -> bool:
    """Whether the file has a count n, n rows of n cells, and then rows of two numbers."""
    texts = [text for _, text in _without_comments(head)]
    if len(texts) < 2:
        return False
    n = whole_number(texts[0])
    # With two vertices, the windows would pass for a second matrix.
    if n is None or n < 3 or len(texts[1].split()) != n:
        return False
    first_window = 1 + n
    rows_after_matrix = islice(_without_comments(lines()), first_window, first_window + n + 1)
    are_windows = [_is_window(text) for _, text in rows_after_matrix]
    return len(are_windows) > 1 and all(are_windows)


def read_time_windows(lines: Iterator[Line], reading: Reading) -> list[Objective]:
    """The one objective, whose matrix is also the travel times, with service times included."""
    data = _without_comments(lines)
    count_line, text = next(data)
    n = int(text.strip())
    check_ordered_size_at(n, count_line)
    reading.begin(MATRIX, "it is a count, a matrix, and a time window for each vertex")
    parser = WeightParser(NumberParser(), reading.options.missing is not None, reading.warn)
    matrix = read_weights(islice(data, n), "FULL_MATRIX", n, parser, count_line)
    windows = []
    # One more row than is needed is read, so that a surplus is noticed.
    for line, text in islice(data, n + 1):
        windows.append(NumberParser().parse(text.split(), on_line(line)))
    if len(windows) != n:
        raise ContentError(f"{n} vertices need {n} windows, and there are {len(windows)}")
    earliest, latest = np.transpose(windows)
    objective = Objective.of(None, matrix, times=Times(earliest, latest, service=np.zeros(n)))
    return [mirrored_on_request(objective, reading)]


def _without_comments(lines: Iterable[Line]) -> Iterator[Line]:
    return ((number, text) for number, text in lines if not is_comment(text))


def _is_window(text: str) -> bool:
    cells = text.split()
    return len(cells) == 2 and all(map(is_number, cells))
