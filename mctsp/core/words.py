"""The words that arguments and results may be, as types, so that a checker finds a wrong one."""

from collections.abc import Iterator
from typing import Literal, Protocol

Sense = Literal["max", "min"]
MetricName = Literal[
    "euclidean",
    "cityblock",
    "chebyshev",
    "cosine",
    "correlation",
    "hamming",
    "haversine",
    "circular",
]
Halt = Literal["time_limit", "stopped"]  # why a run was cut short
Status = Literal["proven", "converged", "max_tours", Halt]


class Words(Protocol):
    """A sequence of strings that is not itself a string.

    `Sequence[str]` would let any wrong word pass, as a sequence of letters. `Sequence[Sense]` would
    refuse a variable that holds ["min", "max"], which a checker takes for a `list[str]`.
    """

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[str]: ...
    def __getitem__(self, index: int, /) -> str: ...
    # This rules out a string, which can only be asked whether it contains another string.
    def __contains__(self, value: object, /) -> bool: ...
