"""A tree that divides the tours by where they go, for graphs with optional stops."""
