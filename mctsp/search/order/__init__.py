"""Searches that keep precedences and time windows."""
