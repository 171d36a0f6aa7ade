"""The search for tours that may skip vertices, under rules of order."""
