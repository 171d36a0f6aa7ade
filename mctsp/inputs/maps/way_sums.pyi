from mctsp.core.arrays import Array, Floats, Vertices

def sums_along(
    parents: Vertices,
    first_edges: Array,
    heads: Vertices,
    weights: Floats,
    source: int,
    targets: Vertices,
) -> tuple[Floats, Vertices]: ...
