"""Gathers the reasons behind a run's cuts and refutations, for its certificate."""

from typing import NamedTuple

import numpy as np

from mctsp.checker.records import MOST_BYTES, OF_PROOF, ON_GROUPS, TYPES
from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.core.control import Control
from mctsp.exact.evidence import Dual, Log, Step
from mctsp.proof.certificate_arrays import NO_ROOT, CertificateArrays
from mctsp.proof.cuts import Cuts
from mctsp.proof.premises import Premises, Widening

# These bytes are counted besides the prices and the sets. They are more than a certificate needs.
_BYTES_PER_SPLIT = 64
_BYTES_PER_INEQUALITY = 64
_BYTES_PER_DUAL = 512


class Potentials(NamedTuple):
    """The vertex prices behind the bound of a cycle cover or a 1-tree."""

    rows: Floats  # The prices of heads, or a row for tails and then one for heads.
    root: int


class GroupRelaxation(NamedTuple):
    """Gains between groups of twins, and what shows that no tour is better than theirs."""

    of_vertex: Vertices  # Each vertex's group.
    gain_steps: Floats  # For each objective, the power of two to which gains were rounded up.
    twin_prices: Floats  # For each objective and vertex, in half steps.
    gains: Floats


class ProofLog:
    """The reasons of a run. It stops the run at half of what a certificate may hold."""

    def __init__(self, control: Control, may_enumerate: bool) -> None:
        self._control = control
        self.may_enumerate = may_enumerate
        self.may_group = True  # A certificate holds a proof about twins only for the whole graph.
        # If the run has enumerated, the checker does so too and needs no other reason.
        self.enumerated = False
        self._reason_of_cut: dict[tuple[bytes, float], Dual | Potentials] = {}
        self._trees: list[tuple[Floats, Log]] = []
        self._bytes = 0
        self._on_groups: tuple[GroupRelaxation, ProofLog, Cuts] | None = None
        self.premises = Premises()
        self._cuts_under_premises: list[tuple[Floats, float, Dual | Potentials | None]] = []

    def add_groups(self, relaxation: GroupRelaxation, log: "ProofLog", cuts: Cuts) -> None:
        """Includes the log and the cuts of a run on the groups of twins, as they are in the end."""
        self._on_groups = relaxation, log, cuts
        log._bytes = self._bytes + relaxation.gains.nbytes

    def for_layer(self, may_enumerate: bool) -> "ProofLog":
        """An empty log for a run on one layer, with the room that this one has left."""
        log = ProofLog(self._control, may_enumerate and self.may_enumerate)
        log.may_group = False
        log._bytes = self._bytes
        return log

    def add_layer(
        self, log: "ProofLog", directions: Floats, cut_bounds: Floats, widening: Widening
    ) -> None:
        """Includes the log of a layer, which has found these cuts."""
        self._bytes = log._bytes
        cuts = zip(directions, widening.directions(directions), cut_bounds.tolist(), strict=True)
        for direction, widened, bound in cuts:
            reason = log._reason_of_cut.get((direction.tobytes(), bound))
            if isinstance(reason, Dual):
                reason = widening.dual(reason)
            if widening.cut_premise is not None:
                self.premises.of_cuts.append(widening.premise)
                self._cuts_under_premises.append((widened, bound, reason))
            elif reason is not None:
                self._reason_of_cut.setdefault((widened.tobytes(), bound), reason)
        for targets, steps in log._trees:
            widened_steps = [(node, widening.step(step)) for node, step in steps]
            self._trees.append((widening.targets(targets), widened_steps))
        if log.enumerated:
            self.premises.listed.append(widening.premise)

    @property
    def is_full(self) -> bool:
        on_groups = 0 if self._on_groups is None else self._on_groups[1]._bytes
        return self._bytes + on_groups > MOST_BYTES // 2

    def note_cut(self, direction: Floats, bound: float, reason: Dual | Potentials) -> None:
        """Records the reason for a cut. A cut that comes again keeps its first reason."""
        self._reason_of_cut.setdefault((direction.tobytes(), bound), reason)
        self._grow(_bytes_of(reason))

    def count_bytes(self, log: Log) -> None:
        """Counts a tree's steps towards the certificate's size, which `note_tree` does not do."""
        self._grow(sum(_bytes_of(step) for _, step in log))

    def note_tree(self, targets: Floats, log: Log) -> None:
        """Records a finished tree, and the targets that it refutes."""
        if len(targets):
            self._trees.append((targets, log))

    def arrays(
        self, directions: Floats, cut_bounds: Floats, size: int, directed: bool
    ) -> dict[str, Array]:
        """The certificate's arrays for these cuts and all trees, on a graph of `size` vertices."""
        if self.enumerated:
            return CertificateArrays(directions.shape[1], size, directed).finish()
        reasons = self._arrays_of_reasons(directions, cut_bounds, size, directed)
        return reasons | self._arrays_on_groups(directed)

    def _arrays_of_reasons(
        self, directions: Floats, cut_bounds: Floats, size: int, directed: bool
    ) -> dict[str, Array]:
        arrays = CertificateArrays(directions.shape[1], size, directed)
        cuts = [
            (direction, bound, self._reason_of_cut.get((direction.tobytes(), bound)))
            for direction, bound in zip(directions, cut_bounds.tolist(), strict=True)
        ]
        for direction, bound, reason in cuts + self._cuts_under_premises:
            if reason is None:
                # Such a cut follows from each vertex's best edges, which need no prices.
                reason = Potentials(np.zeros(size), root=size - 1)
            if isinstance(reason, Potentials):
                arrays.add_cut(_as_dual(reason, direction, size, directed), bound, reason.root)
            else:
                arrays.add_cut(reason, bound, NO_ROOT)
        for targets, log in self._trees:
            arrays.add_tree(targets, log)
        arrays.add_premises(self.premises)
        return arrays.finish()

    def _arrays_on_groups(self, directed: bool) -> dict[str, Array]:
        if self._on_groups is None:
            return {}
        relaxation, log, cuts = self._on_groups
        k, group_count, _ = relaxation.gains.shape
        # The whole graph has taken over these cuts, so they need reasons even after an enumeration.
        of_proof = log._arrays_of_reasons(*cuts.arrays(), group_count, directed)
        arrays = relaxation._asdict() | {name: of_proof[name] for name in OF_PROOF}
        if log.enumerated:
            arrays["listed_premises"] = np.full((1, k), -np.inf)  # Every tour reaches this one.
        return {
            ON_GROUPS + name: array.astype(TYPES[ON_GROUPS + name])
            for name, array in arrays.items()
        }

    def _grow(self, byte_count: int) -> None:
        self._bytes += byte_count
        if self.is_full:
            self._control.stop()


def _as_dual(potentials: Potentials, direction: Floats, size: int, directed: bool) -> Dual:
    """The dual that has these vertex prices, and neither clips nor inequalities."""
    prices = np.zeros((2 if directed else 1, size))
    given_rows = np.atleast_2d(potentials.rows)
    prices[-len(given_rows) :] = given_rows
    return Dual(
        multipliers=np.outer([1, 0], direction),
        clips=np.outer([-np.inf, np.inf], np.ones(len(direction))),
        prices=prices,
        inequalities=[],
        inequality_prices=np.empty(0),
    )


def _bytes_of(reason: Step | Potentials) -> int:
    """About what a reason adds to a certificate."""
    if isinstance(reason, Potentials):
        return reason.rows.nbytes
    if not isinstance(reason, Dual):
        return _BYTES_PER_SPLIT
    terms = sum(len(inequality) + _BYTES_PER_INEQUALITY for inequality in reason.inequalities)
    return reason.prices.nbytes + terms + _BYTES_PER_DUAL
