"""The only exception class that the package defines."""

from typing import Any


class NoTourError(ValueError):
    """No tour obeys the constraints, or none that does was found.

    Attributes:
        proven: True if none exists. False if one may, but the work or the time ran out.

    Example:
        >>> import mctsp
        >>> try:
        ...     mctsp.solve(mctsp.Points([0, 1, 5]), precedences=[(1, 2), (2, 1)])
        ... except mctsp.NoTourError as error:
        ...     print(error.proven, error)
        True no tour exists: the precedences form a cycle: 2 before 1 before 2
    """

    def __init__(self, message: str, proven: bool = True) -> None:
        super().__init__(message)
        self.proven = proven

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (*self.args, self.proven)
