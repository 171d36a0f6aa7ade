"""Maximum cycle covers: assignments, 2-factors and the bounds that their duals give."""
