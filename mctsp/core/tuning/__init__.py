"""The numbers that steer a run of `solve`: which method gets work, how much, and when it ends.

They decide how long a run takes and how good its front gets. What it claims is true whatever they
are. The comments use these terms, which docs/algorithms.md explains in full:

- Work is a count of operations. A unit takes about two nanoseconds.
- The budget is the work after which a run without a time limit ends.
- An aim is what a run works towards, such as a ratio. A turn gives work to one method for one aim.
- A corner is a notch of the front. Its shortfall is how far the bounds lie beyond it, and its depth
  is how far it lies under the tours beside it. Both are relative, as 1 minus a ratio is.
- A turn's gain is the share of the weakest corners' shortfall that it has removed.
- A method's effort rises by one when it fails, and a weighted sum's level each time that it is
  solved again. Each step about doubles the work. A sum of level 0 is a sketch.
- A sum's gap is the difference between its bound and its best tour.
"""

from mctsp.core.tuning.days import DaysTuning
from mctsp.core.tuning.exact import ExactTuning
from mctsp.core.tuning.layers import LayersTuning
from mctsp.core.tuning.optional import OptionalTuning
from mctsp.core.tuning.order import OrderTuning
from mctsp.core.tuning.planning import PlanningTuning
from mctsp.core.tuning.searches import SearchesTuning
from mctsp.core.tuning.sums import SumsTuning


class Tuning(
    PlanningTuning,
    SumsTuning,
    SearchesTuning,
    OrderTuning,
    DaysTuning,
    OptionalTuning,
    ExactTuning,
    LayersTuning,
):
    """All numbers in one record. Each topic has a file beside this one."""

    def __init__(self, **changed_numbers: object) -> None:
        for name, number in changed_numbers.items():
            if not hasattr(self, name):
                raise TypeError(f"no number of a run is called {name!r}")
            setattr(self, name, number)


# For the functions that `solve` shares with other entry points.
DEFAULT_TUNING = Tuning()
