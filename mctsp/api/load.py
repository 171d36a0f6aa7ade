"""The public reader of saved fronts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mctsp.front import Bounds, Front, Goal

# The modules behind saved fronts are slow to import, so `load` imports them when it is called.
if TYPE_CHECKING:
    from mctsp.io.output.atomic import FilePath


def load(file: FilePath) -> Front:
    """Reads what `Front.save` wrote.

    Raises ValueError for a file that is damaged, of a newer format or not a saved front, and
    OSError for one that cannot be opened.
    """
    from mctsp.io.output.saved import read_record

    flat = read_record(file)._asdict()
    bounds = Bounds(*map(flat.pop, Bounds._fields))
    goal = Goal(*map(flat.pop, Goal._fields))
    private = {"best_weights": flat.pop("best_weights"), "units": flat.pop("units")}
    private.update(flat.pop("scenery")._asdict(), goal=goal)
    return Front(bounds=bounds, **flat, **{f"_{name}": each for name, each in private.items()})
