"""Which rows and columns of a table hold labels, and which weights."""
