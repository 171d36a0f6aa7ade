"""What is claimed and what is offered as proof, and whether they are well formed."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

MOST_VERTICES = 5000
MOST_BYTES = 2**30
MOST_PATHS = 500_000  # that are listed under rules of order, in half a minute or so

# The kinds of a tree's steps.
LEAF, DUAL, EDGE_SPLIT, COUNT_SPLIT = range(4)

# Each array's type and shape. A name stands for the same length wherever it appears.
LAYOUT: dict[str, tuple[str, tuple[str | int, ...]]] = {
    "forbidden": ("u1", ("masked rows", "mask bytes")),
    "required": ("<i4", ("pairs", 2)),
    "order": ("<i4", ("orders", 2)),
    "precedences": ("<i4", ("precedences", 2)),
    "windows": ("<f8", ("timed", 3)),
    "travel": ("<f8", ("timed", "timed")),
    "sets": ("u1", ("sets", "set bytes")),
    "set_counts": ("<i4", ("inequalities",)),
    "tallies": ("<f8", ("tallies", 2)),
    "multipliers": ("<f8", ("duals", 2, "k")),
    "clips": ("<f8", ("duals", 2, "k")),
    "prices": ("<f8", ("duals", "sides", "size")),
    "term_counts": ("<i4", ("duals",)),
    "term_inequalities": ("<i4", ("terms",)),
    "term_prices": ("<f8", ("terms",)),
    "cut_limits": ("<f8", ("cuts",)),
    "cut_roots": ("<i4", ("cuts",)),
    "bound_cuts": ("<i4", ("bounds",)),
    "targets": ("<f8", ("targets", "k")),
    "target_counts": ("<i4", ("trees",)),
    "steps": ("<i4", ("steps", 3)),
}
# These may be absent, as they are in format version 2. Each stands with its shape when empty.
OPTIONAL = {
    "order": (0, 2),
    "precedences": (0, 2),
    "windows": (0, 3),
    "travel": (0, 0),
    "tallies": (0, 2),
}


class Claim(NamedTuple):
    """The fields of a front, with `signs` of 1 for maximised objectives and -1 for the others."""

    tours: Array
    values: Array
    signs: list[int]
    path: bool
    offsets: Array
    ratio: float
    margins: Array
    directions: Array
    limits: Array
    best_weights: tuple[Any, ...] | None = None  # no better than each objective's best edge


@dataclass(frozen=True, repr=False, eq=False)
class Certificate:
    """The constraints that a front's claims refer to, and the proof of those claims."""

    directed: bool
    start: int | None
    end: int | None
    at_least: list[Any]  # per objective, a number or None
    at_most: list[Any]
    shifts: list[Any]
    units: list[Any]
    enumerated: bool
    arrays: dict[str, Array]

    def __post_init__(self) -> None:
        self.__setstate__(self.__dict__)

    def __setstate__(self, state: dict[str, Any]) -> None:
        empty = {name: np.empty(shape, LAYOUT[name][0]) for name, shape in OPTIONAL.items()}
        self.__dict__.update(state, arrays={**empty, **state["arrays"]})

    @property
    def is_ordered(self) -> bool:
        return len(self.arrays["order"]) > 0

    @property
    def pairs_hold_either_way(self) -> bool:
        """Rules of order make a graph directed, even where the weights and pairs are not."""
        return not self.directed or bool(self.arrays["order"][:, 1].any())

    def forbidden_mask(self, n: int) -> Array:
        bits = self.arrays["forbidden"]
        if not len(bits):
            return np.zeros((n, n), dtype=bool)
        return np.unpackbits(bits, axis=1, count=n, bitorder="little") > 0

    def __repr__(self) -> str:
        counts = (len(self.arrays[name]) for name in ("cut_limits", "target_counts"))
        proof = "by enumeration" if self.enumerated else "{} cuts, {} trees".format(*counts)
        return f"Certificate({proof}, {sum(a.nbytes for a in self.arrays.values()):,} bytes)"


