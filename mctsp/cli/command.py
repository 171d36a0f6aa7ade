"""Runs the command: reads, computes, writes, and turns errors into an exit status."""

import io
import logging
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from mctsp.api.approximate import approximate_watched
from mctsp.api.assess import assess
from mctsp.api.load import load
from mctsp.api.solve import solve
from mctsp.api.verify import verify
from mctsp.cli.assessment import tours_to_assess
from mctsp.cli.console import PipeClosedError, cause_of, flush_or_close_stderr, tell, write
from mctsp.cli.delivery import Delivery
from mctsp.cli.display import as_verified
from mctsp.cli.input_summary import summary_of, warn_if_maximising_distances
from mctsp.cli.inspection import account_lines, stop_lines, weight_lines
from mctsp.cli.objectives import senses_of, warn_if_no_visit_pays, whole_problem
from mctsp.cli.options import by_objective, parse
from mctsp.cli.outputs import check_outputs, check_places
from mctsp.cli.reading_options import reading_of
from mctsp.cli.signals import StopSignals
from mctsp.cli.usage import UsageError
from mctsp.cli.vertices import Finder
from mctsp.core.phrases import printable
from mctsp.front import Front
from mctsp.inputs.weights import Weights
from mctsp.pareto.choice import best_row
from mctsp.problem import Problem
from mctsp.proof.goal import DEFAULT_EPS
from mctsp.reading.reader import read_files
from mctsp.reading.state import Reading
from mctsp.run.progress import Progress

# Exit statuses.
_SUCCEEDED = 0
_FAILED = 1
_MISUSED = 2
_PIPE_CLOSED = 141  # A shell reports this for SIGPIPE.

# Makes a front, and stops early once the callback that it is given returns true.
_Computation = Callable[[Callable[[Progress], bool]], Front]


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with StopSignals() as signals, warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        try:
            return _run_reporting_errors(argv, signals)
        except KeyboardInterrupt:
            tell("interrupted")
            return signals.exit_status
        finally:
            flush_or_close_stderr()


def _run_reporting_errors(argv: Sequence[str] | None, signals: StopSignals) -> int:
    try:
        return _run(argv, signals)
    except PipeClosedError:
        return _PIPE_CLOSED
    except Exception as error:
        tell(f"error: {cause_of(error)}")
        if signals.received():
            return signals.exit_status  # The run was stopped before its first tour.
        return _MISUSED if isinstance(error, UsageError) else _FAILED


def _run(argv: Sequence[str] | None, signals: StopSignals) -> int:
    try:
        options = parse(argv)
    except SystemExit:
        write([])  # This flushes the --help or --version that argparse has printed.
        return _SUCCEEDED
    if options.command == "verify":
        _verify(options)
        return _SUCCEEDED
    if options.command == "inspect":
        _inspect(options)
        return _SUCCEEDED
    return _produce_front(options, signals)


def _verify(options: Namespace) -> None:
    front = load(options.front)
    problem = _read(options)
    verify(front, problem, directed=options.directed)
    write(as_verified(front, problem))


def _inspect(options: Namespace) -> None:
    reading = reading_of(options)
    try:
        problem = _with_rules(read_files(options.files, reading), reading, options)
    except Exception:
        # How the files were read so far helps to explain the error, so it is printed too.
        # A failure to print it must not replace that error.
        with suppress(OSError, PipeClosedError):
            _write_lines(account_lines(reading.accounts))
        raise
    _write_lines(account_lines(reading.accounts))
    _write_lines(
        [*weight_lines(problem), *stop_lines(problem), printable(summary_of(problem, reading))]
    )


def _write_lines(lines: Iterable[str]) -> None:
    write(f"{line}\n" for line in lines)


def _produce_front(options: Namespace, signals: StopSignals) -> int:
    """Runs `solve`, `assess`, `approximate` or `show`, and returns the exit status."""
    check_outputs(options)
    compute = _prepare(options)
    signals.defer()
    with _log_shown(getattr(options, "verbose", False)):
        front = compute(signals.received)
    was_interrupted = signals.received()
    delivery = Delivery(front, _chosen_row(front, options), options)
    # Files are written first, since printing blocks for ever on a pipe that nobody reads.
    has_all_files = delivery.write_files()
    try:
        status = _SUCCEEDED if delivery.print(was_interrupted) else _FAILED
    except PipeClosedError:
        status = _PIPE_CLOSED
    if not has_all_files:
        return _FAILED  # A caller takes a signal's status to mean that the files are there.
    return signals.exit_status if signals.received() else status


