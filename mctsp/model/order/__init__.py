"""Precedences and time windows: the same as rules of the graph, and what they imply."""
