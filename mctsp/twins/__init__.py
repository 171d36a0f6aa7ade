"""Vertices that can stand in for each other, and the smaller graph of their groups."""
