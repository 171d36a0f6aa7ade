"""Says where a front falls short of what was aimed at, and which options would go on.

The status alone does not tell: "converged" reads as "done", and "proven" ignores `resolved`.
"""

from argparse import Namespace

from mctsp.cli.assessment import assessment_lines
from mctsp.core.phrases import ratio_text
from mctsp.core.size_caps import MAX_FRONT_ENTRIES, MAX_VERTICES
from mctsp.front import Front
from mctsp.run.report import TINY

_ROUNDING = "No option would help, as rounding hides what tells some tours apart."
_RESUME = "solve --initial FILE resumes from a front that --output has saved."


def aim_lines(front: Front, options: Namespace, was_interrupted: bool) -> list[str]:
    """The summary's lines on what the front lacks and how to go on, if it lacks anything."""
    if options.command == "assess":
        return assessment_lines(front, options)
    aimed_ratio = _aimed_ratio(front, options)
    missed_aims = _missed_aims(front, aimed_ratio, options)
    if not missed_aims:
        if options.command == "approximate" and front.status != "proven":
            return [f"The aim, the paper's ratio {aimed_ratio:.4g}, is met. solve can prove more."]
        return []
    if options.command == "solve":
        advice = _advice_for_solve(front, options, was_interrupted)
    elif options.command == "approximate":
        advice = _advice_for_approximate(front, options)
    else:
        advice = _advice_for_show(front, options)
    return [
        "Short of the aim:",
        *(f"  {sentence}" for sentence in missed_aims),
        "To go on:",
        *(f"  {sentence}" for sentence in advice),
    ]


def _aimed_ratio(front: Front, options: Namespace) -> float:
    if options.command == "approximate":
        return front._goal.min_ratio  # The paper's algorithms only work towards their guarantee.
    return front._goal.ratio


def _missed_aims(front: Front, aimed_ratio: float, options: Namespace) -> list[str]:
    sentences = []
    if front.ratio < aimed_ratio:
        aim = f"The aim was the ratio {aimed_ratio:.12g}"
        if front._has_negative_weights:
            sentences.append(f"{aim}, but only the margins above are proven.")
        else:
            sentences.append(f"{aim}, but only {ratio_text(front.ratio)} is proven.")
    # A saved front does not record whether its run aimed at this, so `show` cannot tell.
    aimed_to_resolve = options.command == "solve" and options.eps is None
    if aimed_to_resolve and not front.resolved:
        sentences.append("The aim was a resolved front, but the proven margins are too wide.")
    return sentences


def _advice_for_solve(front: Front, options: Namespace, was_interrupted: bool) -> list[str]:
    advice = []
    if was_interrupted:
        advice.append(_RESUME)
    elif front.status == "stopped":
        # Without a signal, only a certificate that has grown too large stops a run.
        advice.append("Leave out --certify, whose proof has grown too large.")
    elif front.status == "time_limit":
        advice.append(_longer_time_limit(options))
    # Thinning leaves exactly as many tours as are allowed. With one objective there is only one.
    is_thinned = len(front) == options.max_tours and len(front.names) > 1
    if is_thinned or front.status == "max_tours":
        advice.append(_more_tours(front, options.max_tours))
    if advice:
        return advice
    return _advice_after_search_ended(front, options)


def _advice_after_search_ended(front: Front, options: Namespace) -> list[str]:
    """The advice for a run that no signal and no limit is known to have cut short."""
    has_listed_all_tours = front.tours.shape[1] <= TINY
    if has_listed_all_tours or _has_branched_in_vain(front):
        return [_ROUNDING]
    advice = []
    if options.time_limit is None:
        # Without a time limit the search has a fixed budget of work, and with one it has none.
        advice.append("--time-limit SECONDS lets the search work for longer.")
    elif front.status == "proven":
        # This status hides whether the time ran out after the ratio was proven.
        advice.append(f"--time-limit above {options.time_limit:g} helps if that time was used up.")
    if _can_branch(front):
        advice.append(_higher_min_ratio(front))
    if not advice:
        return [f"No option would help, as --min-ratio takes at most {MAX_VERTICES:,} vertices."]
    return advice


def _advice_for_approximate(front: Front, options: Namespace) -> list[str]:
    if front.status == "time_limit":
        return [_longer_time_limit(options)]
    if front.status == "stopped":
        return [_RESUME]
    return [_ROUNDING]


def _advice_for_show(front: Front, options: Namespace) -> list[str]:
    """The options of the run are not saved, so this goes by the status alone."""
    if len(front) == options.thin and len(front.names) > 1:
        return [f"--thin above {options.thin} keeps more tours."]
    if front.status == "stopped":
        return [_RESUME]
    if front.status == "time_limit":
        return ["solve with a longer --time-limit gives the run more time."]
    if front.status == "max_tours":
        return [f"solve {_more_tours(front, len(front))}"]
    if _has_branched_in_vain(front):
        return [_ROUNDING]
    if _can_branch(front):
        return [f"solve {_higher_min_ratio(front)}"]
    return ["solve with a --time-limit lets the search work for longer, if it had none."]


def _longer_time_limit(options: Namespace) -> str:
    return f"--time-limit above {options.time_limit:g} gives the run more time."


def _more_tours(front: Front, max_tours: int) -> str:
    most_in_memory = MAX_FRONT_ENTRIES // front.tours.shape[1]
    if max_tours >= most_in_memory:
        return f"--max-tours would not help, as only {most_in_memory:,} such tours are ever kept."
    return f"--max-tours above {max_tours} keeps more tours."


def _higher_min_ratio(front: Front) -> str:
    goal = front._goal
    if goal.is_met_by(front.ratio):
        # Only the resolution is lacking, and no ratio below 1 is sure to bring it.
        return "--min-ratio 1 proves the exact front, which can take very long."
    return f"--min-ratio {goal.ratio:.12g} goes on until that is proven, which can take very long."


def _can_branch(front: Front) -> bool:
    return bool(front.tours.shape[1] <= MAX_VERTICES)


def _has_branched_in_vain(front: Front) -> bool:
    """Whether a run that ended by itself lacks its `min_ratio`, which only rounding can cause."""
    return _can_branch(front) and front.ratio < front._goal.min_ratio
