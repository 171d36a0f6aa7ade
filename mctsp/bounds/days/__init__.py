"""Bounds on tours that may skip vertices, under rules of order."""
