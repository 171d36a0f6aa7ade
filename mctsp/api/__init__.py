"""The public functions, one to a file: each checks its arguments and calls the layers below."""
