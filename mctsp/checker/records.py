"""What is claimed and what is offered as proof, and whether they are well formed."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

MOST_VERTICES = 5000
MOST_BYTES = 2**30
# Under rules of order, the checker lists so many paths in about half a minute.
MOST_PATHS = 500_000
# It may keep more paths than the solver did, since it prunes them in its own way.
MOST_LISTED_PATHS = 8 * MOST_PATHS
# A dual has prices on fewer inequalities than so many per vertex, and so many more.
_TERMS_PER_VERTEX = 4
_EXTRA_TERMS = 256
_LONGEST_TIME = 2**53  # Earliest times and service times stay below this.

# The kinds of a tree's steps.
LEAF, DUAL, EDGE_SPLIT, COUNT_SPLIT = range(4)

# Each array's type and shape. A name in a shape stands for the same length wherever it appears.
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
    "cut_premises": ("<f8", ("cuts under premises", "k")),
    "blocked_premises": ("<f8", ("blocked", "k")),
    "listed_premises": ("<f8", ("listed", "k")),
    "optional": ("<i4", ("optional",)),
    "origin": ("<i4", (1,)),
    "witnesses": ("<i4", ("sets", 2)),
}
# The arrays that format version 2 lacks, with the empty shapes that they get if they are absent.
OPTIONAL = {
    "order": (0, 2),
    "precedences": (0, 2),
    "windows": (0, 3),
    "travel": (0, 0),
    "tallies": (0, 2),
}
# Only a certificate with a worst edge has these arrays.
OF_PREMISES = ("cut_premises", "blocked_premises", "listed_premises")
# Only one with optional stops has these.
OF_SKIPPING = ("optional", "origin", "witnesses")
MAY_BE_ABSENT = OF_PREMISES + OF_SKIPPING

# The arrays of a proof about groups of twins. A certificate has all of them, or none.
ON_GROUPS = "groups/"
_OF_RELAXATION: dict[str, tuple[str, tuple[str | int, ...]]] = {
    "of_vertex": ("<i4", ("size",)),
    "gain_steps": ("<f8", ("k",)),
    "twin_prices": ("<i8", ("k", "size")),
    "gains": ("<f8", ("k", "groups", "groups")),
}
OF_CONSTRAINTS = ("forbidden", "required", "order", "precedences", "windows", "travel")
OF_PROOF = tuple(name for name in LAYOUT if name not in OF_CONSTRAINTS + MAY_BE_ABSENT)
GROUP_TYPES = {
    **{ON_GROUPS + name: dtype for name, (dtype, _) in _OF_RELAXATION.items()},
    **{ON_GROUPS + name: LAYOUT[name][0] for name in OF_PROOF},
}
# It has this array too, if the tours through the groups are to be enumerated.
LISTED_ON_GROUPS = ON_GROUPS + "listed_premises"
TYPES = {
    **{name: dtype for name, (dtype, _) in LAYOUT.items()},
    **GROUP_TYPES,
    LISTED_ON_GROUPS: LAYOUT["listed_premises"][0],
}


class Definition(NamedTuple):
    """What an objective is: "sum", "worst", "finish", "duration", "lateness" or "prizes"."""

    kind: str = "sum"
    due: Array | None = None
    amounts: Array | None = None  # These are the weights of lateness, or the prizes.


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
    best_weights: tuple[Any, ...] | None = None  # None beats its objective's best edge.


@dataclass(frozen=True, repr=False, eq=False)
class Certificate:
    """The constraints that a front's claims refer to, and the proof of those claims."""

    directed: bool
    start: int | None
    end: int | None
    at_least: list[Any]  # Each objective has a number or None.
    at_most: list[Any]
    shifts: list[Any]
    units: list[Any]
    enumerated: bool
    arrays: dict[str, Array]

    def __post_init__(self) -> None:
        self.__setstate__(self.__dict__)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Fills in the optional arrays that an older certificate lacks."""
        empty = {name: np.empty(shape, LAYOUT[name][0]) for name, shape in OPTIONAL.items()}
        self.__dict__.update(state, arrays={**empty, **state["arrays"]})

    @property
    def is_ordered(self) -> bool:
        return len(self.arrays["order"]) > 0

    def premises(self, name: str) -> Array:
        """One of the arrays of premises, which has no rows if it is absent."""
        return self.arrays.get(name, np.empty((0, len(self.shifts))))

    @property
    def has_optional(self) -> bool:
        return "optional" in self.arrays

    @property
    def origin(self) -> int:
        """The vertex that every closed tour with optional stops visits."""
        return int(self.arrays["origin"][0])

    @property
    def has_groups(self) -> bool:
        return any(name.startswith(ON_GROUPS) for name in self.arrays)

    def on_groups(self, required: Array) -> "Certificate":
        """Its proof about the groups, whose gains need no shift and no unit."""
        k = len(self.shifts)
        arrays = {name: self.arrays[ON_GROUPS + name] for name in OF_PROOF}
        group_count = self.arrays[ON_GROUPS + "gains"].shape[1]
        arrays["forbidden"] = np.empty((0, (group_count + 7) // 8), "u1")
        arrays["required"] = required.astype("<i4")
        if LISTED_ON_GROUPS in self.arrays:
            arrays["listed_premises"] = self.arrays[LISTED_ON_GROUPS]
        return Certificate(
            directed=self.directed,
            start=None,
            end=None,
            at_least=[None] * k,
            at_most=[None] * k,
            shifts=[0] * k,
            units=[1] * k,
            enumerated=False,
            arrays=arrays,
        )

    @property
    def pairs_hold_either_way(self) -> bool:
        """Whether a required pair is an edge, rather than an arc.

        Rules of order make a graph directed, even where the weights and pairs are not.
        """
        return not self.directed or bool(self.arrays["order"][:, 1].any())

    def forbidden_mask(self, n: int) -> Array:
        bits = self.arrays["forbidden"]
        if not len(bits):
            return np.zeros((n, n), dtype=bool)
        return np.unpackbits(bits, axis=1, count=n, bitorder="little") > 0

    def __repr__(self) -> str:
        if self.enumerated:
            proof = "by enumeration"
        else:
            cuts = len(self.arrays["cut_limits"])
            trees = len(self.arrays["target_counts"])
            if self.has_groups:
                trees += len(self.arrays.get(ON_GROUPS + "target_counts", ()))
            proof = f"{cuts} cuts, {trees} trees"
        return f"Certificate({proof}, {_bytes_of(self.arrays):,} bytes)"


def require(condition: Any, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def most_enumerated(k: int) -> int:
    """The most vertices whose tours are enumerated in a minute or so."""
    return 16 if k <= 2 else 14 if k == 3 else 12


def graph_size(proof: Certificate, n: int, path: bool) -> int:
    """The number of vertices of the `Graph`, in which a path is closed into a tour."""
    if not path:
        return n
    fixed_ends = [vertex for vertex in (proof.start, proof.end) if vertex is not None]
    if proof.directed:
        return n + 1 - len(fixed_ends)
    return n if len(fixed_ends) == 2 and not proof.has_optional else n + 1


def check_form(proof: Certificate, n: int, k: int, path: bool) -> None:
    """Checks that every part has its type and size, and refers only to parts that exist."""
    _check_header(proof, n, k, path)
    is_ordered = np.size(proof.arrays.get("order", ())) > 0
    most = most_enumerated(k) if proof.enumerated and not is_ordered else MOST_VERTICES
    require(n <= most, f"a certificate of this kind has at most {most:,} vertices, not {n:,}")

    arrays = proof.arrays
    lengths = _check_layout(proof, n, k, path)
    total = _bytes_of(arrays)
    require(total <= MOST_BYTES, f"the certificate has {total:,} bytes, of at most {MOST_BYTES:,}")
    _expect(lengths["masked rows"] in (0, n), "its lengths")
    _expect(lengths["cuts"] <= lengths["duals"], "its lengths")
    _check_ranges(arrays, lengths, n)
    _check_counts(arrays, lengths)
    _expect(np.isin(arrays["tallies"][:, 0], np.arange(k)).all(), "tallies")
    for name in ("tallies", "prices", "term_prices", "cut_limits"):
        _expect(np.isfinite(arrays[name]).all(), name)
    _check_order(proof, lengths, n)
    _expect((arrays["targets"] < np.inf).all(), "targets")
    for name in OF_PREMISES:
        _expect((proof.premises(name) < np.inf).all(), name)
    plain_cuts = lengths["cuts"] - len(proof.premises("cut_premises"))
    _expect(plain_cuts >= 0 and (arrays["bound_cuts"] < plain_cuts).all(), "cut_premises")
    if len(proof.premises("listed_premises")) > 0 and not is_ordered:
        _expect(n <= most_enumerated(k), "listed_premises")
    _check_clips(arrays["clips"])
    _check_skipping(proof, lengths, n)
    if proof.has_groups:
        _check_groups(proof, lengths)


def _expect(condition: Any, part: str) -> None:
    require(condition, f"the certificate is damaged in {part}")


def _bytes_of(arrays: dict[str, Array]) -> int:
    return sum(array.nbytes for array in arrays.values())


def _is_number(entry: Any) -> bool:
    return type(entry) is int or (type(entry) is float and math.isfinite(entry))


def _check_header(proof: Certificate, n: int, k: int, path: bool) -> None:
    """Checks the fields that are not arrays."""
    _expect(type(proof.directed) is bool and type(proof.enumerated) is bool, "its flags")
    for vertex in (proof.start, proof.end):
        if vertex is not None:
            _expect(path and type(vertex) is int and 0 <= vertex < n, "its ends")
    for name in ("at_least", "at_most", "shifts", "units"):
        entries = getattr(proof, name)
        _expect(type(entries) is list and len(entries) == k, name)
        if name in ("at_least", "at_most"):
            entries = [entry for entry in entries if entry is not None]
        _expect(all(map(_is_number, entries)), name)


def _check_layout(proof: Certificate, n: int, k: int, path: bool) -> dict[str, int]:
    """Checks the arrays against `LAYOUT`. Returns the length that each name in it stands for."""
    size = graph_size(proof, n, path)
    lengths = {
        "k": k,
        "size": size,
        "sides": 2 if proof.directed else 1,
        "mask bytes": (n + 7) // 8,
        "set bytes": (size + 7) // 8,
    }
    for name, (dtype, shape) in LAYOUT.items():
        if name in proof.arrays or name not in MAY_BE_ABSENT:
            _check_array(proof, name, dtype, shape, lengths)
    return lengths


def _check_array(
    proof: Certificate, name: str, dtype: str, shape: tuple[str | int, ...], lengths: dict[str, int]
) -> None:
    _expect(name in proof.arrays, name)
    array = proof.arrays[name]
    _expect(array.dtype == dtype and array.ndim == len(shape), name)
    for expected, length in zip(shape, array.shape, strict=True):
        if isinstance(expected, str):
            # The first array that has a named length sets it for the others.
            expected = lengths.setdefault(expected, length)
        _expect(length == expected, name)


def _check_groups(proof: Certificate, lengths: dict[str, int]) -> None:
    arrays = proof.arrays
    for name in GROUP_TYPES:
        _expect(name in arrays, name)
    for name, (dtype, shape) in _OF_RELAXATION.items():
        _check_array(proof, ON_GROUPS + name, dtype, shape, lengths)
    numbers = np.unique(arrays[ON_GROUPS + "of_vertex"])
    _expect(np.array_equal(numbers, np.arange(lengths["groups"])), "its groups")
    _expect(np.isfinite(arrays[ON_GROUPS + "gains"]).all(), "the gains of its groups")
    mantissas, _ = np.frexp(arrays[ON_GROUPS + "gain_steps"])
    _expect((mantissas == 0.5).all(), "the steps of its gains")  # They are powers of two.
    no_pairs = np.empty((0, 2))
    check_form(proof.on_groups(no_pairs), lengths["groups"], lengths["k"], path=False)


def _check_ranges(arrays: dict[str, Array], lengths: dict[str, int], n: int) -> None:
    size = lengths["size"]
    for name, least, beyond in (
        ("required", 0, n),
        ("order", 0, max(n, 2)),  # It holds a vertex and a flag.
        ("precedences", 0, n),
        ("set_counts", 0, size + 1),
        ("term_counts", 0, _TERMS_PER_VERTEX * size + _EXTRA_TERMS),
        ("term_inequalities", 0, lengths["inequalities"]),
        ("cut_roots", -1, size),
        ("bound_cuts", 0, lengths["cuts"]),
        ("target_counts", 0, lengths["targets"] + 1),
        ("steps", 0, np.iinfo(np.int32).max),
        ("multipliers", 0, np.inf),
    ):
        _expect(((least <= arrays[name]) & (arrays[name] < beyond)).all(), name)


def _check_counts(arrays: dict[str, Array], lengths: dict[str, int]) -> None:
    """Checks that the counts use up exactly the rows that they divide."""
    for name, counted in (
        ("set_counts", "sets"),
        ("term_counts", "terms"),
        ("target_counts", "targets"),
    ):
        _expect(arrays[name].sum(dtype=np.int64) == lengths[counted], name)
    _expect(np.count_nonzero(arrays["set_counts"] == 0) == lengths["tallies"], "tallies")


def _check_order(proof: Certificate, lengths: dict[str, int], n: int) -> None:
    """Checks the arrays that state the rules of order."""
    arrays = proof.arrays
    if proof.is_ordered:
        _expect(lengths["orders"] == 1 and proof.directed, "order")
    else:
        _expect(lengths["precedences"] == 0 and lengths["timed"] == 0, "order")
    _expect((arrays["order"][:, 0] < n).all(), "order")
    _expect(lengths["timed"] in (0, n), "order")
    earliest, latest, service = arrays["windows"].T
    _expect((abs(earliest) < _LONGEST_TIME).all(), "windows")
    _expect((earliest <= latest).all(), "windows")
    _expect((service >= 0).all(), "windows")
    _expect((arrays["travel"] >= 0).all(), "travel")
    _expect((service < _LONGEST_TIME).all(), "travel")


def _check_skipping(proof: Certificate, lengths: dict[str, int], n: int) -> None:
    """Checks the arrays for optional stops. A certificate has all of them, or none."""
    arrays = proof.arrays
    for name in OF_SKIPPING:
        _expect((name in arrays) == proof.has_optional, name)
    if not proof.has_optional:
        return
    _expect(not proof.has_groups, "its groups")
    _expect(lengths["optional"] > 0, "optional")
    # The tour of the origin alone returns by this diagonal.
    _expect(not arrays["travel"].diagonal().any(), "travel")
    for name, least, beyond in (
        ("optional", 0, n),
        ("origin", 0, n),
        ("witnesses", -1, lengths["size"]),
    ):
        _expect(((least <= arrays[name]) & (arrays[name] < beyond)).all(), name)


def _check_clips(clips: Array) -> None:
    lows = clips[:, 0]
    highs = clips[:, 1]
    _expect((lows < highs).all(), "clips")
    # Lowering gains is only sound if no clipped gain is negative.
    _expect(((highs == np.inf) | (lows >= 0)).all(), "clips")
