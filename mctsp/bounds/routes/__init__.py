"""Bounds that know the time: routes that keep the windows, but may repeat vertices at a price."""
