"""Lays cuts and trees out as the arrays of a certificate, which docs/certificates.md describes."""

from collections import defaultdict
from typing import Any

import numpy as np

from mctsp.checker.records import COUNT_SPLIT, DUAL, EDGE_SPLIT, LAYOUT, LEAF, MAY_BE_ABSENT
from mctsp.core.arrays import Array, Floats
from mctsp.exact.evidence import (
    CountSplit,
    Dual,
    EdgeSplit,
    HeavyEdges,
    Inequality,
    Log,
    Step,
    WithWitnesses,
)
from mctsp.proof.premises import Premises

NO_ROOT = -1  # A cut with this root is proven by its dual alone, and not by a 1-tree.

# A node of a tree is named by the sides that lead to it.
_ROOT_NODE = b""
_FIRST_SIDE = b"\0"
_SECOND_SIDE = b"\1"


class CertificateArrays:
    """Collects the rows of each array, for k objectives and a graph of `size` vertices."""

    def __init__(self, k: int, size: int, directed: bool) -> None:
        self._size = size
        self._named_lengths = {
            "k": k,
            "size": size,
            "sides": 2 if directed else 1,
            "set bytes": (size + 7) // 8,
        }
        self._rows: dict[str, list[Any]] = defaultdict(list)
        self._index_of_inequality: dict[Inequality, int] = {}

    def add_cut(self, dual: Dual, bound: float, root: int) -> None:
        """All cuts have to be added before the first tree, since cut j belongs to dual j."""
        self._add_dual(dual)
        self._rows["cut_limits"].append(bound)
        self._rows["cut_roots"].append(root)

    def add_tree(self, targets: Floats, log: Log) -> None:
        """Adds the steps in preorder. A node that the log does not split ends in a leaf."""
        self._rows["targets"].extend(targets)
        self._rows["target_counts"].append(len(targets))
        steps_of_node = defaultdict(list)
        for node, step in log:
            steps_of_node[node].append(step)
        waiting = [_ROOT_NODE]
        while waiting:
            node = waiting.pop()
            is_split = self._add_node(steps_of_node[node])
            if is_split:
                waiting += [node + _SECOND_SIDE, node + _FIRST_SIDE]

    def add_premises(self, premises: Premises) -> None:
        self._rows["cut_premises"] = premises.of_cuts
        self._rows["blocked_premises"] = premises.blocked
        self._rows["listed_premises"] = premises.listed

    def finish(self) -> dict[str, Array]:
        """Returns the arrays by name, but for those whose shapes follow from the constraints."""
        for inequality in self._index_of_inequality:
            self._add_inequality(inequality)
        arrays = {}
        for name, (dtype, shape) in LAYOUT.items():
            row_shape = self._lengths_of(shape[1:])
            is_needed = name not in MAY_BE_ABSENT or len(self._rows[name]) > 0
            if row_shape is not None and is_needed:
                rows = self._rows[name]
                arrays[name] = np.array(rows, dtype).reshape(len(rows), *row_shape)
        return arrays

    def _lengths_of(self, shape: tuple[str | int, ...]) -> list[int] | None:
        """Replaces the names in a shape by numbers. None if one of them is not known here."""
        lengths = []
        for length in shape:
            if isinstance(length, int):
                lengths.append(length)
            elif length in self._named_lengths:
                lengths.append(self._named_lengths[length])
            else:
                return None
        return lengths

    def _add_node(self, steps: list[Step]) -> bool:
        """Adds a node's duals, and then its split or a leaf. Returns whether it was split."""
        rows = self._rows["steps"]
        for step in steps:
            if isinstance(step, EdgeSplit):
                rows.append((EDGE_SPLIT, step.tail, step.head))
                return True
            if isinstance(step, CountSplit):
                rows.append((COUNT_SPLIT, self._index_of(step.inequality), step.most))
                return True
            rows.append((DUAL, self._add_dual(step), 0))
        rows.append((LEAF, 0, 0))
        return False

    def _add_dual(self, dual: Dual) -> int:
        """Returns the dual's index."""
        self._rows["multipliers"].append(dual.multipliers)
        self._rows["clips"].append(dual.clips)
        self._rows["prices"].append(dual.prices)
        self._rows["term_counts"].append(len(dual.inequalities))
        self._rows["term_inequalities"].extend(map(self._index_of, dual.inequalities))
        self._rows["term_prices"].extend(dual.inequality_prices.tolist())
        return len(self._rows["prices"]) - 1

    def _index_of(self, inequality: Inequality) -> int:
        """Numbers the inequalities in the order in which they first appear."""
        return self._index_of_inequality.setdefault(inequality, len(self._index_of_inequality))

    def _add_inequality(self, inequality: Inequality) -> None:
        if isinstance(inequality, HeavyEdges):
            self._rows["set_counts"].append(0)
            self._rows["tallies"].append(inequality)
            return
        if isinstance(inequality, WithWitnesses):
            words = np.frombuffer(inequality, np.uint64).reshape(-1, (self._size + 63) // 64 + 1)
            for word in words[:, -1].tolist():
                self._rows["witnesses"].append([word % 2**32 - 1, word // 2**32 - 1])
            inequality = words[:, :-1].tobytes()
        first_set, *teeth = _sets_of(inequality, self._size)
        sets = [first_set, *_disjoint_teeth(teeth, self._size)]
        self._rows["set_counts"].append(len(sets))
        for vertices in sets:
            set_bytes = vertices.to_bytes(self._named_lengths["set bytes"], "little")
            self._rows["sets"].append(list(set_bytes))


def _sets_of(bits: bytes, size: int) -> list[int]:
    """Reads sets that each take whole native words of 64 bits. Bit v of a result is vertex v."""
    bytes_per_set = (size + 63) // 64 * 8
    little_endian = np.frombuffer(bits, np.uint64).astype("<u8").tobytes()
    return [
        int.from_bytes(little_endian[first : first + bytes_per_set], "little")
        for first in range(0, len(bits), bytes_per_set)
    ]


def _disjoint_teeth(teeth: list[int], size: int) -> list[int]:
    """Restores a comb's largest tooth, if it overlaps the others.

    The solver keeps a set as the smaller side of its border, so a large tooth is complemented.
    """
    largest = max(teeth, key=int.bit_count, default=0)
    overlapping = [tooth for tooth in teeth if tooth & largest]
    if len(overlapping) <= 1:
        return teeth
    all_vertices = (1 << size) - 1
    restored = list(teeth)
    restored[teeth.index(largest)] = all_vertices ^ largest
    return restored
