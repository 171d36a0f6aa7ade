"""What a run has proven of its graph, for a later run on the very same graph.

A front keeps this in memory only. Its public `bounds` would not do, since anyone can edit those,
and nothing says which weights they hold for.
"""

import hashlib

import numpy as np

from mctsp._version import __version__
from mctsp.core.arrays import Array, Floats
from mctsp.graph.graph import Graph
from mctsp.proof.state import ProofState

# The graph's fingerprint, the cuts' directions and bounds, and the refuted targets. It is a plain
# tuple, so that a pickled front names no private class.
Memo = tuple[bytes, Floats, Floats, Floats]


def memo_of(proof: ProofState, work: int) -> Memo | None:
    """None if the run, which has done so much `work`, would be about as quick to repeat."""
    graph = proof.graph
    if not _has_plain_rules(graph):
        return None
    if work < proof.tuning.memo_work_per_byte * _gains_of(graph).nbytes:
        return None
    directions, bounds = proof.cuts.arrays()
    own_cuts = slice(graph.k, None)  # Every run begins with a cut for each objective.
    return _fingerprint(graph), directions[own_cuts], bounds[own_cuts], proof.cuts.refuted_targets()


def recall(proof: ProofState, memo: Memo) -> bool:
    """Takes over what the memo has, if it is about this graph. A certificate needs its reasons."""
    fingerprint, directions, bounds, targets = memo
    if proof.proof_log is not None or not _has_plain_rules(proof.graph):
        return False
    if fingerprint != _fingerprint(proof.graph):
        return False
    proof.cuts.add_all(directions, bounds)
    proof.cuts.refute(targets)
    return True


def _has_plain_rules(graph: Graph) -> bool:
    """Limits and rules of order also depend on numbers that the graph does not hold."""
    return graph.only_sums and graph.rules.at_least is None and graph.rules.order is None


def _gains_of(graph: Graph) -> Array:
    gains: Array = graph.matrices if graph.points is None else graph.points.coords
    return gains


def _fingerprint(graph: Graph) -> bytes:
    gains = _gains_of(graph)
    metrics = None if graph.points is None else graph.points._replace(coords=np.empty(0))
    arrays = [gains, graph.rules.forbidden, graph.rules.required]
    if graph.rules.optional is not None:
        arrays.append(graph.rules.optional)
    shapes = [None if array is None else (array.dtype, array.shape) for array in arrays]
    description = (__version__, graph.directed, graph.scales, metrics, shapes)
    digest = hashlib.sha256(repr(description).encode())
    for array in arrays:
        if array is not None:
            digest.update(np.ascontiguousarray(array).data)
    return digest.digest()
