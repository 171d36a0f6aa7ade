"""What the pictures of a front and of a tour have in common."""

from typing import Any

BLUE = "#1f5fa8"
PALE_BLUE = "#e4edf7"
ORANGE = "#c8500a"
PALE_ORANGE = "#fbd3b0"
BLACK = "#111111"

# Keywords that keep Matplotlib from reading a user's text as mathematics or TeX.
LITERAL_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
# More points than this are drawn as pixels, or an SVG or PDF file would be large and slow.
MOST_VECTOR_POINTS = 5000
