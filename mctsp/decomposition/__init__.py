"""From cycle covers to paths, and from paths to tours."""
