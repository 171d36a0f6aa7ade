"""What the title of a column says about it: an end of an edge, a coordinate, or an identifier."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

# These caps keep the work small on the header of a large matrix, or on a cell of long text.
_MAX_END_COLUMNS = 64
_MAX_TITLE_LENGTH = 200

# These pairs of titles name an edge's tail and head. The first pair that is present wins.
_PLAIN_ENDS = (
    ("from", "to"),
    ("source", "target"),
    ("source", "destination"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("tail", "head"),
    ("start", "end"),
    ("u", "v"),
    ("i", "j"),
    ("1", "2"),
    ("a", "b"),
)
# "city1,city2" heads an edge list, but "city1,city2,city3" heads a matrix.
_THIRD_IN_SERIES = {"1": "3", "a": "c"}
_VERTEX_NOUN = re.compile(r"node|vertex|city|id$|[\s_#-]")
_VAGUE_END_WORDS = {"start", "end", "input", "in"}
_TAIL = re.compile("from|origin|orig|source|src|input|in|start|von|van|origen|origem|origine")
_HEAD = re.compile("to|destination|dest|target|dst|near|end|nach|naar|destino|destinazione")
_KEY = re.compile(
    "id|oid|fid|index|idx|no|nr|number|code|name|label|zip|postcode|address|station|stop"
)
_MEASURE = re.compile("cost|price|time|date|dist|distance|duration|weight|km|minutes|x|y|z|rank")
_ROW_NUMBER = re.compile(r"#|index|unnamed: 0|edge|label|(?:o|f|g|uu|osm|object|row)?id_?")
_LATITUDE = (
    "latitudine|latitude|latitud|lattitude|breitengrad|breedtegraad|широта|纬度|緯度|위도|lat"
)
_LONGITUDE = (
    "longitudine|longitude|longitud|longtitude|la?e?ngengrad|lengtegraad|долгота|经度|経度|경도|"
    "long|lon|lng"
)
_GLOBE_AXIS = re.compile(f"{_LATITUDE}|{_LONGITUDE}")
# These two add the angles of astronomy, such as right ascension and declination.
_EASTWARD = re.compile(f"{_LONGITUDE}|ra|raj|radeg|ascension|az|azimuth|glon")
_NORTHWARD = re.compile(f"{_LATITUDE}|de|dej|dec|decl|decdeg|declination|glat")
_NAME_WORDS = {"name", "title", "label", "city", "place", "stop", "station", "track", "song"}
_TEXT_WORDS = {
    "name",
    "address",
    "street",
    "date",
    "note",
    "notes",
    "comment",
    "description",
    "geometry",
    "geom",
    "wkt",
    "wkb",
    "code",
    "postcode",
    "phone",
    "url",
    "ref",
}
_COMBINING_ACCENT = re.compile("[\u0300-\u036f]")
_CAMEL_CASE_BREAK = re.compile("(?<=[a-z])(?=[A-Z])")
_LETTERS_OR_DIGITS = re.compile(r"[^\W\d_]+|\d+")


class Ends(NamedTuple):
    """The columns that hold an edge's two vertices."""

    tail: int
    head: int


def words(title: str) -> list[str]:
    """A title's words, in lower case and without accents: "OriginID" has those of "origin_id"."""
    decomposed = unicodedata.normalize("NFD", title[:_MAX_TITLE_LENGTH])
    unaccented = unicodedata.normalize("NFC", _COMBINING_ACCENT.sub("", decomposed))
    spaced = _CAMEL_CASE_BREAK.sub(" ", unaccented)
    return _LETTERS_OR_DIGITS.findall(spaced.casefold())


def _last_word(title: str) -> str:
    title_words = words(title)
    return title_words[-1] if title_words else ""


def plain_end_columns(titles: Sequence[str]) -> Ends | None:
    """The columns named as an edge's ends outright: "from" and "to", "node1" and "node2"."""
    stems = [_without_vertex_noun(title) for title in titles[:_MAX_END_COLUMNS]]
    for tail, head in _PLAIN_ENDS:
        if tail in stems and head in stems and _THIRD_IN_SERIES.get(tail) not in stems:
            return Ends(stems.index(tail), stems.index(head))
    return None


def _without_vertex_noun(title: str) -> str:
    """What is left to tell the ends apart: "1" of "node_1", or "from" of "FromCity"."""
    lowered = title.strip().lower()
    if lowered in ("1", "2", "a", "b"):
        return ""  # Without a noun, these are more likely the labels of a matrix.
    return _VERTEX_NOUN.sub("", lowered)


def end_columns(titles: Sequence[str]) -> Ends | None:
    """The columns named as an edge's ends in any way, such as "from_sku" and "to_sku"."""
    ends = plain_end_columns(titles)
    if ends is not None:
        return ends
    tails = _end_candidates(titles[:_MAX_END_COLUMNS], _TAIL)
    heads = _end_candidates(titles[:_MAX_END_COLUMNS], _HEAD)
    for rest, tail in tails.items():
        if rest in heads:
            return Ends(tail, heads[rest])
    return None


def _end_candidates(titles: Sequence[str], end_word: re.Pattern[str]) -> dict[str, int]:
    """The columns that may hold one end of an edge, by the rest of their titles.

    With the words for a tail, "from_sku" is found under "sku", and "from_lat" is not found.
    """
    candidates: dict[str, int] = {}
    for column, title in enumerate(titles):
        title_words = words(title)
        rest = [word for word in title_words if not end_word.fullmatch(word)]
        has_one_end_word = len(rest) == len(title_words) - 1
        if not has_one_end_word:
            continue
        if any(_MEASURE.fullmatch(word) or _GLOBE_AXIS.fullmatch(word) for word in rest):
            continue
        # "start_key" and "end_key" describe one item, whereas "start_station" is a vertex.
        if _VAGUE_END_WORDS.intersection(title_words) and not any(map(_KEY.fullmatch, rest)):
            continue
        key = " ".join(word for word in rest if word not in ("i", "j"))
        candidates.setdefault(key, column)
    return candidates


