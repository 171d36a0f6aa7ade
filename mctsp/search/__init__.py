"""Local search, and the choice of where to apply it."""
