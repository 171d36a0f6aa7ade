"""A sparse dual simplex method, which knows nothing of tours."""
