"""Readers of the formats that are not plain tables, such as NumPy, JSON and workbooks."""
