"""Read weights from files, telling each one's format from its content."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO

from mctsp.core.arrays import Labels
from mctsp.core.warning import warn
from mctsp.inputs.alignment import align
from mctsp.inputs.maps.places import places_of
from mctsp.inputs.missing import with_missing_filled
from mctsp.inputs.naming import numbered_names
from mctsp.inputs.weights import Matrix, Weights
from mctsp.reading.objective import ContentError, Objective, check_size_at
from mctsp.reading.options import Options, Reading
from mctsp.reading.order.joining import with_order_of
from mctsp.reading.streams import chunks, first_bytes, open_seekable
from mctsp.reading.text.lines import Line, has_raw_bytes, lines

_HEAD_LINES = 200
_HEAD_CHARACTERS = 2**18
_XLS_MAGIC = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    b"BZh9": "bzip2 data; unpack it, or use gzip",
    b"\xfd7zXZ": "xz data; unpack it, or use gzip",
    b"\x1f\x8b": "gzipped twice; unpack it",
}


def read_files(paths: Sequence[str], reading: Reading) -> Weights:
    """The objectives of all the files, named, and aligned by label."""
    objectives: list[Objective] = []
    sources: list[str] = []
    for path in paths:
        shown = path if path.isprintable() else repr(path)
        reading.place, reading.stem = shown, _stem(path)
        try:
            with open_seekable(path) as stream:
                found = _chosen(_objectives(stream, reading), reading)
            objectives += found
            points = all(each.is_points for each in objectives)
            check_size_at(len(objectives), max(each.n for each in found), points=points)
        except ContentError as error:
            where = shown if error.line is None else f"{shown}, line {error.line}"
            raise ValueError(f"{where}: {error}") from None
        for i, each in enumerate(found):
            sources.append(f"{each.part or f'objective {i}'} of {shown}" if found[1:] else shown)
    reading.finish()
    reading.are_distances = [each.is_distance or each.times is not None for each in objectives]
    weights = _joined(objectives, sources, reading.options)
    for message in reading.warnings:
        warn(message)
    return weights


def _chosen(found: list[Objective], reading: Reading) -> list[Objective]:
    """Named, and where `columns` names some of a file's matrices, only those."""
    named = [replace(each, name=each.name or reading.stem) for each in found]
    if any(each.from_columns for each in found):
        return named
    picked = reading.pick([str(each.name) for each in named], needed=False)
    if any(len(columns) > 1 for _, columns in picked):
        raise ContentError("columns joins several matrices in one objective")
    return [replace(named[i], name=name or named[i].name) for name, (i,) in picked] or named


def _joined(objectives: Sequence[Objective], sources: Sequence[str], options: Options) -> Weights:
    labels = _labels(objectives)
    for objective, own, source in zip(objectives, labels, sources, strict=True):
        # Between two sets of labels, align names the odd one out.
        if objective.n != objectives[0].n and None in (own, labels[0]):
            raise ValueError(
                f"{source} has {objective.n} vertices, {sources[0]} has {objectives[0].n}"
            )
    matrices = []
    for objective, own, source in zip(objectives, labels, sources, strict=True):
        rules = objective.forbidden, objective.required
        entries = objective.build()
        places = places_of(entries, objective.axes)
        matrix = Matrix(entries, own, source, None, *rules, places, objective.unit)
        missing = objective.missing if options.missing is None else options.missing
        matrices.append(with_missing_filled(matrix, missing))
    weights = align(matrices, numbered_names([str(each.name) for each in objectives]))
    for position, (objective, matrix) in enumerate(zip(objectives, matrices, strict=True)):
        weights = with_order_of(weights, position, objective, matrix)
    return weights


def _objectives(file: IO[bytes], reading: Reading) -> list[Objective]:
    # Imported here so that programs which read no file do not pay for the parsers.
    from mctsp.reading.formats.arrays import NPY_MAGIC, ZIP_MAGIC, read_npy, read_npz
    from mctsp.reading.formats.json_files import is_json, read_json
    from mctsp.reading.formats.parquet import PARQUET_MAGIC, read_parquet
    from mctsp.reading.formats.workbook_xml import is_workbook
    from mctsp.reading.formats.workbooks import read_workbook
    from mctsp.reading.maps.xml_maps import is_kmz, is_xml, read_kmz, read_xml

    start = first_bytes(file)
    if start.startswith(NPY_MAGIC):
        return read_npy(chunks(file), reading)
    if start.startswith(_XLS_MAGIC) or (start.startswith(ZIP_MAGIC) and is_workbook(file)):
        return read_workbook(file, start.startswith(ZIP_MAGIC), reading)
    if start.startswith(ZIP_MAGIC):
        return read_kmz(file, reading) if is_kmz(file) else read_npz(file, reading)
    if start.startswith(PARQUET_MAGIC) and not start[4:5].isalnum():
        return read_parquet(file, reading)
    for magic, what in _OTHER_FORMATS.items():
        if start.startswith(magic):
            raise ContentError(f"the file is {what}")
    if is_json(start, reading.options.encoding):
        return read_json(chunks(file), reading)
    if is_xml(start, reading.options.encoding):
        return read_xml(chunks(file), reading)
    found = _text(file, reading)
    if reading.options.encoding is None:
        texts = (x for each in found for x in (each.name, *(each.labels or ())))
        accented = next((x for x in texts if isinstance(x, str) and not x.isascii()), None)
        if accented and has_raw_bytes(chunks(file)):
            reading.warn(
                f"the file is not UTF-8, so names such as {accented!r:.60} are read as "
                'Windows-1252; give encoding, such as "cp1252" or "cp1250", to settle it'
            )
    return found


def _text(file: IO[bytes], reading: Reading) -> list[Objective]:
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
    # Whoever chooses the columns wants the table, and not the windows.
    if is_solomon(head) and not reading.options.choices:
        return read_solomon(content(), reading)
    table = place_table(head, content, reading.options) or printed_table(head, content)
    return read_table(table or text_table(head, content), reading)


def _head(content: Iterator[Line]) -> list[Line]:
    """Enough lines to tell the format, and all of a table so small that it could be of any kind."""
    head, size = [], 0
    for line in content:
        head.append(line)
        size += len(line[1])
        if len(head) == _HEAD_LINES or (size > _HEAD_CHARACTERS and len(head) > 11):
            break
        if size > 32 * _HEAD_CHARACTERS:
            break
    return head


def _labels(objectives: Sequence[Objective]) -> list[Labels | None]:
    """Vertices 0 to n - 1 count as labels only against a file that has them in another order."""
    labels = [objective.labels for objective in objectives]
    default = tuple(range(objectives[0].n))
    if any(own and own != default and isinstance(own[0], int) for own in labels):
        return labels
    return [None if own == default else own for own in labels]


def _stem(path: str) -> str:
    stem, extension = os.path.splitext(os.path.basename(path))
    return os.path.splitext(stem)[0] if extension.lower() == ".gz" else stem
