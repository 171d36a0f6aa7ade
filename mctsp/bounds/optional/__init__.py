"""Bounds by moats, for tours that may skip vertices."""
