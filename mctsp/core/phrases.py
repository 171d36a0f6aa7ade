"""Wording that `repr`, the plots and the command share."""

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Context

_RATIO_DECIMALS = 4
_RATIO_STEP = 1e-4  # one unit in the last of those decimals
_MARGIN_DIGITS = 3
# Margins in this range are written without an exponent.
_LEAST_PLAIN = 1e-4
_MOST_PLAIN = 1e9
_LONGEST_ITEM = 60  # characters, in a listing


def ratio_text(ratio: float) -> str:
    """The ratio rounded down, since one rounded up would no longer be proven."""
    rounded = round(ratio, _RATIO_DECIMALS)
    if rounded > ratio:
        rounded -= _RATIO_STEP
    return f"{rounded:.{_RATIO_DECIMALS}f}"


def margin_text(margin: float) -> str:
    """The margin rounded up to three digits, since one rounded down would no longer be proven."""
    if not math.isfinite(margin):
        return "unknown"
    upwards = Context(prec=_MARGIN_DIGITS, rounding=ROUND_CEILING)
    rounded = float(upwards.create_decimal(repr(float(margin))))
    if _LEAST_PLAIN <= margin < _MOST_PLAIN:
        return f"{rounded:,.12g}"
    return f"{rounded:.{_MARGIN_DIGITS}g}"


def margins_text(margins: Iterable[float], names: Iterable[str]) -> str:
    pairs = zip(names, margins, strict=True)
    return ", ".join(f"{printable(name)} {margin_text(margin)}" for name, margin in pairs)


def caption(name: str, unit: str | None, sense: str) -> str:
    """An objective's label. Its sense is spelled out, since "(min)" would pass for minutes."""
    measured = f"{printable(name)} [{printable(unit)}]" if unit else printable(name)
    return f"{measured} ({sense}imised)"


def count_text(count: int, path: bool) -> str:
    """A number of tours or paths, such as "1 path" or "1,200 tours"."""
    noun = "path" if path else "tour"
    if count == 1:
        return f"{count:,} {noun}"
    return f"{count:,} {noun}s"


def listing(items: Sequence[object], most: int = 6) -> str:
    """The first few of some items, for a message."""
    shown = ", ".join(str(item)[:_LONGEST_ITEM] for item in items[:most])
    if len(items) <= most:
        return shown
    return f"{shown} and {len(items) - most:,} more"


def printable(item: object) -> str:
    """The item on one line, with nothing that a terminal would take as a command."""
    return "".join(char if char.isprintable() else _escaped(char) for char in str(item))


def _escaped(char: str) -> str:
    """The character's escape sequence, without the quotes that `ascii` puts around it."""
    return ascii(char)[1:-1]
