"""The small data structures that kernels share."""
