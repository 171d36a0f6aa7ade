"""Tells a file's format from its content, and hands the file to that format's reader."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, auto
from typing import IO

from mctsp.reading.objective import ContentError, Objective
from mctsp.reading.state import Reading
from mctsp.reading.streams import GZIP_MAGIC, ZIP_MAGIC, chunks, first_bytes
from mctsp.reading.text.lines import Line, has_raw_bytes, lines

# A text's format is told from its first lines. Long ones count for more, down to a minimum number
# of lines, and the last cap holds even before that minimum is reached.
_MOST_HEAD_LINES = 200
_ENOUGH_HEAD_CHARACTERS = 2**18
_FEWEST_HEAD_LINES = 12
_MOST_HEAD_CHARACTERS = 2**23

_XLS_MAGIC = b"\xd0\xcf\x11\xe0"
_UNSUPPORTED_FORMATS = {
    b"BZh9": "bzip2 data; unpack it, or use gzip",
    b"\xfd7zXZ": "xz data; unpack it, or use gzip",
    GZIP_MAGIC: "gzipped twice; unpack it",
}


class BinaryFormat(Enum):
    NPY = auto()
    NPZ = auto()  # Any zip archive of no other format is tried as this.
    XLS = auto()
    ZIPPED_WORKBOOK = auto()
    KMZ = auto()
    PARQUET = auto()


def binary_format_of(file: IO[bytes], start: bytes) -> BinaryFormat | None:
    """The format of a file whose first bytes are `start`, or None if it may be text."""
    # These are imported late, so that programs which read no file do not pay for the parsers.
    from mctsp.reading.formats.npy import NPY_MAGIC
    from mctsp.reading.formats.parquet import is_parquet
    from mctsp.reading.formats.workbook_xml import is_workbook
    from mctsp.reading.maps.xml_maps import is_kmz

    if start.startswith(NPY_MAGIC):
        return BinaryFormat.NPY
    if start.startswith(_XLS_MAGIC):
        return BinaryFormat.XLS
    if start.startswith(ZIP_MAGIC):
        if is_workbook(file):
            return BinaryFormat.ZIPPED_WORKBOOK
        if is_kmz(file):
            return BinaryFormat.KMZ
        return BinaryFormat.NPZ
    if is_parquet(start):
        return BinaryFormat.PARQUET
    return None


def read_any_format(file: IO[bytes], reading: Reading) -> list[Objective]:
    from mctsp.reading.formats.arrays import read_npy, read_npz
    from mctsp.reading.formats.json_files import is_json, read_json
    from mctsp.reading.formats.parquet import read_parquet
    from mctsp.reading.formats.workbooks import read_workbook
    from mctsp.reading.maps.xml_maps import is_xml, kmz_points, xml_points

    start = first_bytes(file)
    match binary_format_of(file, start):
        case BinaryFormat.NPY:
            return read_npy(chunks(file), reading)
        case BinaryFormat.NPZ:
            return read_npz(file, reading)
        case BinaryFormat.XLS:
            return read_workbook(file, reading, zipped=False)
        case BinaryFormat.ZIPPED_WORKBOOK:
            return read_workbook(file, reading, zipped=True)
        case BinaryFormat.KMZ:
            return kmz_points(file, reading).objectives(reading)
        case BinaryFormat.PARQUET:
            return read_parquet(file, reading)
    check_is_unpacked(start)
    if is_json(start, reading.options.encoding):
        return read_json(chunks(file), reading)
    if is_xml(start, reading.options.encoding):
        return xml_points(chunks(file), reading).objectives(reading)
    objectives = _read_text(file, start, reading)
    if reading.options.encoding is None:
        _warn_of_guessed_encoding(file, objectives, reading)
    return objectives


def check_is_unpacked(start: bytes) -> None:
    for magic, description in _UNSUPPORTED_FORMATS.items():
        if start.startswith(magic):
            raise ContentError(f"the file is {description}")


def _read_text(file: IO[bytes], start: bytes, reading: Reading) -> list[Objective]:
    from mctsp.reading.formats.json_files import check_no_fenced_json
    from mctsp.reading.formats.printouts import printed_table
    from mctsp.reading.maps.place_text import place_table
    from mctsp.reading.order.plain import has_time_windows, read_time_windows
    from mctsp.reading.order.solomon import is_solomon, read_solomon
    from mctsp.reading.tables.reader import read_table
    from mctsp.reading.text.table import text_table
    from mctsp.reading.tsplib.cursor import is_tsplib
    from mctsp.reading.tsplib.reader import read_tsplib

    def content() -> Iterator[Line]:
        return lines(chunks(file), reading.options.encoding)

    head = _head(content())
    if not head:
        raise ContentError("the file is empty")
    if is_tsplib(head):
        return read_tsplib(content(), reading)
    if has_time_windows(head, content):
        return read_time_windows(content(), reading)
    # A user who chooses columns wants Solomon's file as a plain table, without its windows.
    if is_solomon(head) and not reading.options.choices:
        return read_solomon(content(), reading)
    check_no_fenced_json(start, reading.options.encoding)
    table = (
        place_table(head, content, reading.options)
        or printed_table(head, content)
        or text_table(head, content)
    )
    return read_table(table, reading)


def _head(content: Iterator[Line]) -> list[Line]:
    """Enough lines to tell the format, and all of a table so small that it could be of any kind."""
    head = []
    characters = 0
    for number, text in content:
        head.append((number, text))
        characters += len(text)
        if len(head) == _MOST_HEAD_LINES or characters > _MOST_HEAD_CHARACTERS:
            break
        if characters > _ENOUGH_HEAD_CHARACTERS and len(head) >= _FEWEST_HEAD_LINES:
            break
    return head


def _warn_of_guessed_encoding(
    file: IO[bytes], objectives: list[Objective], reading: Reading
) -> None:
    """Warns if the file is not UTF-8 and that may have changed a name or a label."""
    example = _first_non_ascii_name(objectives)
    if example is not None and has_raw_bytes(chunks(file)):
        reading.warn(
            f"the file is not UTF-8, so names such as {example!r:.60} are read as "
            'Windows-1252; give encoding, such as "cp1252" or "cp1250", to settle it'
        )


def _first_non_ascii_name(objectives: list[Objective]) -> str | None:
    for objective in objectives:
        labels = objective.labels or ()
        for name in (objective.name, *labels):
            if isinstance(name, str) and not name.isascii():
                return name
    return None
