"""What a zipped workbook's XML says and its reader does not: its size, faults and merged cells.

The reader holds the whole rectangle around a sheet's cells, so one cell in a far corner would cost
gigabytes and end the process. It also gives an error or an uncalculated formula as blank or 0.
"""

from __future__ import annotations

import posixpath
import re
import zipfile
import zlib
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from typing import IO
from xml.parsers import expat

from mctsp.reading.objective import ContentError
from mctsp.reading.streams import check_unpacked

Place = tuple[int, int]  # a row and a column, from 0

UNCALCULATED = "a formula that was never calculated; open and save the workbook in a spreadsheet"
_FREE_CELLS = 2**22
_MAX_EMPTY_PER_CELL = 64
_ADDRESS = re.compile(r"\$?([A-Za-z]+)\$?([0-9]+)")
_ERROR = re.compile(r"#[A-Z][A-Z0-9/_]*[!?]|#N/A|Err:\d+")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


@dataclass
class SheetFacts:
    faults: dict[Place, str] = field(default_factory=dict)  # what such a cell holds
    zeros: list[Place] = field(default_factory=list)  # formulas whose stored value is 0
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # in OpenDocument
    stored: dict[Place, str] = field(default_factory=dict)  # the values that were asked for


def is_workbook(file: IO[bytes]) -> bool:
    with suppress(*_DAMAGE), zipfile.ZipFile(file) as archive:
        return bool({"xl/workbook.xml", "content.xml"} & {*archive.namelist()})
    return False


def sheet_facts(file: IO[bytes], wanted: Container[Place] = ()) -> dict[str, SheetFacts]:
    """By the name of each sheet. Raises for one that is too large."""
    size, scan = file.seek(0, 2), _Scan(wanted)
    try:
        with zipfile.ZipFile(file) as archive:
            check_unpacked(sum(member.file_size for member in archive.infolist()), size)
            for member in archive.infolist():
                if member.file_size and member.filename.lower().endswith((".xml", ".xml.rels")):
                    with archive.open(member) as stream:
                        scan.parse(member.filename, stream)
    except ContentError:
        raise
    except (*_DAMAGE, LookupError, expat.ExpatError):
        raise ContentError("the workbook is cut short, damaged or encrypted") from None
    return scan.finish()


class _Scan:
    """Follows the elements of all sheets, in either format."""

    def __init__(self, wanted: Container[Place]) -> None:
        self._wanted = wanted
        self._by_name: dict[str, SheetFacts] = {}
        self._by_member: dict[str, SheetFacts] = {}
        self._links: dict[str, str] = {}  # from a sheet's name to a relationship
        self._targets: dict[str, str] = {}  # and from that to a member
        self._asks_to_calculate = self._has_results = False

    def parse(self, member: str, stream: IO[bytes]) -> None:
        self._member = member
        self._by_member[member.lower()] = self._restart()
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.buffer_text = True
        parser.ParseFile(stream)

    def finish(self) -> dict[str, SheetFacts]:
        for name, link in self._links.items():
            self._by_name[name] = self._by_member.get(self._targets.get(link, ""), SheetFacts())
        # A program that cannot calculate stores 0 for every formula, and leaves that request.
        if self._asks_to_calculate and not self._has_results:
            for facts in self._by_name.values():
                facts.faults.update(dict.fromkeys(facts.zeros, UNCALCULATED))
        return self._by_name

    def _restart(self) -> SheetFacts:
        self._row = self._column = self._height = self._width = self._cells = 0
        self._rows = self._columns = 1  # how often the present ones repeat
        self._facts, self._cell, self._text = SheetFacts(), dict[str, str](), list[str]()
        return self._facts

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._column += 1
            self._cell, self._text = attributes, []
            if address := _ADDRESS.fullmatch(attributes.get("r", "")):
                self._row, self._column = int(address[2]), 0
                for letter in address[1].upper():
                    self._column = 26 * self._column + ord(letter) - ord("A") + 1
        elif tag in ("v", "is"):
            self._filled()
            self._parser.CharacterDataHandler = self._text.append
        elif tag == "f":
            self._cell["formula"] = ""
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "table-row":
            self._rows = int(attributes.get("table:number-rows-repeated", 1))
            self._row, self._column = self._row + self._rows, 0
        elif tag in ("table-cell", "covered-table-cell"):
            self._columns = int(attributes.get("table:number-columns-repeated", 1))
            self._column += self._columns
            self._cell, self._text = attributes, []
            self._parser.CharacterDataHandler = self._text.append
            if any(key.endswith(("value", "value-type", "formula")) for key in attributes):
                self._filled()
        else:
            self._start_other(tag, attributes)

    def _start_other(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            self._by_name[attributes.get("table:name", "")] = self._restart()
        elif tag == "sheet" and self._member == "xl/workbook.xml":
            link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
            self._links[attributes.get("name", "")] = link
        elif tag == "Relationship" and self._member == "xl/_rels/workbook.xml.rels":
            target = posixpath.normpath(posixpath.join("/xl", attributes["Target"]))
            self._targets[attributes["Id"]] = target.lstrip("/").lower()
        elif tag == "calcPr":
            self._asks_to_calculate = attributes.get("fullCalcOnLoad") in ("1", "true")

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "is", "table-cell"):
            self._parser.CharacterDataHandler = None
        if tag == "c":
            self._end_excel_cell((self._row - 1, self._column - 1), "".join(self._text).strip())
        elif tag == "table-cell":
            self._end_open_cell("".join(self._text).strip())

    def _end_excel_cell(self, place: Place, value: str) -> None:
        kind = self._cell.get("t")
        if place in self._wanted:
            self._facts.stored[place] = value
        if kind == "e":
            self._facts.faults[place] = f"the error {value:.20}"
        elif "formula" in self._cell and value == "0":
            self._facts.zeros.append(place)
        elif "formula" in self._cell and value:
            self._has_results = True
        elif "formula" in self._cell and kind != "str":  # only text can be calculated as empty
            self._facts.faults[place] = UNCALCULATED

    def _end_open_cell(self, text: str) -> None:
        cell, fault = self._cell, None
        top, left = self._row - self._rows, self._column - self._columns
        spans = (cell.get(f"table:number-{side}-spanned", 1) for side in ("rows", "columns"))
        height, width = (max(int(span), 1) for span in spans)
        if height * width > 1:
            self._facts.merged.append(((top, left), (top + height - 1, left + width - 1)))
        if "table:formula" in cell:
            if cell.get("calcext:value-type") == "error" or _ERROR.fullmatch(text):
                fault = f"the error {text:.20}"
            elif not text and not any(key.endswith("value") for key in cell):
                fault = None if cell.get("office:value-type") == "string" else UNCALCULATED
        stored = cell.get("office:time-value")
        if fault or stored:
            for place in product(range(top, self._row), range(left, self._column)):
                if fault:
                    self._facts.faults[place] = fault
                elif stored and place in self._wanted:
                    self._facts.stored[place] = stored

    def _filled(self) -> None:
        self._cells += 1
        self._height, self._width = max(self._height, self._row), max(self._width, self._column)
        if self._height * self._width > _FREE_CELLS + _MAX_EMPTY_PER_CELL * self._cells:
            raise ContentError(
                f"a sheet spans {self._height:,} rows and {self._width:,} columns with few cells, "
                "which is past the size limit; clear any stray cell, or save the table as CSV"
            )
