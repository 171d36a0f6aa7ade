"""Bounds for graphs in which a few edges carry most of the value."""
