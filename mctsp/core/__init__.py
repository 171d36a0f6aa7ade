"""What every compiled stage shares: the graph, memory, the clock and threads."""
