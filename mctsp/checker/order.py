"""Precedences and time windows as they were given, and which tours keep them."""

import numpy as np

from .records import Array, Certificate


class Order:
    """`allowed` and `required` are the user's edges, a required edge both ways if `either_way`."""

    def __init__(self, proof: Certificate, path: bool, allowed: Array, required: Array) -> None:
        self.n = len(allowed)
        self.closed = not path
        self.start = proof.start if path else int(proof.arrays["order"][0, 0])
        self.end = proof.end
        self.either_way = proof.pairs_hold_either_way
        self.allowed = allowed
        self.required = required
        self.precedences = proof.arrays["precedences"]
        self.timed = len(proof.arrays["windows"]) > 0
        self.earliest, self.latest, self.service = np.zeros((3, self.n))
        self.travel = np.zeros((self.n, self.n))
        if self.timed:
            self.earliest, self.latest, self.service = proof.arrays["windows"].T
            self.travel = proof.arrays["travel"]

    def time_at(self, heads: Array | int, tails: Array, times: Array) -> Array:
        """When service begins, given when it began at the vertex before."""
        arrivals = (times + self.service[tails]) + self.travel[tails, heads]
        return np.asarray(np.maximum(arrivals, self.earliest[heads]))

    def is_on_time(self, vertices: Array | int, times: Array) -> Array:
        return np.asarray((times <= self.latest[vertices]) & (times < np.inf))

    def leaves_no_required_edge(self, unseen: Array, ends: Array, v: int) -> Array:
        """Which paths can go on to v, and still take each edge that is required either way."""
        if not self.either_way:
            return np.ones(len(ends), dtype=bool)
        vertices = np.arange(self.n)
        # The start of a closed tour is met again, so its edges are not left behind.
        is_met_once = (vertices != self.start) | (not self.closed)
        ahead_of_end = self.required[ends] & unseen & (vertices != v)
        missed_at_end = ahead_of_end.any(axis=1) & is_met_once[ends]
        behind_v = self.required[v] & ~unseen & (vertices != ends[:, None])
        goes_on_after_v = unseen.sum(axis=1) > 1
        missed_at_v = (behind_v & (is_met_once | goes_on_after_v[:, None])).any(axis=1)
        return np.asarray(~(missed_at_end | missed_at_v))

    def keeps_precedences(self, tours: Array) -> Array:
        earlier, later = self.precedences.T
        kept = np.array([(row[earlier] < row[later]).all() for row in np.argsort(tours)])
        return np.asarray(kept & (self.start is None or tours[:, 0] == self.start))

    def keeps_windows(self, tours: Array) -> Array:
        stops = np.column_stack([tours, tours[:, 0]]) if self.closed else tours
        times = self.earliest[stops[:, 0]]
        kept = self.is_on_time(stops[:, 0], times)
        for at in range(1, stops.shape[1]):
            times = self.time_at(stops[:, at], stops[:, at - 1], times)
            kept &= self.is_on_time(stops[:, at], times)
        return kept
