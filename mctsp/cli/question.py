"""Words the constraints that a certificate carries, each of which changes what it proves."""

from collections.abc import Iterator

import numpy as np

from mctsp.checker.records import Certificate
from mctsp.core.arrays import Array
from mctsp.core.phrases import printable
from mctsp.front import Front
from mctsp.problem import Problem

_MOST_NAMED = 6  # of one kind; the others are only counted


def constraints_of(front: Front, problem: Problem | None) -> Iterator[str]:
    """With the `problem`, it also tells which objective holds the travel times."""
    proof = front.certificate
    assert proof is not None
    names = [printable(name) for name in front._vertex_names()]
    yield from _ends(proof, front.path, names)
    yield from _edges(proof, names)
    if len(precedences := proof.arrays["precedences"]):
        yield f"{_counted(precedences, 'precedence')} ({_pairs(precedences, 'before', names)})"
    if len(proof.arrays["windows"]):
        yield from _times(proof, names)
        if problem is not None:
            yield _travel(proof, problem)
    for words, limits in (("at least", proof.at_least), ("at most", proof.at_most)):
        for name, limit in zip(front.names, limits, strict=True):
            if limit is not None:
                yield f"{printable(name)} {words} {limit}"


def _ends(proof: Certificate, path: bool, names: list[str]) -> Iterator[str]:
    start = proof.start
    if proof.is_ordered and not path:
        # Order and time count from where a closed tour starts, even if nobody chose that vertex.
        start = int(proof.arrays["order"][0, 0])
    if start is not None:
        yield f"start at {names[start]}"
    if proof.end is not None:
        yield f"end at {names[proof.end]}"


def _edges(proof: Certificate, names: list[str]) -> Iterator[str]:
    forbidden = proof.forbidden_mask(len(names))
    np.fill_diagonal(forbidden, False)
    either_way = proof.pairs_hold_either_way
    # The checker takes the mask as it stands, so under rules of order it may be one-sided.
    if either_way and np.array_equal(forbidden, forbidden.T):
        yield from _edges_of_kind("forbidden", np.argwhere(np.triu(forbidden)), True, names)
    else:
        yield from _edges_of_kind("forbidden", np.argwhere(forbidden), False, names)
    yield from _edges_of_kind("required", proof.arrays["required"], either_way, names)


def _edges_of_kind(kind: str, pairs: Array, either_way: bool, names: list[str]) -> Iterator[str]:
    if not len(pairs):
        return
    counted = _counted(pairs, f"{kind} edge")
    if either_way:
        yield f"{counted} ({_pairs(pairs, '-', names)})"
    else:
        yield f"{counted}, one way ({_pairs(pairs, 'to', names)})"


def _times(proof: Certificate, names: list[str]) -> Iterator[str]:
    """The times are in the unit of travel. A vertex is left out if nothing holds it up."""
    earliest, latest, service = proof.arrays["windows"].T
    bounded = np.flatnonzero((earliest > earliest.min()) | (latest < np.inf))
    windows = [
        f"{names[v]} {_span(earliest[v], latest[v])}" for v in bounded[:_MOST_NAMED].tolist()
    ]
    if windows:
        yield f"time windows ({_first_of(windows, len(bounded))})"
    yield f"no stop before {_time(earliest.min())}"
    served = np.flatnonzero(service)
    durations = [f"{names[v]} {_time(service[v])}" for v in served[:_MOST_NAMED].tolist()]
    if durations:
        yield f"service times ({_first_of(durations, len(served))})"


def _travel(proof: Certificate, problem: Problem) -> str:
    travel = proof.arrays["travel"]
    unused = proof.forbidden_mask(len(travel)) | np.eye(len(travel), dtype=bool)
    for name, matrix in zip(problem.names, problem.weights, strict=True):
        if ((matrix == travel) | unused | np.isinf(matrix)).all():
            return f"travel times from {printable(name)}"
    return "travel times that are none of the objectives"


def _span(earliest: float, latest: float) -> str:
    if latest == np.inf:
        return f"from {_time(earliest)}"
    return f"from {_time(earliest)} to {_time(latest)}"


def _time(time: float) -> str:
    return f"{time:.12g}"


def _counted(items: Array, noun: str) -> str:
    return f"{len(items):,} {noun}{'s' if len(items) > 1 else ''}"


def _pairs(pairs: Array, link: str, names: list[str]) -> str:
    named = [f"{names[u]} {link} {names[v]}" for u, v in pairs[:_MOST_NAMED].tolist()]
    return _first_of(named, len(pairs))


def _first_of(named: list[str], count: int) -> str:
    text = ", ".join(named)
    if count > len(named):
        return f"{text} and {count - len(named):,} more"
    return text
