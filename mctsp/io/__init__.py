"""Reading problems from files, and writing fronts to them."""
