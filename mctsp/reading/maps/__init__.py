"""Reads places from the files of maps: GPX, KML, GeoJSON, GeoParquet, and columns of places."""
