"""Where the vertices lie, and the streets between them."""
