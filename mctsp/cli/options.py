"""The command's options, and their text turned into the library's arguments."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from mctsp._version import __version__
from mctsp.api.solve import solve
from mctsp.cli.objectives import add_objectives
from mctsp.cli.order import add_order
from mctsp.cli.reading_options import add_reading
from mctsp.cli.usage import UsageError, number, number_or_time, objective_named, option_of
from mctsp.core import arguments

_EXAMPLES = """examples:
  mctsp inspect places.csv
  mctsp solve places.csv --sense min --plot tour.png
  mctsp solve songs.csv --columns mood=energy,valence --columns tempo --sense min --path
  mctsp solve stops.csv --windows stops.csv --speed 30km/h --sense min --objective finish
  mctsp solve stops.csv --windows stops.csv --speed 30km/h --sense min --optional --objective prizes
  mctsp solve first.tsp second.tsp --sense min --plot front.png
  mctsp solve edges.csv --path --start Intro --output front.mctsp
  mctsp assess mine.tour first.tsp --sense min
  mctsp show front.mctsp --at-least tempo=900
  mctsp solve edges.csv --certify --output front.mctsp && mctsp verify front.mctsp edges.csv

"mctsp COMMAND --help" lists a command's options."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The checked options. Like argparse, it raises SystemExit after --help or --version."""
    parser = _parser()
    options, rest = parser.parse_known_args(argv)
    # Input files may stand on both sides of an option, and argparse only takes the first group.
    if options.command in ("show", None):
        unknown = rest
    else:
        unknown = [word for word in rest if word.startswith("-")]
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    if options.command is None:
        parser.error("a command is needed: solve, assess, approximate, inspect, show or verify")
    options.files += rest
    _check_combinations(options)
    return options


def _check_combinations(options: argparse.Namespace) -> None:
    if options.command in ("solve", "assess") and options.end is not None and not options.path:
        raise UsageError("--end needs --path, since a closed tour has no end")
    if options.command == "show" and options.row is not None:
        chooses_by_value = options.prefer or options.at_least or options.at_most
        if chooses_by_value:
            raise UsageError("--row does not go with --prefer, --at-least or --at-most")


def by_objective(
    pairs: Sequence[tuple[str, Any]], option: str, names: Sequence[str]
) -> dict[str, Any]:
    """The values of a repeated NAME=X option by objective. NAME may also be a position."""
    values = {}
    for key, value in pairs:
        name = objective_named(key, option, names)
        if name in values:
            raise ValueError(f"{option} gives {name!r} twice")
        values[name] = value
    return values


