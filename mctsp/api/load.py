"""The public reader of saved fronts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mctsp.front import Bounds, Front, Goal

# The modules behind saved fronts are slow to import, so `load` imports them when it is called.
if TYPE_CHECKING:
    from mctsp.writing.atomic import FilePath
    from mctsp.writing.record import Record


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

    return _front_of(read_record(file))


def _front_of(record: Record) -> Front:
    return Front(
        tours=record.tours,
        values=record.values,
        ratio=record.ratio,
        bounds=Bounds(record.directions, record.limits),
        status=record.status,
        offsets=record.offsets,
        names=record.names,
        labels=record.labels,
        sense=record.sense,
        path=record.path,
        _goal=Goal(record.eps, record.min_ratio),
        margins=record.margins,  # type: ignore[arg-type]
        _places=record.scenery.places,
        certificate=record.certificate,
        _best_weights=record.best_weights,
        _units=record.units,
        _kinds=record.kinds,
        _timing=record.scenery.timing,
        _clock=record.scenery.clock,
        _due=record.scenery.due,
        _worst_legs=record.scenery.worst_legs,
        _directed=record.directed,
    )
