"""Pareto fronts for the multi-criteria travelling salesman problem, with a proven ratio.

Begin with `solve`, which maximises unless it is given `sense="min"`, and returns a `Front`. `read`
takes weights from files.
"""

try:
    import mctsp.core.memory as _compiled  # noqa: F401
except ModuleNotFoundError as error:
    if not str(error.name).startswith("mctsp."):
        raise
    raise ImportError(
        f"{__path__[0]} holds mctsp's source without its compiled modules. "
        "Start Python in another folder, or build in place with: pip install -e ."
    ) from None

from mctsp import _moved
from mctsp._version import __version__
from mctsp.api.approximate import approximate
from mctsp.api.assess import assess
from mctsp.api.cover_front import cover_front
from mctsp.api.cycle_cover import cycle_cover
from mctsp.api.decompose import decompose
from mctsp.api.load import load
from mctsp.api.nondominated import nondominated
from mctsp.api.read import read
from mctsp.api.solve import solve
from mctsp.api.verify import verify
from mctsp.core.errors import NoTourError
from mctsp.core.warning import InputWarning
from mctsp.covers.cover import CycleCover
from mctsp.front import Bounds, Front, Solution
from mctsp.inputs.maps.streets import Streets
from mctsp.inputs.objectives import Duration, Finish, Lateness, Prizes, Worst
from mctsp.inputs.points import Points
from mctsp.inputs.windows import Windows
from mctsp.problem import Problem
from mctsp.run.progress import Progress
from mctsp.writing.tables.table import Table

_moved.keep_old_names()

__all__ = [
    "Bounds",
    "CycleCover",
    "Duration",
    "Finish",
    "Front",
    "InputWarning",
    "Lateness",
    "NoTourError",
    "Points",
    "Prizes",
    "Problem",
    "Progress",
    "Solution",
    "Streets",
    "Table",
    "Windows",
    "Worst",
    "__version__",
    "approximate",
    "assess",
    "cover_front",
    "cycle_cover",
    "decompose",
    "load",
    "nondominated",
    "read",
    "solve",
    "verify",
]
