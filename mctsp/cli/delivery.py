"""Hands a front to each of its outputs, and to a fallback file if one of them fails."""

import os
import tempfile
from argparse import Namespace
from collections.abc import Callable
from functools import partial

from mctsp.cli import console
from mctsp.cli.aim import aim_lines
from mctsp.cli.display import as_json, as_text
from mctsp.cli.outputs import saves_front, write_output
from mctsp.front import Front

# A fallback file has so many random bytes in its name, so that it replaces no other file.
_RANDOM_BYTES = 6


class Delivery:
    """Writes the outputs. A failure is reported and not raised, so the others still follow."""

    def __init__(self, front: Front, chosen: int, options: Namespace) -> None:
        self._front = front
        self._chosen = chosen
        self._options = options
        self._is_saved = options.command == "show"  # `show` has read its front from a file.
        self._fallback_path: str | None = None

    def write_files(self) -> bool:
        """Writes the files of --output and --plot, and returns whether none of them failed."""
        options = self._options
        is_complete = True
        if options.output is not None:
            is_complete = self._attempt(partial(write_output, self._front, self._chosen, options))
            if is_complete and saves_front(options):
                self._is_saved = True
        if options.plot is not None:
            plot = partial(self._front._plot_with, self._chosen, options.plot, None)
            if not self._attempt(plot):
                is_complete = False
        return is_complete

    def print(self, was_interrupted: bool) -> bool:
        """Prints the front, and returns whether that worked. A closed pipe raises an error."""
        if self._options.json:
            pieces = as_json(self._front, self._chosen)
        else:
            pieces = as_text(
                self._front,
                self._chosen,
                aim_lines(self._front, self._options, was_interrupted),
                whole_tour=self._options.command == "show",
            )
        return self._attempt(partial(console.write, pieces))

    def _attempt(self, write: Callable[[], object]) -> bool:
        """Calls `write`, reports any failure, and returns whether it worked."""
        try:
            write()
        except console.PipeClosedError:
            raise
        except Exception as error:
            console.tell(f"error: {console.cause_of(error)}{self._rescue()}")
            return False
        return True

    def _rescue(self) -> str:
        """Saves the front unless it is in a file already, and returns what to add to an error."""
        if self._is_saved:
            return ""
        if self._fallback_path is None:
            try:
                self._fallback_path = _save_fallback(self._front)
            except Exception as error:
                return f"; a fallback file failed too: {console.cause_of(error)}"
        return f"; the front is saved in {self._fallback_path}"


def _save_fallback(front: Front) -> str:
    """Saves the front under a new name, and returns its path.

    The working folder is tried first, since a batch job's temporary one may vanish with the job.
    """
    name = f"rescued-{os.urandom(_RANDOM_BYTES).hex()}.mctsp"
    try:
        path = os.path.abspath(name)
        front.save(path)
    except OSError:
        path = os.path.join(tempfile.gettempdir(), name)
        front.save(path)
    return path
