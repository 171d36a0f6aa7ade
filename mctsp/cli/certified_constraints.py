"""Describes the constraints under which a certificate holds, for `mctsp verify` to print."""

from collections.abc import Iterator

import numpy as np

from mctsp.checker.records import Certificate
from mctsp.core.arrays import Array
from mctsp.core.phrases import printable
from mctsp.front import Front
from mctsp.inputs.clock import Clock
from mctsp.inputs.time_scales import TimeScale
from mctsp.problem import Problem

_MOST_NAMED = 6  # Further constraints of the same kind are only counted.


def constraints_of(front: Front, problem: Problem | None) -> Iterator[str]:
    """One phrase per kind of constraint in the front's certificate.

    With the `problem`, a phrase also tells which objective holds the travel times.
    """
    certificate = front.certificate
    assert certificate is not None
    labels = [printable(label) for label in front._record().labels_or_positions()]
    yield from _ends(certificate, front.path, labels)
    yield from _edges(certificate, labels)
    if certificate.has_optional:
        optional = certificate.arrays["optional"]
        named = [labels[vertex] for vertex in optional[:_MOST_NAMED].tolist()]
        yield f"{_counted(optional, 'optional stop')} ({_listed(named, len(optional))})"
    precedences = certificate.arrays["precedences"]
    if len(precedences):
        yield f"{_counted(precedences, 'precedence')} ({_pairs(precedences, 'before', labels)})"
    if len(certificate.arrays["windows"]):
        yield from _times(certificate, labels, front._clock)
        if problem is not None:
            yield _travel(certificate, problem)
    for relation, limits in (("at least", certificate.at_least), ("at most", certificate.at_most)):
        for name, limit, scale in zip(front.names, limits, front._time_scales, strict=True):
            if limit is not None:
                yield f"{printable(name)} {relation} {_limit_text(limit, scale)}"


def _limit_text(limit: float, scale: TimeScale | None) -> str:
    if scale is None or not scale.clock.is_shown:
        return str(limit)
    return scale.text(limit)


def _ends(certificate: Certificate, path: bool, labels: list[str]) -> Iterator[str]:
    start = certificate.start
    if certificate.is_ordered and not path:
        # Order and time count from where a closed tour starts, even if nobody chose that vertex.
        start = int(certificate.arrays["order"][0, 0])
    elif certificate.has_optional and not path:
        start = certificate.origin  # No tour skips it.
    if start is not None:
        yield f"start at {labels[start]}"
    if certificate.end is not None:
        yield f"end at {labels[certificate.end]}"


def _edges(certificate: Certificate, labels: list[str]) -> Iterator[str]:
    mask = certificate.forbidden_mask(len(labels))
    np.fill_diagonal(mask, False)
    either_way = certificate.pairs_hold_either_way
    # Under precedences or windows, the checker accepts an asymmetric mask even where pairs hold
    # either way round. Such a mask is shown as it is.
    is_symmetric = either_way and np.array_equal(mask, mask.T)
    forbidden = np.argwhere(np.triu(mask) if is_symmetric else mask)
    if len(forbidden):
        yield _edges_text("forbidden edge", forbidden, is_symmetric, labels)
    required = certificate.arrays["required"]
    if len(required):
        yield _edges_text("required edge", required, either_way, labels)


def _edges_text(noun: str, pairs: Array, either_way: bool, labels: list[str]) -> str:
    if either_way:
        return f"{_counted(pairs, noun)} ({_pairs(pairs, '-', labels)})"
    return f"{_counted(pairs, noun)}, one way ({_pairs(pairs, 'to', labels)})"


def _times(certificate: Certificate, labels: list[str], clock: Clock) -> Iterator[str]:
    """The windows and service times of the vertices that have any."""
    earliest, latest, service = certificate.arrays["windows"].T
    with_window = np.flatnonzero((earliest > earliest.min()) | (latest < np.inf))
    windows = [
        f"{labels[vertex]} {_window_text(earliest[vertex], latest[vertex], clock)}"
        for vertex in with_window[:_MOST_NAMED].tolist()
    ]
    if windows:
        yield f"time windows ({_listed(windows, len(with_window))})"
    yield f"no stop before {clock.moment_text(earliest.min())}"
    with_service = np.flatnonzero(service)
    durations = [
        f"{labels[vertex]} {clock.duration_text(service[vertex])}"
        for vertex in with_service[:_MOST_NAMED].tolist()
    ]
    if durations:
        yield f"service times ({_listed(durations, len(with_service))})"


def _travel(certificate: Certificate, problem: Problem) -> str:
    """Names the objective that equals the travel times on every edge that a tour may use."""
    travel = certificate.arrays["travel"]
    n = len(travel)
    unused = certificate.forbidden_mask(n) | np.eye(n, dtype=bool)
    for name, matrix in zip(problem.names, problem.weights, strict=True):
        if ((matrix == travel) | unused | np.isinf(matrix)).all():
            return f"travel times from {printable(name)}"
    return "travel times that are none of the objectives"


def _window_text(earliest: float, latest: float, clock: Clock) -> str:
    if latest == np.inf:
        return f"from {clock.moment_text(earliest)}"
    return f"from {clock.moment_text(earliest)} to {clock.moment_text(latest)}"


def _counted(items: Array, noun: str) -> str:
    plural = "s" if len(items) > 1 else ""
    return f"{len(items):,} {noun}{plural}"


def _pairs(pairs: Array, link: str, labels: list[str]) -> str:
    named = [f"{labels[u]} {link} {labels[v]}" for u, v in pairs[:_MOST_NAMED].tolist()]
    return _listed(named, len(pairs))


def _listed(named: list[str], total: int) -> str:
    """The named items, and how many more of the `total` there are."""
    text = ", ".join(named)
    if total > len(named):
        return f"{text} and {total - len(named):,} more"
    return text
