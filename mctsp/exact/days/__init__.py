"""Dynamic programming for tours that may skip vertices, under rules of order."""
