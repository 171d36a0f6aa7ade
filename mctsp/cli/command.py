"""Runs the command: reads, computes, writes, and turns errors into an exit status."""

import io
import logging
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from mctsp.api.approximate import approximate_watched
from mctsp.api.load import load
from mctsp.api.solve import solve
from mctsp.api.verify import verify
from mctsp.cli.console import PipeClosedError, cause_of, complain, drop_unwritten_complaints, write
from mctsp.cli.delivery import Delivery
from mctsp.cli.display import as_verified
from mctsp.cli.inputs import reading_of, understood, warn_of_longest
from mctsp.cli.inspection import account_lines, weight_lines
from mctsp.cli.options import UsageError, by_objective, parse
from mctsp.cli.order import with_order
from mctsp.cli.outputs import check_outputs, check_places
from mctsp.cli.signals import StopSignals
from mctsp.cli.vertices import Finder
from mctsp.core.phrases import printable
from mctsp.front import Front
from mctsp.pareto.choice import best_row
from mctsp.problem import Problem
from mctsp.proof.goal import DEFAULT_EPS
from mctsp.reading.reader import read_files

_FAILED = 1
_MISUSED = 2
_PIPE_CLOSED = 141  # what a shell reports for SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with StopSignals() as signals, warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        try:
            return _status_of_run(argv, signals)
        except KeyboardInterrupt:
            complain("interrupted")
            return signals.exit_status
        finally:
            drop_unwritten_complaints()


def _status_of_run(argv: Sequence[str] | None, signals: StopSignals) -> int:
    try:
        return _run(argv, signals)
    except PipeClosedError:
        return _PIPE_CLOSED
    except Exception as error:
        complain(f"error: {cause_of(error)}")
        if signals.received():
            return signals.exit_status  # The run was stopped before its first tour.
        return _MISUSED if isinstance(error, UsageError) else _FAILED


def _run(argv: Sequence[str] | None, signals: StopSignals) -> int:
    try:
        options = parse(argv)
    except SystemExit:
        write([])  # This flushes the --help or --version that argparse has printed.
        return 0
    if options.command == "verify":
        _verify(options)
    elif options.command == "inspect":
        _inspect(options)
    else:
        return _produce_front(options, signals)
    return 0


def _produce_front(options: Namespace, signals: StopSignals) -> int:
    check_outputs(options)
    compute = _prepare(options)
    signals.defer()
    with _log_shown(getattr(options, "verbose", False)):
        front = compute(signals.received)
    delivery = Delivery(front, _chosen_row(front, options), options)
    # Files come first, so that a pipe that nobody reads cannot cost them.
    has_all_files = delivery.write_files()
    try:
        status = 0 if delivery.print() else _FAILED
    except PipeClosedError:
        status = _PIPE_CLOSED
    if not has_all_files:
        return _FAILED  # A caller takes a signal's status to mean that the files are there.
    return signals.exit_status if signals.received() else status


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
    complain(understood(problem, reading, getattr(options, "directed", None)))
    if options.command == "solve" and options.sense is None:
        warn_of_longest(problem, reading)
    return problem


def _inspect(options: Namespace) -> None:
    reading = reading_of(options)
    try:
        problem = Problem(read_files(options.files, reading))
    except Exception:
        # What was decided helps most after an error, which a closed pipe must not hide.
        with suppress(OSError, PipeClosedError):
            write(f"{line}\n" for line in account_lines(reading.accounts))
        raise
    write(f"{line}\n" for line in account_lines(reading.accounts))
    lines = [*weight_lines(problem), printable(understood(problem, reading))]
    write(f"{line}\n" for line in lines)


def _verify(options: Namespace) -> None:
    front, problem = load(options.front), with_order(_read(options), options).problem
    verify(front, problem, directed=options.directed)
    write(as_verified(front, problem))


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
