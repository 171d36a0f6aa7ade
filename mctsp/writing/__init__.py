"""Fronts as saved files, tables and pictures."""
