"""Reads places from the files of maps: GPX, KML, GeoJSON and WKT."""