def _parser() -> _Parser:
    parser = _Parser(
        prog="mctsp",
        description="Pareto fronts for the multi-criteria travelling salesman problem,\n"
        "with a proven ratio.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"mctsp {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")

    def add_command(name: str, purpose: str) -> argparse.ArgumentParser:
        sentence = f"{purpose[0].upper()}{purpose[1:]}."
        return commands.add_parser(name, help=purpose, description=sentence, allow_abbrev=False)

    command = add_command("solve", "find a front of tours and prove its ratio")
    _add_solving(command)

    command = add_command("assess", "prove the ratio of your own tours")
    command.add_argument(
        "tours",
        metavar="TOURS",
        help="a TSPLIB .tour, a text with a tour or a stop on each line, or a front from --output",
    )
    _add_solving(command)

    command = add_command("approximate", "maximise by the algorithms of Blaeser, Manthey and Putz")
    _add_files(command)
    _add_run(command)
    _add_output(command)

    command = add_command("inspect", "print how files are read, and what is left out")
    _add_files(command)
    add_order(command)
    add_objectives(command)

    command = add_command("show", "look at a saved front and pick a tour from it")
    _add_choice(command)
    _add_output(command)

    command = add_command("verify", "check the proof of a front that was saved with --certify")
    _add_verification(command)
    return parser


def _add_solving(command: argparse.ArgumentParser) -> None:
    """Adds the options that `solve` and `assess` share."""
    _add_files(command)
    _add_run(command)
    _add_search(command)
    _add_constraints(command)
    add_order(command)
    add_objectives(command)
    _add_output(command)


def _add_files(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="points, a matrix or an edge list, as text or a workbook; or TSPLIB, JSON, "
        "Parquet, .npy, .npz, GPX, KML or GeoJSON. Each matrix or column of weights is one "
        "objective",
    )
    add_reading(command)


def _add_run(command: argparse.ArgumentParser) -> None:
    """Adds the options that `solve` and `approximate` share."""
    _add_number(
        command,
        "eps",
        "E",
        arguments.eps,
        "stop once the ratio 1 - E is proven. By default E is 0.01, and solve goes on until no "
        "tour can beat the front by more than 1%% of its spread",
    )
    _add_number(
        command,
        "time_limit",
        "SECONDS",
        arguments.time_limit,
        "stop after this time, with the best so far",
    )
    _add_number(command, "seed", "N", arguments.seed, "seeds the random choices")


def _add_search(command: argparse.ArgumentParser) -> None:
    _add_number(
        command,
        "min_ratio",
        "R",
        arguments.min_ratio,
        "go on until the ratio R is proven, however long that takes; 1 gives the exact front",
    )
    _add_number(command, "max_tours", "M", _tour_count, "the most tours kept")
    _add_number(
        command, "workers", "N", arguments.workers, "the number of threads, or -1 for all cores"
    )
    command.add_argument(
        "--sense",
        type=_sense,
        help="max (the default), min, or one per objective, as in max,min or gain=max,cost=min. "
        "Distances and costs need min",
    )
    command.add_argument("--path", action="store_true", help="find open paths, not closed tours")
    for option, which in (("--start", "the first vertex"), ("--end", "a path's last vertex")):
        command.add_argument(option, metavar="VERTEX", help=f"{which}, by label or position from 0")
    command.add_argument(
        "--initial",
        action="append",
        default=[],
        metavar="FRONT",
        help="a saved front to start from; repeat it to merge several",
    )
    command.add_argument(
        "--certify", action="store_true", help="keep the proof in the saved front, for verify"
    )
    command.add_argument(
        "--verbose", action="store_true", help="report the work, time and gain of each method"
    )


def _add_verification(command: argparse.ArgumentParser) -> None:
    command.add_argument("front", metavar="FRONT", help="saved with --certify and --output")
    command.add_argument(
        "files", nargs="+", metavar="FILE", help="the files that were solved; give the same options"
    )
    add_reading(command)
    _add_directed(command.add_argument)
    add_order(command)
    add_objectives(command)


def _add_directed(add_argument: Callable[..., object]) -> None:
    add_argument(
        "--directed",
        action="store_const",
        const=True,
        help="a forbidden or required pair holds one way only, even on symmetric weights",
    )


def _add_constraints(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("constraints", "Repeat an option for several.")
    for option, convert, metavar, meaning in (
        ("--forbidden", str, "A,B", "no tour may go from vertex A to B, nor back if undirected"),
        ("--required", str, "A,B", "every tour must go from A to B, or back if undirected"),
        ("--at-least", _named_limit, "NAME=X", "the lowest value allowed in an objective"),
        ("--at-most", _named_limit, "NAME=X", "the highest value allowed; a time may be 12:30"),
    ):
        group.add_argument(
            option, type=convert, action="append", default=[], metavar=metavar, help=meaning
        )
    _add_directed(group.add_argument)


def _add_choice(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs=1, metavar="FILE", help="a front saved with --output")
    group = command.add_argument_group(
        "choosing",
        "The most balanced tour is chosen by default. NAME is an objective's name, or its "
        "position from 0. Repeat an option for several objectives.",
    )
    for option, convert, meaning in (
        ("--prefer", _named_number, "how much an objective counts; the others count 1"),
        ("--at-least", _named_limit, "the lowest value allowed"),
        ("--at-most", _named_limit, "the highest value allowed"),
    ):
        group.add_argument(
            option, type=convert, action="append", default=[], metavar="NAME=X", help=meaning
        )
    group.add_argument("--row", type=int, metavar="I", help="choose this row of the table")
    group.add_argument(
        "--thin", type=_number_type(_tour_count), metavar="M", help="first keep M well-spread tours"
    )


def _add_output(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print the whole front as JSON")
    group.add_argument(
        "--output",
        metavar="FILE",
        help="write a table (.csv), a page to explore (.html) or the chosen tour (.geojson, .gpx). "
        "Any other extension saves the front, for show, verify and --initial",
    )
    group.add_argument("--plot", metavar="FILE", help="draw the front as .png, .svg or .pdf")


def _add_number(
    command: argparse.ArgumentParser,
    name: str,
    metavar: str,
    check: Callable[[Any], object],
    meaning: str,
) -> None:
    """Adds the option for the argument `name` of `solve`, with that argument's default."""
    default = (solve.__kwdefaults__ or {})[name]
    if default is not None:
        meaning += " (default: %(default)s)"
    command.add_argument(
        option_of(name), type=_number_type(check), default=default, metavar=metavar, help=meaning
    )


def _number_type(check: Callable[[Any], object]) -> Callable[[str], object]:
    """A type for argparse that parses a number and applies one of the library's checks."""

    def convert(text: str) -> object:
        try:
            return check(number(text))
        except (TypeError, ValueError) as error:
            # The library's messages offer None, which a command line cannot give.
            raise argparse.ArgumentTypeError(str(error).replace("None or ", "")) from None

    return convert


def _tour_count(value: Any) -> int:
    return arguments.integer(value, "the number of tours", least=1)


def _named_number(text: str) -> tuple[str, float]:
    name, value = _name_and_value(text)
    return name, number(value)


def _named_limit(text: str) -> tuple[str, float | str]:
    name, value = _name_and_value(text)
    return name, number_or_time(value)


def _name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=NUMBER, not {text!r}")
    return name.strip(), value


def _sense(text: str) -> str | list[str] | dict[str, str]:
    """Parses "max", "max,min" or "a=max,b=min" into the `sense` of `solve`."""
    entries = [entry.rpartition("=") for entry in text.split(",")]
    senses = [sense.strip() for _, _, sense in entries]
    names = [name.strip() for name, equals, _ in entries if equals]
    has_unknown_sense = any(sense not in ("max", "min") for sense in senses)
    lacks_or_repeats_a_name = len(names) > 0 and len(set(names)) != len(senses)
    if has_unknown_sense or lacks_or_repeats_a_name:
        raise argparse.ArgumentTypeError(
            f"expected max, min, or one per objective as in max,min or a=max,b=min, not {text!r}"
        )
    if names:
        return dict(zip(names, senses, strict=True))
    return senses if len(senses) > 1 else senses[0]
