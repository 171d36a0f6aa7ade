"""Data frames, labelled arrays and edge lists of other libraries, none of which is imported."""
