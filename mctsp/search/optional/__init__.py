"""The searches for tours that may skip vertices."""
