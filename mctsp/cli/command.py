"""Runs the command: reads, computes, writes, and turns errors into an exit status."""

import errno
import io
import logging
import math
import signal
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from mctsp.api.approximate import approximate_watched
from mctsp.api.load import load
from mctsp.api.solve import solve
from mctsp.api.verify import verify
from mctsp.cli.display import as_json, as_text, as_verified
from mctsp.cli.inputs import reading_of, understood, warn_of_longest
from mctsp.cli.inspection import account_lines, weight_lines
from mctsp.cli.options import UsageError, by_objective, parse
from mctsp.cli.order import with_order
from mctsp.cli.outputs import check_outputs, check_places, write_outputs
from mctsp.cli.vertices import Finder
from mctsp.core.phrases import printable
from mctsp.front import Front
from mctsp.io.reader import read_files
from mctsp.pareto.choice import best_row
from mctsp.problem import Problem
from mctsp.proof.goal import DEFAULT_EPS

# The last two are what a shell reports for SIGINT and SIGPIPE.
_FAILED, _MISUSED, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141
# Launchers that pass signals on can deliver one Ctrl-C twice.
_ECHO_SECONDS = 0.5


class _CtrlC:
    """Turns the first Ctrl-C into a flag. A later one aborts."""

    def __init__(self) -> None:
        self._pressed_at = math.inf

    def __enter__(self) -> "_CtrlC":
        self._previous = signal.signal(signal.SIGINT, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        signal.signal(signal.SIGINT, self._previous)

    def pressed(self, *_: object) -> bool:
        return self._pressed_at < math.inf

    def _handle(self, *_: object) -> None:
        self._pressed_at = min(self._pressed_at, time.monotonic())
        if time.monotonic() > self._pressed_at + _ECHO_SECONDS:
            raise KeyboardInterrupt


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _complain(f"warning: {message}")
            return _run(parse(argv))
    except SystemExit:  # argparse has printed --help or --version
        return _print([])
    except KeyboardInterrupt:
        _complain("interrupted")
        return _INTERRUPTED
    except Exception as error:
        return _fail(error)


def _run(options: Namespace) -> int:
    if options.command == "verify":
        return _verify(options)
    if options.command == "inspect":
        return _inspect(options)
    check_outputs(options)
    compute = _prepare(options)
    with _CtrlC() as ctrl_c, _log_shown(getattr(options, "verbose", False)):
        front = compute(ctrl_c.pressed)
        chosen = _chosen_row(front, options)
        # Files first, so that a closed pipe cannot cost them.
        saving = _write_files(front, chosen, options)
    if options.json:
        printing = _print(as_json(front, chosen))
    else:
        printing = _print(as_text(front, chosen, whole_tour=options.command == "show"))
    return saving or (_INTERRUPTED if ctrl_c.pressed() else printing)


@contextmanager
def _log_shown(wanted: bool) -> Iterator[None]:
    logger, handler = logging.getLogger("mctsp"), logging.StreamHandler()
    level = logger.level
    if wanted:
        handler.setFormatter(logging.Formatter("mctsp: %(message)s"))
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _read(options: Namespace) -> Problem:
    reading = reading_of(options)
    problem = Problem(read_files(options.files, reading))
    _complain(understood(problem, reading, getattr(options, "directed", None)))
    if options.command == "solve" and options.sense is None:
        warn_of_longest(problem, reading)
    return problem


def _inspect(options: Namespace) -> int:
    reading = reading_of(options)
    try:
        problem = Problem(read_files(options.files, reading))
    finally:  # what was decided helps most when it has led to an error
        status = _print(f"{line}\n" for line in account_lines(reading.accounts))
    lines = [*weight_lines(problem), printable(understood(problem, reading))]
    return status or _print(f"{line}\n" for line in lines)


def _verify(options: Namespace) -> int:
    front, problem = load(options.front), with_order(_read(options), options).problem
    verify(front, problem, directed=options.directed)
    return _print(as_verified(front))


def _prepare(options: Namespace) -> Callable[[Callable[..., bool]], Front]:
    """Reads the input. Returns the work that is left, as a function of the test for stopping."""
    if options.command == "show":
        front = load(*options.files)
        return lambda _: front.thin(options.thin or len(front))
    problem = _read(options)
    check_places(problem, options)
    settings = {key: getattr(options, key) for key in ("eps", "time_limit", "seed")}
    settings["progress"] = sys.stderr is not None and sys.stderr.isatty()
    if options.command == "approximate":
        settings["eps"] = DEFAULT_EPS if options.eps is None else options.eps
        return lambda stop: approximate_watched(problem, callback=stop, **settings)
    for key in ("min_ratio", "max_tours", "path", "directed", "workers", "certify"):
        settings[key] = getattr(options, key)
    settings["sense"] = options.sense or "max"
    finder = Finder(problem)
    for key in ("start", "end"):
        settings[key] = finder.find(getattr(options, key), f"--{key}")
    for key in ("forbidden", "required"):
        settings[key] = [finder.pair(text, f"--{key}") for text in getattr(options, key)] or None
    for key in ("at_least", "at_most"):
        settings[key] = by_objective(
            getattr(options, key), f"--{key}".replace("_", "-"), problem.names
        )
    settings["initial"] = [load(file) for file in options.initial] or None
    problem, clock = with_order(problem, options)
    return lambda stop: replace(solve(problem, callback=stop, **settings), _clock=clock)


def _chosen_row(front: Front, options: Namespace) -> int:
    choose = partial(best_row, front.values, front.names, front.sense)
    if options.command != "show":
        return choose()
    if options.row is None:
        wishes = partial(by_objective, names=front.names)
        return choose(
            wishes(options.prefer, "--prefer"),
            wishes(options.at_least, "--at-least"),
            wishes(options.at_most, "--at-most"),
        )
    if not 0 <= options.row < len(front):
        raise ValueError(f"--row must be from 0 to {len(front) - 1}, not {options.row}")
    return int(options.row)


def _write_files(front: Front, chosen: int, options: Namespace) -> int:
    """A failure is reported but not raised, so that the front is still printed."""
    try:
        write_outputs(front, chosen, options)
    except Exception as error:
        return _fail(error)
    return 0


def _print(pieces: Iterable[str]) -> int:
    try:
        if sys.stdout is not None:
            sys.stdout.writelines(pieces)
            sys.stdout.flush()
    except OSError as error:
        # Or Python would flush again on exit, and print the same error.
        with suppress(OSError):
            sys.stdout.close()
        # Windows reports a closed pipe as EINVAL.
        if error.errno in (errno.EPIPE, errno.EINVAL):
            return _PIPE_CLOSED
        return _fail(OSError(error.errno, error.strerror, "standard output"))
    return 0


def _fail(error: Exception) -> int:
    if isinstance(error, OSError) and error.filename is not None:
        cause = f"{error.filename or repr('')}: {error.strerror}"
    elif isinstance(error, MemoryError):
        cause = "out of memory"
    elif isinstance(error, UsageError | ValueError | TypeError | OSError | ImportError):
        cause = str(error)
    else:
        cause = f"unexpected {type(error).__name__}: {error}"
    _complain(f"error: {cause}")
    return _MISUSED if isinstance(error, UsageError) else _FAILED


def _complain(message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"mctsp: {printable(message)}", file=sys.stderr)