@contextmanager
def _log_shown(wanted: bool) -> Iterator[None]:
    logger = logging.getLogger("mctsp")
    handler = logging.StreamHandler()
    previous_level = logger.level
    if wanted:
        handler.setFormatter(logging.Formatter("mctsp: %(message)s"))
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(previous_level)


def _read(options: Namespace) -> Problem:
    """Reads the input files, and says on stderr what they hold."""
    reading = reading_of(options)
    weights = read_files(options.files, reading)
    problem = Problem(weights)
    tell(summary_of(problem, reading, getattr(options, "directed", None)))
    if options.command in ("solve", "assess") and options.sense is None:
        warn_if_maximising_distances(problem, reading)
    if options.command == "approximate":
        return problem
    return _with_rules(weights, reading, options)


def _with_rules(weights: Weights, reading: Reading, options: Namespace) -> Problem:
    # Imported here so that `show` does not pay for the parsers.
    from mctsp.reading.order.rule_reader import read_rules

    rules = read_rules(weights, reading)
    return whole_problem(rules.weights, rules.columns, options)


def _prepare(options: Namespace) -> _Computation:
    """Reads and checks the input, and returns the work that is left."""
    if options.command == "show":
        return _prepare_show(options)
    problem = _read(options)
    check_places(problem, options)
    if options.command == "approximate":
        return _prepare_approximate(problem, options)
    if options.command == "assess":
        return _prepare_assess(problem, options)
    return _prepare_solve(problem, options)


def _prepare_show(options: Namespace) -> _Computation:
    front = load(*options.files)
    if options.thin is None:
        return lambda _: front
    return lambda _: front.thin(options.thin)


def _prepare_approximate(problem: Problem, options: Namespace) -> _Computation:
    return lambda should_stop: approximate_watched(
        problem,
        eps=DEFAULT_EPS if options.eps is None else options.eps,
        time_limit=options.time_limit,
        seed=options.seed,
        progress=_is_stderr_a_terminal(),
        callback=should_stop,
    )


def _prepare_solve(problem: Problem, options: Namespace) -> _Computation:
    warn_if_no_visit_pays(problem, options)
    solve_arguments = _solve_arguments(problem, options)
    return lambda should_stop: solve(problem, callback=should_stop, **solve_arguments)


def _prepare_assess(problem: Problem, options: Namespace) -> _Computation:
    tours = tours_to_assess(options, problem)
    solve_arguments = _solve_arguments(problem, options)
    return lambda should_stop: assess(tours, problem, callback=should_stop, **solve_arguments)


def _solve_arguments(problem: Problem, options: Namespace) -> dict[str, Any]:
    finder = Finder(problem)
    start = finder.find(options.start, "--start")
    end = finder.find(options.end, "--end")
    forbidden = [finder.pair(text, "--forbidden") for text in options.forbidden]
    required = [finder.pair(text, "--required") for text in options.required]
    at_least = by_objective(options.at_least, "--at-least", problem.names)
    at_most = by_objective(options.at_most, "--at-most", problem.names)
    initial = [load(file) for file in options.initial]
    return {
        "eps": options.eps,
        "sense": senses_of(problem, options),
        "min_ratio": options.min_ratio,
        "time_limit": options.time_limit,
        "max_tours": options.max_tours,
        "path": options.path,
        "start": start,
        "end": end,
        "directed": options.directed,
        "forbidden": forbidden or None,
        "required": required or None,
        "at_least": at_least,
        "at_most": at_most,
        "initial": initial or None,
        "seed": options.seed,
        "workers": options.workers,
        "certify": options.certify,
        "progress": _is_stderr_a_terminal(),
    }


def _is_stderr_a_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _chosen_row(front: Front, options: Namespace) -> int:
    """The row of the tour to print: the most balanced one, unless `show` is told otherwise."""
    if options.command != "show":
        return front._balanced_row()
    if options.row is None:
        return best_row(
            front.values,
            front.names,
            front.sense,
            preferences=by_objective(options.prefer, "--prefer", front.names),
            at_least=by_objective(options.at_least, "--at-least", front.names),
            at_most=by_objective(options.at_most, "--at-most", front.names),
            time_scales=front._time_scales,
        )
    if not 0 <= options.row < len(front):
        raise ValueError(f"--row must be from 0 to {len(front) - 1}, not {options.row}")
    return int(options.row)
