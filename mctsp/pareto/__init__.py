"""Sets of non-dominated points."""
