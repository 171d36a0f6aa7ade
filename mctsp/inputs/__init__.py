"""The forms that weights take in Python."""
