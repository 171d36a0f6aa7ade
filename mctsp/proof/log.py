"""Gathers the reasons behind a run's cuts and refutations, and lays them out as a certificate."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mctsp.checker.records import COUNT_SPLIT, DUAL, EDGE_SPLIT, LAYOUT, LEAF, MOST_BYTES
from mctsp.core.arrays import Array, Floats
from mctsp.core.control import Control
from mctsp.exact.evidence import Dual, EdgeSplit, HeavyEdges, Inequality, Log, Step

_OVERHEAD = 64  # bytes, on a step and on each of its inequalities; more than a certificate's


class Potentials(NamedTuple):
    """The reason for a cover's or a 1-tree's bound: of heads, or of tails and then of heads."""

    rows: Floats
    root: int


class ProofLog:
    """The reasons of a run. It stops the run at half of what a certificate may hold."""

    def __init__(self, control: Control, may_enumerate: bool) -> None:
        self._control, self.may_enumerate = control, may_enumerate
        self.enumerated = False  # then the checker enumerates too, and needs nothing else
        self._reason4cut: dict[tuple[bytes, float], Dual | Potentials] = {}
        self._trees: list[tuple[Floats, Log]] = []
        self._size = 0

    @property
    def is_full(self) -> bool:
        return self._size > MOST_BYTES // 2

    def note_cut(self, direction: Floats, bound: float, reason: Dual | Potentials) -> None:
        """A cut that comes again keeps its first reason."""
        self._reason4cut.setdefault((direction.tobytes(), bound), reason)
        self._grow(reason.rows.nbytes if isinstance(reason, Potentials) else _size_of(reason))

    def weigh(self, log: Log) -> None:
        self._grow(sum(_size_of(step) for _, step in log))

    def note_tree(self, targets: Floats, log: Log) -> None:
        if len(targets):
            self._trees.append((targets, log))

    def arrays(
        self, directions: Floats, cut_bounds: Floats, size: int, directed: bool
    ) -> dict[str, Array]:
        """Lays out these cuts and all trees, on a graph of `size` vertices."""
        sheets = _Sheets(directions.shape[1], size, directed)
        if self.enumerated:
            return sheets.arrays()
        trivial = Potentials(np.zeros(size), size - 1)  # the checker knows the best edges
        for direction, bound in zip(directions, cut_bounds.tolist(), strict=True):
            sheets.add_cut(
                direction, bound, self._reason4cut.get((direction.tobytes(), bound), trivial)
            )
        for targets, log in self._trees:
            sheets.add_tree(targets, log)
        return sheets.arrays()

    def _grow(self, size: int) -> None:
        self._size += size
        if self.is_full:
            self._control.stop()


def _size_of(step: Step) -> int:
    if not isinstance(step, Dual):
        return _OVERHEAD
    terms = sum(map(len, step.inequalities)) + _OVERHEAD * len(step.inequalities)
    return step.prices.nbytes + terms + 8 * _OVERHEAD


class _Sheets:
    """The rows of a certificate's arrays."""

    def __init__(self, k: int, size: int, directed: bool) -> None:
        self._lengths: dict[str | int, int] = {2: 2, 3: 3, "k": k, "size": size}
        self._lengths.update({"sides": 1 + directed, "set bytes": (size + 7) // 8})
        self._rows: dict[str, list[Any]] = defaultdict(list)
        self._index4inequality: dict[Inequality, int] = {}

    def add_cut(self, direction: Floats, bound: float, reason: Dual | Potentials) -> None:
        root = -1
        if isinstance(reason, Potentials):
            prices = np.zeros((self._lengths["sides"], self._lengths["size"]))
            prices[-len(np.atleast_2d(reason.rows)) :], root = reason
            clips = np.outer([-np.inf, np.inf], np.ones(len(direction)))
            reason = Dual(np.outer([1, 0], direction), clips, prices, [], np.empty(0))
        self._add_dual(reason)
        self._rows["cut_limits"].append(bound)
        self._rows["cut_roots"].append(root)

    def add_tree(self, targets: Floats, log: Log) -> None:
        self._rows["targets"].extend(targets)
        self._rows["target_counts"].append(len(targets))
        self._rows["steps"].extend(self._steps(log))

    def arrays(self) -> dict[str, Array]:
        for inequality in self._index4inequality:
            if isinstance(inequality, HeavyEdges):
                self._rows["set_counts"].append(0)
                self._rows["tallies"].append(inequality)
            else:
                self._add_sets(inequality)
        arrays = {}
        for name, (dtype, (_, *rest)) in LAYOUT.items():
            if all(length in self._lengths for length in rest):
                shape = len(self._rows[name]), *(self._lengths[length] for length in rest)
                arrays[name] = np.array(self._rows[name], dtype).reshape(shape)
        return arrays

    def _steps(self, log: Log) -> Iterator[tuple[int, int, int]]:
        steps4node = defaultdict(list)
        for node, step in log:
            steps4node[node].append(step)
        waiting = [b""]
        while waiting:
            node = waiting.pop()
            for step in steps4node[node]:
                if isinstance(step, Dual):
                    yield DUAL, self._add_dual(step), 0
                    continue
                if isinstance(step, EdgeSplit):
                    yield EDGE_SPLIT, *step
                else:
                    yield COUNT_SPLIT, self._index_of(step.inequality), step.most
                waiting += [node + b"\1", node + b"\0"]
                break
            else:
                yield LEAF, 0, 0

    def _add_dual(self, dual: Dual) -> int:
        for name in ("multipliers", "clips", "prices"):
            self._rows[name].append(getattr(dual, name))
        self._rows["term_counts"].append(len(dual.inequalities))
        self._rows["term_inequalities"].extend(map(self._index_of, dual.inequalities))
        self._rows["term_prices"].extend(dual.inequality_prices.tolist())
        return len(self._rows["prices"]) - 1

    def _index_of(self, inequality: Inequality) -> int:
        return self._index4inequality.setdefault(inequality, len(self._index4inequality))

    def _add_sets(self, bits: bytes) -> None:
        size = self._lengths["size"]
        width = (size + 63) // 64 * 8
        words = np.frombuffer(bits, np.uint64).astype("<u8").tobytes()
        sets = [
            int.from_bytes(words[at : at + width], "little") for at in range(0, len(bits), width)
        ]
        # A set was kept as its smaller side, so a large tooth has become all that lies outside it.
        largest = max(sets[1:], key=int.bit_count, default=0)
        if sum(tooth & largest > 0 for tooth in sets[1:]) > 1:
            sets[sets.index(largest, 1)] ^= (1 << size) - 1
        self._rows["set_counts"].append(len(sets))
        self._rows["sets"].extend([*each.to_bytes((size + 7) // 8, "little")] for each in sets)
