"""Dynamic programming over the sets of vertices of a small graph."""
