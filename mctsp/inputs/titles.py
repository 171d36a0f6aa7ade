"""What the title of a column says about it: an end of an edge, a coordinate, or an identifier."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

_PLAIN_ENDS = (
    "from to, source target, source destination, origin destination, origin dest, src dst, "
    "src dest, tail head, start end, u v, i j, 1 2, a b"
)
_NOUN = re.compile(r"node|vertex|city|id$|[\s_#-]")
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
_EASTWARD = re.compile(f"{_LONGITUDE}|ra|raj|radeg|ascension|az|azimuth|glon")
_NORTHWARD = re.compile(f"{_LATITUDE}|de|dej|dec|decl|decdeg|declination|glat")
_NAME_WORDS = {"name", "title", "label", "city", "place", "stop", "station", "track", "song"}
_TEXT_WORDS = {
    *("name", "address", "street", "date", "note", "notes", "comment", "description"),
    *("geometry", "geom", "wkt", "wkb", "code", "postcode", "phone", "url", "ref"),
}


class Ends(NamedTuple):
    """The columns that hold an edge's two vertices."""

    tail: int
    head: int


def words(title: str) -> list[str]:
    """A title's words, in lower case and without accents: "OriginID" has those of "origin_id"."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", title[:200]))
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", bare))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def plain_end_columns(titles: Sequence[str]) -> Ends | None:
    """The columns named as an edge's ends outright: "from" and "to", "node1" and "node2"."""
    lowered = [title.strip().lower() for title in titles[:64]]
    bare = ["" if title in ("1", "2", "a", "b") else _NOUN.sub("", title) for title in lowered]
    for tail, head in map(str.split, _PLAIN_ENDS.split(",")):
        # "city1,city2,city3" heads a matrix.
        if tail in bare and head in bare and {"1": "3", "a": "c"}.get(tail) not in bare:
            return Ends(bare.index(tail), bare.index(head))
    return None


def end_columns(titles: Sequence[str]) -> Ends | None:
    """The columns named as an edge's ends in any way, such as "from_sku" and "to_sku"."""
    if ends := plain_end_columns(titles):
        return ends
    tails, heads = (_qualified(titles[:64], side) for side in (_TAIL, _HEAD))
    return next((Ends(tails[rest], heads[rest]) for rest in tails if rest in heads), None)


def _qualified(titles: Sequence[str], side: re.Pattern[str]) -> dict[str, int]:
    """The columns that may hold one end, by the rest of their titles."""
    found: dict[str, int] = {}
    for column, parts in enumerate(map(words, titles)):
        rest = [word for word in parts if not side.fullmatch(word)]
        if len(rest) != len(parts) - 1 or any(map(_MEASURE.fullmatch, rest)):
            continue
        # "start_key" and "end_key" describe one item, where "start_station" is a vertex.
        vague = {"start", "end", "input", "in"} & {*parts} and not any(map(_KEY.fullmatch, rest))
        if not vague and not any(re.fullmatch(f"{_LATITUDE}|{_LONGITUDE}", w) for w in rest):
            found.setdefault(" ".join(w for w in rest if w not in ("i", "j")), column)
    return found


def globe_columns(titles: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that hold a latitude and a longitude."""
    parts = list(map(words, titles))
    whole = [
        [i for i, own in enumerate(parts) if any(re.fullmatch(axis, word) for word in own)]
        for axis in (_LATITUDE, _LONGITUDE)
    ]
    # Run together, as in "stoplat", the words count only where the rest is the same.
    latitudes, longitudes = (
        {
            re.sub(axis, "|", text, count=1): i
            for i, text in enumerate(map("".join, parts))
            if re.search(axis, text)
        }
        for axis in (_LATITUDE, _LONGITUDE)
    )
    alike = [(i, longitudes[rest]) for rest, i in latitudes.items() if rest in longitudes]
    if alike or len(whole[0]) != len(whole[1]):
        return alike
    return [pair for pair in zip(*whole, strict=True) if pair[0] != pair[1]]


def plane_columns(titles: Sequence[str]) -> list[tuple[int, ...]]:
    """The groups of columns that hold x, y and perhaps z."""
    groups: dict[str, dict[str, int]] = {}
    for column, title in enumerate(titles):
        text = re.sub(r"\b([xyz])(?=coord|pos)", r"\1 ", " ".join(words(title)))
        parts = text.replace("easting", "x").replace("northing", "y").split()
        axes = [word for word in parts if word in ("x", "y", "z")]
        if len(axes) == 1:
            groups.setdefault(" ".join(w for w in parts if w != axes[0]), {})[axes[0]] = column
    whole = (group for group in groups.values() if {"x", "y"} <= {*group})
    return [tuple(group[axis] for axis in sorted(group)) for group in whole]


def is_identifier(title: str) -> bool:
    parts = words(title)
    return bool(_ROW_NUMBER.fullmatch(title.strip().lower())) or parts[-1:] in (["id"], ["oid"])


def is_name_title(title: str) -> bool:
    return bool(_NAME_WORDS.intersection(words(title)[-1:]))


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
    found = {column for pair in globe_columns(titles) for column in pair}
    # A lone x and y may be two objectives; coordinates come for both ends.
    if len(planes := plane_columns(titles)) > 1:
        found.update(*planes)
    for column, title in enumerate(titles):
        parts = words(title)
        of_an_end = any(_TAIL.fullmatch(word) or _HEAD.fullmatch(word) for word in parts[:1])
        if is_identifier(title) or (
            of_an_end and (parts[-1] == "rank" or _KEY.fullmatch(parts[-1]))
        ):
            found.add(column)
    return found


def rank_columns(titles: Sequence[str], candidates: Sequence[int]) -> list[int]:
    """The candidates that seem only to rank the others."""
    ranks = [column for column in candidates if words(titles[column])[-1:] == ["rank"]]
    return ranks if len(ranks) < len(candidates) else []
