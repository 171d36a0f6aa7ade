"""The files that the command writes: checked before the work, and written after it."""

import os
from argparse import Namespace
from collections.abc import Iterable

from mctsp.core.extras import require
from mctsp.core.warning import warn
from mctsp.front import Front, explore_choice
from mctsp.problem import Problem
from mctsp.writing.atomic import check_writable
from mctsp.writing.routes import require_globe

_FORMS = {".csv": "table", ".html": "page", ".htm": "page", ".geojson": "GeoJSON", ".gpx": "GPX"}
_SAVED = "saved front"


def check_outputs(options: Namespace) -> None:
    """Finds what would go wrong with the output while there is still no work to lose."""
    tables = [*getattr(options, "precedences", []), getattr(options, "windows", None)]
    inputs, initial = [*options.files, *filter(None, tables)], getattr(options, "initial", [])
    form = _form_of(options)
    if options.output is not None:
        # A run may save over the front that it resumes from.
        _check_output("--output", options.output, inputs if form == _SAVED else inputs + initial)
    if form == "page":
        require("plotly", "a page")
    if getattr(options, "certify", False) and form != _SAVED:
        warn(f"only a front that --output saves keeps the proof, and a {form or 'table'} does not")
    if options.plot is not None:
        require("matplotlib", "--plot")
        from mctsp.writing.plot import picture_format

        _check_output("--plot", options.plot, [*inputs, *initial, *filter(None, [options.output])])
        picture_format(options.plot)


def check_places(problem: Problem, options: Namespace) -> None:
    if (form := _form_of(options)) in ("GeoJSON", "GPX"):
        require_globe(problem._places, form)


def saves_front(options: Namespace) -> bool:
    return _form_of(options) == _SAVED


def write_output(front: Front, chosen: int, options: Namespace) -> None:
    form, file = _form_of(options), options.output
    if form == "table":
        front.to_csv(file)
    elif form == "page":
        explore_choice(front, chosen, file)
    elif form == "GeoJSON":
        front.to_geojson(file, front[chosen])
    elif form == "GPX":
        front.to_gpx(file, front[chosen])
    else:
        front.save(file)


def _form_of(options: Namespace) -> str:
    if options.output is None:
        return ""
    return next((_FORMS[end] for end in _FORMS if options.output.lower().endswith(end)), _SAVED)


def _check_output(option: str, path: str, kept: Iterable[str]) -> None:
    for other in kept:
        both_exist = os.path.exists(path) and os.path.exists(other)
        same_name = os.path.realpath(path) == os.path.realpath(other)
        if same_name or (both_exist and os.path.samefile(path, other)):
            raise ValueError(f"{option} would overwrite {other}, which this command also uses")
    check_writable(path)
