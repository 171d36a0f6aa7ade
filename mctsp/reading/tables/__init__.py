"""Tables of weights or points: `layouts/` decides on the kind, and each kind has its own parser."""
