"""The planner, which decides which search or which proof gets the next work."""
