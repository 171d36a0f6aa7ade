"""The public reader of saved fronts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mctsp.front import Bounds, Front, Goal

# The modules behind saved fronts are slow to import, so `load` imports them when it is called.
if TYPE_CHECKING:
    from mctsp.writing.atomic import FilePath


def load(file: FilePath) -> Front:
    """Reads what `Front.save` wrote, in this release or an earlier one.

    Args:
        file: Its path.

    Returns:
        A `Front` that equals the one that was saved.

    Raises:
        ValueError: The file is damaged, of a newer format, or not a saved front.
        OSError: It cannot be opened.

    Example:
        >>> import mctsp
        >>> mctsp.solve(mctsp.Points([0, 1, 5])).save("front.mctsp")
        >>> mctsp.load("front.mctsp").values.tolist()
        [[10.0]]
    """
    from mctsp.writing.saved import read_record

    flat = read_record(file)._asdict()
    bounds = Bounds(*map(flat.pop, Bounds._fields))
    goal = Goal(*map(flat.pop, Goal._fields))
    private = {"best_weights": flat.pop("best_weights"), "units": flat.pop("units")}
    private.update(flat.pop("scenery")._asdict(), goal=goal)
    return Front(bounds=bounds, **flat, **{f"_{name}": each for name, each in private.items()})
