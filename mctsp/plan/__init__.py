"""Which search and which proof get the next work."""
