"""One call of the solver: its wiring, its progress, its report and its certificate."""
