"""Groups cells that differ only in their digits, so that each group is made out just once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from mctsp.reading.text.quantities import with_usual_signs

_ALL_ONES = bytes.maketrans(b"0123456789", b"1" * 10)


def tidied(cells: Sequence[str]) -> list[str]:
    """The cells trimmed, on one line each, and with the usual signs."""
    texts = with_usual_signs("\n".join(cells)).split("\n")
    if len(texts) != len(cells):
        texts = [with_usual_signs(cell).replace("\n", " ") for cell in cells]
    return list(map(str.strip, texts))


def by_shape(texts: Sequence[str]) -> dict[str, list[int]]:
    """The positions of `tidied` cells by their text with 1 for each digit, in the order met."""
    # Bytes are translated many times faster than text that is not ASCII.
    content = "\n".join(texts).encode("utf-8", "surrogatepass")
    shapes = content.translate(_ALL_ONES).decode("utf-8", "surrogatepass")
    positions = defaultdict(list)
    for position, shape in enumerate(shapes.split("\n") if texts else ()):
        positions[shape].append(position)
    return positions
