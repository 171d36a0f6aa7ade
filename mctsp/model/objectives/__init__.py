"""The objectives that are no sums over edges. `objective.py` says what each has to provide."""
