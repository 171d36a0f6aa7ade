"""The layers of a graph with worst edges. Each has only the edges that are good enough.

A tour whose worst edges reach some thresholds is a tour of that layer, and its other objectives are
then an ordinary problem. The thresholds are the layer's premise: a value that is -inf in all other
objectives.
"""
