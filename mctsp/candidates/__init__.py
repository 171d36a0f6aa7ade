"""Each vertex's best edges under a weighted sum."""
