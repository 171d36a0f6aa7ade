"""Precedences and time windows as they were given, and which tours keep them."""

import numpy as np

from .records import Array, Certificate
from .skipping import optional_mask


class Order:
    """The rules of order, on the user's vertices.

    `allowed` and `required` are masks of arcs. With `either_way`, `required` has both arcs of each
    pair, and a tour takes one of them.
    """

    def __init__(self, proof: Certificate, path: bool, allowed: Array, required: Array) -> None:
        self.n = len(allowed)
        self.closed = not path
        self.start = proof.start if path else int(proof.arrays["order"][0, 0])
        self.end = proof.end
        self.either_way = proof.pairs_hold_either_way
        self.allowed = allowed
        self.required = required
        self.optional = optional_mask(proof, self.n, path)
        self.precedences = proof.arrays["precedences"]
        self.timed = len(proof.arrays["windows"]) > 0
        if self.timed:
            windows = proof.arrays["windows"]
            self.travel = proof.arrays["travel"]
        else:
            windows = np.zeros((self.n, 3))
            self.travel = np.zeros((self.n, self.n))
        self.earliest, self.latest, self.service = windows.T

    def time_at(self, heads: Array | int, tails: Array, times: Array) -> Array:
        """When service begins at the heads, given the times when it began at the tails."""
        arrivals = (times + self.service[tails]) + self.travel[tails, heads]
        return np.asarray(np.maximum(arrivals, self.earliest[heads]))

    def is_on_time(self, vertices: Array | int, times: Array) -> Array:
        return np.asarray((times <= self.latest[vertices]) & (times < np.inf))

    def leaves_no_required_edge(self, unseen: Array, ends: Array, v: int) -> Array:
        """Which paths can go on to v, and still take each edge that is required either way.

        Each path has a row of `unseen`, the mask of the vertices ahead of it, and one of `ends`.
        """
        if not self.either_way:
            return np.ones(len(ends), dtype=bool)
        vertices = np.arange(self.n)
        # The start of a closed tour is met again, so its edges are not left behind.
        is_met_once = np.ones(self.n, dtype=bool)
        if self.closed:
            is_met_once[self.start] = False

        partners_ahead_of_end = self.required[ends] & unseen & (vertices != v)
        missed_at_end = partners_ahead_of_end.any(axis=1) & is_met_once[ends]

        partners_behind_v = self.required[v] & ~unseen & (vertices != ends[:, None])
        goes_on_after_v = (unseen & ~self.optional).sum(axis=1) > 1
        cannot_follow_v = is_met_once | goes_on_after_v[:, None]
        missed_at_v = (partners_behind_v & cannot_follow_v).any(axis=1)
        return np.asarray(~(missed_at_end | missed_at_v))

    def keeps_precedences(self, tours: Array) -> Array:
        """Which tours begin at the start, if there is one, and keep every precedence.

        The rows may be padded with n. A precedence binds only where both vertices are visited.
        """
        earlier, later = self.precedences.T
        kept = np.ones(len(tours), dtype=bool)
        for row, tour in enumerate(tours):
            places = np.full(self.n + 1, np.nan)
            places[tour] = np.arange(len(tour))
            kept[row] = not (places[earlier] >= places[later]).any()
        if self.start is None:
            return kept
        return np.asarray(kept & (tours[:, 0] == self.start))

    def keeps_windows(self, tours: Array) -> Array:
        """Which tours are on time everywhere, including the return of a closed one."""
        stops = np.column_stack([tours, tours[:, 0]]) if self.closed else tours
        lasts = stops[:, 0].copy()
        times = self.earliest[lasts]
        kept = self.is_on_time(lasts, times)
        for heads in stops.T[1:]:
            rows = np.flatnonzero(heads < self.n)
            times[rows] = self.time_at(heads[rows], lasts[rows], times[rows])
            kept[rows] &= self.is_on_time(heads[rows], times[rows])
            lasts[rows] = heads[rows]
        return kept
