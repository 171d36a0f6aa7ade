"""Wording that `repr`, the plots and the command share."""

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Context


def ratio_text(ratio: float) -> str:
    """The ratio rounded down, since one rounded up would no longer be proven."""
    nearest = round(ratio, 4)
    return f"{nearest if nearest <= ratio else nearest - 1e-4:.4f}"


def margin_text(margin: float) -> str:
    """The margin rounded up to three digits, since one rounded down would no longer be proven."""
    if not math.isfinite(margin):
        return "unknown"
    digits = Context(prec=3, rounding=ROUND_CEILING).create_decimal(repr(float(margin)))
    return f"{float(digits):,.12g}" if 1e-4 <= margin < 1e9 else f"{float(digits):.3g}"


def margins_text(margins: Iterable[float], names: Iterable[str]) -> str:
    pairs = zip(names, margins, strict=True)
    return ", ".join(f"{printable(name)} {margin_text(margin)}" for name, margin in pairs)


def caption(name: str, unit: str | None, sense: str) -> str:
    """The sense is spelled out, since "(min)" would pass for minutes."""
    measured = f"{printable(name)} [{printable(unit)}]" if unit else printable(name)
    return f"{measured} ({sense}imised)"


def count_text(count: int, path: bool) -> str:
    return f"{count:,} {'path' if path else 'tour'}{'' if count == 1 else 's'}"


def listing(items: Sequence[object], most: int = 6) -> str:
    """The first few of some items, for a message."""
    shown = ", ".join(f"{item!s:.60}" for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def printable(item: object) -> str:
    """The item on one line, with nothing that a terminal would take as a command."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(item))
