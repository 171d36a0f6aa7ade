"""What the pictures of a front and of a tour have in common."""

from typing import Any

from mctsp.inputs.units import HOUR, MINUTE

BLUE = "#1f5fa8"
PALE_BLUE = "#e4edf7"
ORANGE = "#c8500a"
PALE_ORANGE = "#fbd3b0"
BLACK = "#111111"
GREY = "#555c66"
WORST_LEG_COLOURS = ("#f7b267", "#f29cc3", "#9fd8a3")  # Objectives take these in turn.

# Keywords that keep Matplotlib from reading a user's text as mathematics or TeX.
LITERAL_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
# More points than this are drawn as pixels, or an SVG or PDF file would be large and slow.
MOST_VECTOR_POINTS = 5000
# The ticks on an axis of clock times are one of these apart, or else some whole days.
ROUND_SECONDS = (
    *(1, 2, 5, 10, 15, 30),
    *(minutes * MINUTE for minutes in (1, 2, 5, 10, 15, 30)),
    *(hours * HOUR for hours in (1, 2, 3, 6, 12)),
)
