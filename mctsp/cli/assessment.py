"""The tours that `assess` is given, and what it says of their ratio."""

import os
import zipfile
from argparse import Namespace

import numpy as np

from mctsp.api.load import load
from mctsp.front import Front, Solution
from mctsp.problem import Problem


def tours_to_assess(options: Namespace, problem: Problem) -> Front | list[Solution]:
    """A saved front, or the tours of a text file."""
    from mctsp.reading.tours import read_tours  # No other command needs it.

    # A pipe can be read only once, so it is taken to hold text.
    if os.path.isfile(options.tours) and zipfile.is_zipfile(options.tours):
        return load(options.tours)
    tours = read_tours(options.tours, problem._shape[1], problem.labels, options.encoding)
    # The vertices of an item are positions, even where the labels are integers.
    return [Solution(np.array(tour, np.int32), np.empty(0)) for tour in tours]


def assessment_lines(front: Front, options: Namespace) -> list[str]:
    """Says that the true ratio may be higher than the proven one, unless the two are the same."""
    was_cut_short = front.status in ("time_limit", "stopped")
    if front.ratio == 1 or (options.min_ratio == 1 and not was_cut_short):
        return []
    if was_cut_short:
        return ["The true ratio may be higher, and a longer run may prove more of it."]
    return ["The true ratio may be higher. --min-ratio 1 finds it, which can take very long."]
