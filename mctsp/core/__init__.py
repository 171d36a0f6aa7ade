"""Memory, stopping, threads, executors and small helpers."""