def require(condition: Any, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def most_enumerated(k: int) -> int:
    """The most vertices whose tours are enumerated in a minute or so."""
    return 16 if k <= 2 else 14 if k == 3 else 12


def graph_size(proof: Certificate, n: int, path: bool) -> int:
    """A path is closed into a tour, as `Graph` does it."""
    fixed = (proof.start is not None) + (proof.end is not None)
    if not path:
        return n
    if proof.directed:
        return n + 1 - fixed
    return n + 1 if fixed < 2 else n


def check_form(proof: Certificate, n: int, k: int, path: bool) -> None:
    """Checks that every part has its type and size, and refers only to parts that exist."""

    def expect(condition: Any, part: str) -> None:
        require(condition, f"the certificate is damaged in {part}")

    expect(type(proof.directed) is type(proof.enumerated) is bool, "its flags")
    for vertex in (proof.start, proof.end):
        expect(vertex is None or (path and type(vertex) is int and 0 <= vertex < n), "its ends")
    for name in ("at_least", "at_most", "shifts", "units"):
        numbers = getattr(proof, name)
        expect(type(numbers) is list and len(numbers) == k, name)
        for x in (x for x in numbers if x is not None or not name.startswith("at_")):
            expect(type(x) is int or (type(x) is float and math.isfinite(x)), name)
    is_ordered = np.size(proof.arrays.get("order", ())) > 0
    most = most_enumerated(k) if proof.enumerated and not is_ordered else MOST_VERTICES
    require(n <= most, f"a certificate of this kind has at most {most:,} vertices, not {n:,}")

    arrays, size = proof.arrays, graph_size(proof, n, path)
    lengths: dict[str | int, int] = {2: 2, 3: 3, "k": k, "size": size, "sides": 1 + proof.directed}
    lengths.update({"mask bytes": (n + 7) // 8, "set bytes": (size + 7) // 8})
    for name, (dtype, shape) in LAYOUT.items():
        array = arrays.get(name, np.empty(()))
        expect(array.dtype == dtype and array.ndim == len(shape), name)
        expect(tuple(map(lengths.setdefault, shape, array.shape)) == array.shape, name)
    total = sum(array.nbytes for array in arrays.values())
    require(total <= MOST_BYTES, f"the certificate has {total:,} bytes, of at most {MOST_BYTES:,}")
    expect(lengths["masked rows"] in (0, n) and lengths["cuts"] <= lengths["duals"], "its lengths")
    for name, least, beyond in (
        ("required", 0, n),
        ("order", 0, max(n, 2)),
        ("precedences", 0, n),
        ("set_counts", 0, size + 1),
        ("term_counts", 0, 4 * size + 256),
        ("term_inequalities", 0, lengths["inequalities"]),
        ("cut_roots", -1, size),
        ("bound_cuts", 0, lengths["cuts"]),
        ("target_counts", 0, lengths["targets"] + 1),
        ("steps", 0, 2**31 - 1),
        ("multipliers", 0, np.inf),
    ):
        expect(((least <= arrays[name]) & (arrays[name] < beyond)).all(), name)
    for part in ("set", "term", "target"):
        expect(
            arrays[f"{part}_counts"].sum(dtype=np.int64) == lengths[f"{part}s"], f"{part}_counts"
        )
    expect((arrays["set_counts"] == 0).sum() == lengths["tallies"], "tallies")
    expect(np.isin(arrays["tallies"][:, 0], np.arange(k)).all(), "tallies")
    for name in ("tallies", "prices", "term_prices", "cut_limits"):
        expect(np.isfinite(arrays[name]).all(), name)
    expect(lengths["orders"] == is_ordered <= proof.directed, "order")
    expect(is_ordered or not (lengths["precedences"] or lengths["timed"]), "order")
    expect((arrays["order"][:, 0] < n).all() and lengths["timed"] in (0, n), "order")
    earliest, latest, service = arrays["windows"].T
    expect(((abs(earliest) < 2**53) & (earliest <= latest) & (service >= 0)).all(), "windows")
    expect((arrays["travel"] >= 0).all() and (service < 2**53).all(), "travel")
    expect((arrays["targets"] < np.inf).all(), "targets")
    lows, highs = arrays["clips"][:, 0], arrays["clips"][:, 1]
    expect(((lows < highs) & ((highs == np.inf) | (lows >= 0))).all(), "clips")
