"""Groups cells that differ only in their digits, so that each group is analysed just once.

The shape of a cell is its text with 1 for each digit: "12.5 km" has the shape "11.1 km".
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from mctsp.reading.text.quantities import with_usual_signs

_DIGITS_TO_ONES = bytes.maketrans(b"0123456789", b"1111111111")


def tidied(cells: Sequence[str]) -> list[str]:
    """The cells trimmed, on one line each, and with the usual signs."""
    # All cells are treated in one call, which works unless one of them holds a line break.
    texts = with_usual_signs("\n".join(cells)).split("\n")
    if len(texts) != len(cells):
        texts = [with_usual_signs(cell).replace("\n", " ") for cell in cells]
    return list(map(str.strip, texts))


def positions_by_shape(texts: Sequence[str]) -> dict[str, list[int]]:
    """For each shape, in the order met, the positions of the `tidied` cells that have it."""
    if not texts:
        return {}
    # Bytes are translated many times faster than text that is not ASCII.
    content = "\n".join(texts).encode("utf-8", "surrogatepass")
    shapes = content.translate(_DIGITS_TO_ONES).decode("utf-8", "surrogatepass")
    positions = defaultdict(list)
    for position, shape in enumerate(shapes.split("\n")):
        positions[shape].append(position)
    return positions
