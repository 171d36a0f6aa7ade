"""The randomised scheme that finds the values of cycle covers in polynomial time."""
