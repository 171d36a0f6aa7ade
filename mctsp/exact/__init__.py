"""Exact answers: dynamic programming, and branch and cut."""
