"""Instances, exact answers and checks. Shares no code with the package."""

from .brute import (
    all_cover_values,
    all_values,
    exact_pareto,
    kept,
    pareto,
    permutations,
    tour_values,
    true_ratio,
    undominated,
    undominated_mask,
)
from .checks import (
    check_claims,
    check_covers,
    check_front,
    check_initial,
    check_status,
    floor,
    is_directed,
)
from .constraints import Rules, check_limits, constrained_truth, random_rules
from .instances import KINDS, TRAPS, instance
from .order import random_deadlines, random_order
from .scales import DTYPES, nudged, scaled_instance
from .subsets import exact_front
from .truth import Truth

__all__ = [
    "DTYPES", "KINDS", "TRAPS", "Rules", "Truth", "all_cover_values", "all_values", "check_claims",
    "check_covers", "check_front", "check_initial", "check_limits", "check_status",
    "constrained_truth", "exact_front", "exact_pareto", "floor", "instance", "is_directed", "kept",
    "nudged", "pareto", "permutations", "random_deadlines", "random_order", "random_rules",
    "scaled_instance", "tour_values", "true_ratio", "undominated", "undominated_mask",
]  # fmt: skip
