"""The files that the command writes: checked before the work, and written after it."""

import os
from argparse import Namespace
from collections.abc import Iterable

from mctsp.core.extras import require
from mctsp.core.warning import warn
from mctsp.front import Front
from mctsp.problem import Problem
from mctsp.writing.atomic import check_writable
from mctsp.writing.routes import require_globe

# The formats of --output, as messages name them.
_TABLE = "table"
_PAGE = "page"
_GEOJSON = "GeoJSON"
_GPX = "GPX"
_SAVED_FRONT = "saved front"
_FORMAT_OF_EXTENSION = {
    ".csv": _TABLE,
    ".html": _PAGE,
    ".htm": _PAGE,
    ".geojson": _GEOJSON,
    ".gpx": _GPX,
}


def check_outputs(options: Namespace) -> None:
    """Raises the errors that writing would, while there is still no work to lose."""
    inputs = _input_files(options)
    initial_fronts = getattr(options, "initial", [])
    output_format = _output_format(options)
    if output_format == _SAVED_FRONT:
        # A run may save over the front that it resumes from.
        _check_output("--output", options.output, protected=inputs)
    elif output_format is not None:
        _check_output("--output", options.output, protected=inputs + initial_fronts)
    if output_format == _PAGE:
        require("plotly", "a page")
    if getattr(options, "certify", False) and output_format != _SAVED_FRONT:
        instead = output_format or _TABLE
        warn(f"only a front that --output saves keeps the proof, and a {instead} does not")
    if options.plot is not None:
        require("matplotlib", "--plot")
        from mctsp.writing.plot import picture_format

        protected = inputs + initial_fronts
        if options.output is not None:
            protected.append(options.output)
        _check_output("--plot", options.plot, protected)
        picture_format(options.plot)  # This refuses an unknown extension.


def check_places(problem: Problem, options: Namespace) -> None:
    """Refuses a map as --output if the vertices have no latitudes and longitudes."""
    output_format = _output_format(options)
    if output_format in (_GEOJSON, _GPX):
        require_globe(problem._places, output_format)


def saves_front(options: Namespace) -> bool:
    return _output_format(options) == _SAVED_FRONT


def write_output(front: Front, chosen: int, options: Namespace) -> None:
    output_format = _output_format(options)
    file = options.output
    if output_format == _TABLE:
        front.to_csv(file)
    elif output_format == _PAGE:
        front._explore_from(chosen, file)
    elif output_format == _GEOJSON:
        front.to_geojson(file, front[chosen])
    elif output_format == _GPX:
        front.to_gpx(file, front[chosen])
    else:
        front.save(file)


def _output_format(options: Namespace) -> str | None:
    """The format that the extension of --output asks for, or None without that option."""
    if options.output is None:
        return None
    for extension, output_format in _FORMAT_OF_EXTENSION.items():
        if options.output.lower().endswith(extension):
            return output_format
    return _SAVED_FRONT


def _input_files(options: Namespace) -> list[str]:
    """The files of weights, and any of precedences, windows, prizes and tours."""
    tables = [*getattr(options, "precedences", []), getattr(options, "windows", None)]
    tables += [getattr(options, "prizes", None), getattr(options, "tours", None)]
    return [*options.files, *filter(None, tables)]


def _check_output(option: str, path: str, protected: Iterable[str]) -> None:
    for other in protected:
        if _is_same_file(path, other):
            raise ValueError(f"{option} would overwrite {other}, which this command also uses")
    check_writable(path)


def _is_same_file(path: str, other: str) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    if os.path.realpath(path) == os.path.realpath(other):
        return True
    return os.path.exists(path) and os.path.exists(other) and os.path.samefile(path, other)
