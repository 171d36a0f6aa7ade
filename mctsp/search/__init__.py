"""The kernels that build and improve tours."""
