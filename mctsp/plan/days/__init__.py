"""The stages of a run whose tours may skip vertices, under rules of order."""
