"""Readers of the formats that are not plain tables: NumPy, JSON and workbooks."""
