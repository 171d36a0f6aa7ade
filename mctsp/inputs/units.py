"""The units of time and of length, and their spellings."""

from mctsp.inputs.titles import words

# These are in seconds.
MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY
TIME_UNITS = {"s": 1, "min": MINUTE, "h": HOUR}  # A problem's times have one of these.
SECONDS_IN = {
    word: seconds
    for seconds, spellings in (
        (0.001, "ms"),
        (1, "s sec secs second seconds sek"),
        (MINUTE, "min mins minute minutes mn minuten minutos"),
        (HOUR, "h hr hrs hour hours std"),
        (DAY, "d day days"),
        (WEEK, "week weeks"),
    )
    for word in spellings.split()
}
METRES_IN = {
    "mm": 0.001,
    "cm": 0.01,
    "m": 1,
    "km": 1000,
    "ft": 0.3048,
    "yd": 0.9144,
    "mi": 1609.344,
}
# For each spelling of a unit of length, its symbol.
LENGTH_SYMBOLS = {
    word: symbol
    for symbol, spellings in (
        ("mm", ""),
        ("cm", ""),
        ("m", "meter meters metre metres"),
        ("km", "kms kilometer kilometers kilometre kilometres"),
        ("ft", "foot feet"),
        ("yd", "yard yards"),
        ("mi", "mile miles"),
    )
    for word in (symbol, *spellings.split())
}


def unit_in_name(name: str) -> str | None:
    """The unit of time or of length that a name such as "minutes" or "road_km" ends in."""
    name_words = words(name)
    if not name_words:
        return None
    word = name_words[-1]
    if word in ("d", "day", "week"):
        return None  # A file named "day" holds the day's stops.
    if len(name_words) == 1 and len(word) == 1:
        return None  # A lone letter is the name of a matrix.
    if word in SECONDS_IN:
        return word
    return LENGTH_SYMBOLS.get(word)
