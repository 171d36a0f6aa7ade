"""The public reader of saved fronts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mctsp.front import Front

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

    return Front._from_record(read_record(file))
