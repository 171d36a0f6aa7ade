"""Plain files of time windows: n, a matrix of travel times, and a window for each vertex."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from mctsp.io.text.cells import is_number
from mctsp.io.text.lines import Line, is_comment
from mctsp.io.text.names import whole_number


def has_time_windows(head: Sequence[Line], lines: Callable[[], Iterator[Line]]) -> bool:
    first = [text.split() for _, text in head if not is_comment(text)][:2]
    n = whole_number(" ".join(first[0])) if first[1:] else None
    # With two vertices, the windows would pass for a second matrix.
    if not n or n < 3 or len(first[1]) != n:
        return False
    data = (text for _, text in lines() if not is_comment(text))
    windows = [text.split()[:3] for text in islice(data, n + 1, 2 * n + 2)]
    return len(windows) == n and all(len(x) == 2 and all(map(is_number, x)) for x in windows)
