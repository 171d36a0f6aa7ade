"""Precedences and time windows in files of their own formats, and in tables."""
