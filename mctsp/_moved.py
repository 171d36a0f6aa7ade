"""Released pickles name these modules by where they stood then."""

import importlib
import sys

_NEW4OLD = {
    "mctsp.api.progress": "mctsp.run.progress",
    "mctsp.io.tsplib.distances": "mctsp.reading.tsplib.distances",
    "mctsp.model.geometry": "mctsp.inputs.geometry",
    "mctsp.model.pairs": "mctsp.inputs.pairs",
    "mctsp.model.points": "mctsp.inputs.points",
}


def keep_old_names() -> None:
    for old, new in _NEW4OLD.items():
        sys.modules[old] = importlib.import_module(new)
