"""What the title of a column says about a stop: its times, its prize, or its place in the order."""

from __future__ import annotations

import re

from mctsp.inputs.titles import is_label_title, words
from mctsp.inputs.units import SECONDS_IN
from mctsp.reading.account import Role

# The first group that has a word of the title gives the role. So "latest start" is a latest time,
# and "service start" an earliest one.
_WORDS_OF_ROLE = [
    (role, frozenset(text.split()))
    for role, text in (
        (Role.PENALTY, "penalty penalties lateness tardiness"),
        (Role.EARLIEST, "earliest"),
        (Role.LATEST, "latest"),
        (Role.DUE, "due"),
        (Role.PREDECESSORS, "predecessor predecessors prerequisite prerequisites depends follows"),
        (Role.SUCCESSORS, "successor successors precedes"),
    )
]
_OPENING_WORDS = {"open", "opens", "opening", "ready", "release", "early"}
_CLOSING_WORDS = {"close", "closes", "closing", "deadline", "late", "cutoff"}
# These stand in many other titles, so they count only above times.
_VAGUE_OPENING_WORDS = {"from", "start", "starts", "begin", "begins", "after", "von", "ab"}
_VAGUE_CLOSING_WORDS = {"to", "until", "till", "end", "ends", "before", "by", "bis"}
_WINDOW_WORDS = {"window", "windows", "tw", "slot", "timeslot", "hours", "zeitfenster"}
_SERVICE_WORDS = frozenset(
    ("service", "duration", "stay", "dwell", "processing", "handling", "unloading", "dauer")
)
_PRIZE_WORDS = {"prize", "prizes", "profit", "score", "reward", "revenue"}
_VAGUE_PRIZE_WORDS = {"value", "priority"}
_NO_TIME_WORDS = {"lat", "latitude", "lon", "lng", "longitude", "x", "y", "travel", "drive", "zip"}
_TIME_ON_SITE = re.compile(r"(?:time|minutes) (?:at|on|per) (?:stop|site)|stop time")
_COMPOUND_PARTS = ("timewindow", "window", "delivery", "service", "time", "date", "tw")


def role_of(title: str) -> Role | None:
    """What a column with this title holds, if it is anything that a stop may have."""
    title_words = _words_of(title)
    if _TIME_ON_SITE.match(" ".join(words(title))):
        return Role.SERVICE
    if is_label_title(title) or title_words & _NO_TIME_WORDS:
        return None
    for role, role_words in _WORDS_OF_ROLE:
        if title_words & role_words:
            return role
    opens = bool(title_words & (_OPENING_WORDS | _VAGUE_OPENING_WORDS))
    closes = bool(title_words & (_CLOSING_WORDS | _VAGUE_CLOSING_WORDS))
    if opens and closes:
        return _role_of_both(title_words)
    if "not" in title_words and title_words & {"before", "after"}:
        return Role.EARLIEST if closes else Role.LATEST
    if opens:
        return Role.EARLIEST
    if closes:
        return Role.LATEST
    if title_words & _SERVICE_WORDS and not title_words & {"date", "window"}:
        return Role.SERVICE
    if title_words & _WINDOW_WORDS and title_words & {"min", "max"}:
        return Role.LATEST if "max" in title_words else Role.EARLIEST
    if title_words & _WINDOW_WORDS:
        return Role.WINDOW
    if title_words & (_PRIZE_WORDS | _VAGUE_PRIZE_WORDS):
        return Role.PRIZE
    return Role.DATE if title_words & {"date", "day", "datum"} else None


def is_vague(title: str) -> bool:
    """Whether the title only counts if its cells fit, and no other column has a plainer one."""
    plain = _OPENING_WORDS | _CLOSING_WORDS | _PRIZE_WORDS | {"service", "window", "windows"}
    title_words = _words_of(title)
    if any(title_words & role_words for _, role_words in _WORDS_OF_ROLE):
        return False
    return not title_words & plain


def unit_in_title(title: str) -> str | None:
    """The unit of time in a title such as "service (min)" or "minutes of service"."""
    title_words = words(title)
    if len(title_words) < 2:
        return None
    if title_words[0] in _WINDOW_WORDS and title_words[1:] == ["min"] and title[-1] not in ")]":
        return None  # "tw_min" is the least time of a window.
    for position, word in enumerate(title_words):
        # A lone letter or a day is a unit only at the end, unlike in "driver's day of service".
        is_plain = len(word) > 1 and word not in ("day", "week")
        if word in SECONDS_IN and (is_plain or position == len(title_words) - 1):
            return None if word == "day" else word
    return None


def _role_of_both(title_words: set[str]) -> Role:
    """The role of "open until" or "ready by", or of "from - to", which heads whole windows."""
    if title_words & _OPENING_WORDS and title_words & {"until", "till", "to"}:
        return Role.LATEST
    if title_words & _CLOSING_WORDS and not title_words & _OPENING_WORDS:
        return Role.LATEST
    return Role.WINDOW


def _words_of(title: str) -> set[str]:
    """The title's words, among which "starttime" and "TWEND" each give two."""
    title_words = set(words(title))
    for word in list(title_words):
        for part in _COMPOUND_PARTS:
            if word.startswith(part) or word.endswith(part):
                title_words.update((part, word.removeprefix(part).removesuffix(part)))
    return title_words