def globe_columns(titles: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that hold a latitude and a longitude."""
    words_by_column = [words(title) for title in titles]

    # Titles that differ only in the axis are a pair, even if run together as in "stoplat".
    latitude_of_rest = _columns_by_rest(words_by_column, _LATITUDE)
    longitude_of_rest = _columns_by_rest(words_by_column, _LONGITUDE)
    pairs = [
        (latitude, longitude_of_rest[rest])
        for rest, latitude in latitude_of_rest.items()
        if rest in longitude_of_rest
    ]
    if pairs:
        return pairs

    # Other titles must have the axis as a word of its own, and are paired in order.
    latitudes = _columns_with_word(words_by_column, _LATITUDE)
    longitudes = _columns_with_word(words_by_column, _LONGITUDE)
    if len(latitudes) != len(longitudes):
        return []
    in_order = zip(latitudes, longitudes, strict=True)
    return [(latitude, longitude) for latitude, longitude in in_order if latitude != longitude]


def _columns_by_rest(words_by_column: list[list[str]], axis: str) -> dict[str, int]:
    """The columns whose titles contain the pattern `axis`, by the title with "|" in its place."""
    columns = {}
    for column, title_words in enumerate(words_by_column):
        rest, replacements = re.subn(axis, "|", "".join(title_words), count=1)
        if replacements:
            columns[rest] = column
    return columns


def _columns_with_word(words_by_column: list[list[str]], pattern: str) -> list[int]:
    return [
        column
        for column, title_words in enumerate(words_by_column)
        if any(re.fullmatch(pattern, word) for word in title_words)
    ]


def plane_columns(titles: Sequence[str]) -> list[tuple[int, ...]]:
    """The groups of columns that hold x, y and perhaps z, and whose titles are otherwise alike."""
    column_of_axis_by_rest: dict[str, dict[str, int]] = {}
    for column, title in enumerate(titles):
        title_words = _words_with_axes(title)
        axes = [word for word in title_words if word in ("x", "y", "z")]
        if len(axes) == 1:
            axis = axes[0]
            rest = " ".join(word for word in title_words if word != axis)
            column_of_axis_by_rest.setdefault(rest, {})[axis] = column
    groups = []
    for column_of_axis in column_of_axis_by_rest.values():
        if "x" in column_of_axis and "y" in column_of_axis:
            groups.append(tuple(column_of_axis[axis] for axis in sorted(column_of_axis)))
    return groups


def _words_with_axes(title: str) -> list[str]:
    """A title's words, among which "xcoord", "xpos" and "easting" each give an "x"."""
    text = " ".join(words(title))
    text = re.sub(r"\b([xyz])(?=coord|pos)", r"\1 ", text)
    return text.replace("easting", "x").replace("northing", "y").split()


def is_identifier(title: str) -> bool:
    """Whether the title is that of a row number or an id."""
    if _ROW_NUMBER.fullmatch(title.strip().lower()):
        return True
    return _last_word(title) in ("id", "oid")


def is_name_title(title: str) -> bool:
    return _last_word(title) in _NAME_WORDS


def is_label_title(title: str) -> bool:
    """Whether numbers under this title would only tell the rows apart."""
    return is_identifier(title) or is_name_title(title)


def is_text_title(title: str) -> bool:
    """Whether digits under this title are surely no weights."""
    return bool(_TEXT_WORDS.intersection(words(title))) or is_label_title(title)


def is_one_way_title(title: str) -> bool:
    """Whether a column says which way a street runs, as OpenStreetMap's do."""
    return "".join(words(title)) in ("oneway", "reversed")


def is_longitude_first(titles: Sequence[str]) -> bool:
    """Whether two angles, on the globe or in the sky, are titled as east and then north."""
    if len(titles) != 2:
        return False
    if plane_columns(titles) == [(0, 1)]:
        return True
    first, second = map(words, titles)
    return any(map(_EASTWARD.fullmatch, first)) or any(map(_NORTHWARD.fullmatch, second))


def bookkeeping_columns(titles: Sequence[str]) -> set[int]:
    """The columns of an edge list that are surely no weights: ids, and facts about one end."""
    columns = {column for pair in globe_columns(titles) for column in pair}
    # A single x and y may be two objectives, since coordinates would be given for both ends.
    planes = plane_columns(titles)
    if len(planes) > 1:
        columns.update(*planes)
    for column, title in enumerate(titles):
        if is_identifier(title) or _describes_an_end(title):
            columns.add(column)
    return columns


def _describes_an_end(title: str) -> bool:
    """Whether the title is like "origin_zip" or "destination_rank"."""
    title_words = words(title)
    if not title_words:
        return False
    first_word = title_words[0]
    if not (_TAIL.fullmatch(first_word) or _HEAD.fullmatch(first_word)):
        return False
    last_word = title_words[-1]
    return last_word == "rank" or bool(_KEY.fullmatch(last_word))


def rank_columns(titles: Sequence[str], candidates: Sequence[int]) -> list[int]:
    """The candidates whose titles end in "rank", unless that would be all of them."""
    ranks = [column for column in candidates if _last_word(titles[column]) == "rank"]
    return ranks if len(ranks) < len(candidates) else []
