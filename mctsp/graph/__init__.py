"""What the kernels see: gains, points and rules."""
