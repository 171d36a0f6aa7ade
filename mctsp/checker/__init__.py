"""Checks a front's proof with NumPy alone. docs/certificates.md has the format and the argument.

The imports are relative, so that this folder also works when it is copied elsewhere.
"""
