"""Checks a zipped workbook's size before it is read.

The reader holds the whole rectangle around a sheet's cells, so one cell in a far corner would cost
gigabytes and end the process.
"""

from __future__ import annotations

import re
import zipfile
import zlib
from contextlib import suppress
from typing import IO
from xml.parsers import expat

from mctsp.io.objective import ContentError
from mctsp.io.streams import check_unpacked

_FREE_CELLS = 2**22
_MAX_EMPTY_PER_CELL = 64
_ADDRESS = re.compile(r"\$?([A-Za-z]+)\$?([0-9]+)")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


def is_workbook(file: IO[bytes]) -> bool:
    with suppress(*_DAMAGE), zipfile.ZipFile(file) as archive:
        return bool({"xl/workbook.xml", "content.xml"} & {*archive.namelist()})
    return False


def check_sheet_sizes(file: IO[bytes]) -> None:
    size = file.seek(0, 2)
    try:
        with zipfile.ZipFile(file) as archive:
            check_unpacked(sum(member.file_size for member in archive.infolist()), size)
            for name in archive.namelist():
                if name.lower().endswith(".xml"):
                    parser = expat.ParserCreate()
                    parser.StartElementHandler = _Extent().start
                    with archive.open(name) as stream:
                        parser.ParseFile(stream)
    except ContentError:
        raise
    except (*_DAMAGE, LookupError, expat.ExpatError):
        raise ContentError("the workbook is cut short, damaged or encrypted") from None


class _Extent:
    """Follows the elements of a sheet, in either format, to the farthest cell with a value."""

    def __init__(self) -> None:
        self._restart()

    def _restart(self) -> None:
        self._row = self._column = self._height = self._width = self._cells = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._column += 1
            if address := _ADDRESS.fullmatch(attributes.get("r", "")):
                self._row, self._column = int(address[2]), 0
                for letter in address[1].upper():
                    self._column = 26 * self._column + ord(letter) - ord("A") + 1
        elif tag in ("v", "is"):
            self._filled()
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "table-row":
            self._row += int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
        elif tag in ("table-cell", "covered-table-cell"):
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.endswith(("value", "value-type", "formula")) for key in attributes):
                self._filled()
        elif tag == "table":
            self._restart()

    def _filled(self) -> None:
        self._cells += 1
        self._height, self._width = max(self._height, self._row), max(self._width, self._column)
        if self._height * self._width > _FREE_CELLS + _MAX_EMPTY_PER_CELL * self._cells:
            raise ContentError(
                f"a sheet spans {self._height:,} rows and {self._width:,} columns with few cells, "
                "which is past the size limit; clear any stray cell, or save the table as CSV"
            )
