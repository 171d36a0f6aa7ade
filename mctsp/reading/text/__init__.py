"""From bytes to lines, from lines to rows of cells, and from cells to numbers."""
