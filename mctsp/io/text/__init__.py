"""From bytes to lines, and from cells to numbers."""
