"""Turns precedences and time windows into rules of the graph, and finds what they imply."""
