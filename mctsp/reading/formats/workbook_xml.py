"""Scans a zipped workbook's XML for what calamine does not tell: sizes, faults and merged cells.

Calamine holds the whole rectangle around a sheet's cells, so one cell in a far corner would cost
gigabytes and end the process. It also gives an error or an uncalculated formula as blank or 0.
"""

from __future__ import annotations

import os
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

CellIndex = tuple[int, int]  # These are a row and a column, counted from 0.
CellRange = tuple[CellIndex, CellIndex]  # These are its first and its last cell.

UNCALCULATED = "a formula that was never calculated; open and save the workbook in a spreadsheet"
# The rectangle around a sheet's cells may have a fixed area, and some more for each filled cell.
_FREE_CELLS = 2**22
_MAX_EMPTY_PER_CELL = 64
_LETTERS = 26  # Excel numbers its columns with the letters from A to Z.
_ADDRESS = re.compile(r"\$?([A-Za-z]+)\$?([0-9]+)")
_ERROR = re.compile(r"#[A-Z][A-Z0-9/_]*[!?]|#N/A|Err:\d+")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


@dataclass
class SheetFacts:
    """What the XML says of one sheet.

    Attributes:
        faults: For each cell with an error or an uncalculated formula, a description of it.
        zeros: The cells with a formula whose stored result is 0.
        merged: The merged ranges. The scan finds only those of OpenDocument.
        stored: The raw values of the cells that were asked for.
    """

    faults: dict[CellIndex, str] = field(default_factory=dict)
    zeros: list[CellIndex] = field(default_factory=list)
    merged: list[CellRange] = field(default_factory=list)
    stored: dict[CellIndex, str] = field(default_factory=dict)


def is_workbook(file: IO[bytes]) -> bool:
    """Whether a zip archive is an Excel or OpenDocument workbook."""
    with suppress(*_DAMAGE), zipfile.ZipFile(file) as archive:
        names = archive.namelist()
        return "xl/workbook.xml" in names or "content.xml" in names
    return False


def sheet_facts(file: IO[bytes], wanted: Container[CellIndex] = ()) -> dict[str, SheetFacts]:
    """The facts by sheet name, with the raw values of the `wanted` cells.

    Raises if a sheet is too large.
    """
    file_size = file.seek(0, os.SEEK_END)
    scan = _Scan(wanted)
    try:
        with zipfile.ZipFile(file) as archive:
            check_unpacked(sum(member.file_size for member in archive.infolist()), file_size)
            for member in archive.infolist():
                is_xml = member.filename.lower().endswith((".xml", ".xml.rels"))
                if is_xml and member.file_size > 0:
                    with archive.open(member) as stream:
                        scan.parse(member.filename, stream)
    except ContentError:
        raise
    except (*_DAMAGE, LookupError, expat.ExpatError):
        raise ContentError("the workbook is cut short, damaged or encrypted") from None
    return scan.finish()


class _Scan:
    """Follows the XML elements of all sheets as they are parsed.

    Excel has an archive member for each sheet, with the elements "row" and "c". A cell holds its
    value in "v", or inline text in "is", and its formula in "f". OpenDocument has all sheets in one
    member, with the elements "table", "table-row" and "table-cell", which may state a repeat count.
    """

    def __init__(self, wanted: Container[CellIndex]) -> None:
        self._wanted = wanted
        self._facts_of_sheet: dict[str, SheetFacts] = {}
        self._facts_of_member: dict[str, SheetFacts] = {}
        # In Excel, a sheet's name leads to a relationship, and that leads to an archive member.
        self._relationship_of_sheet: dict[str, str] = {}
        self._member_of_relationship: dict[str, str] = {}
        self._asks_to_calculate = False
        self._has_formula_results = False

    def parse(self, member: str, stream: IO[bytes]) -> None:
        self._member = member
        self._facts_of_member[member.lower()] = self._begin_sheet()
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.buffer_text = True
        self._parser.ParseFile(stream)

    def finish(self) -> dict[str, SheetFacts]:
        for name, relationship in self._relationship_of_sheet.items():
            member = self._member_of_relationship.get(relationship, "")
            self._facts_of_sheet[name] = self._facts_of_member.get(member, SheetFacts())
        # A program that cannot calculate stores 0 for every formula, and asks Excel to calculate.
        if self._asks_to_calculate and not self._has_formula_results:
            for facts in self._facts_of_sheet.values():
                facts.faults.update(dict.fromkeys(facts.zeros, UNCALCULATED))
        return self._facts_of_sheet

    def _begin_sheet(self) -> SheetFacts:
        self._facts = SheetFacts()
        # The present row and column count from 1. Of a repeated one, this is the last copy.
        self._row = 0
        self._column = 0
        self._row_repeats = 1
        self._column_repeats = 1
        # These describe the rectangle around the filled cells.
        self._height = 0
        self._width = 0
        self._filled_cells = 0
        self._cell_attributes: dict[str, str] = {}
        self._cell_text: list[str] = []
        return self._facts

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        # This runs for every cell, so the elements of cells are handled here without a call.
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell_attributes = attributes
            self._cell_text = []
            address = _ADDRESS.fullmatch(attributes.get("r", ""))
            if address:
                self._row = int(address[2])
                self._column = 0
                for letter in address[1].upper():
                    self._column = _LETTERS * self._column + ord(letter) - ord("A") + 1
            else:
                self._column += 1
        elif tag in ("v", "is"):
            self._count_filled_cell()
            self._parser.CharacterDataHandler = self._cell_text.append
        elif tag == "f":
            self._cell_attributes["formula"] = ""
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._column = 0
        elif tag == "table-row":
            self._row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._row += self._row_repeats
            self._column = 0
        elif tag in ("table-cell", "covered-table-cell"):
            self._column_repeats = int(attributes.get("table:number-columns-repeated", 1))
            self._column += self._column_repeats
            self._cell_attributes = attributes
            self._cell_text = []
            self._parser.CharacterDataHandler = self._cell_text.append
            if any(key.endswith(("value", "value-type", "formula")) for key in attributes):
                self._count_filled_cell()
        else:
            self._start_other(tag, attributes)

    def _start_other(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            name = attributes.get("table:name", "")
            self._facts_of_sheet[name] = self._begin_sheet()
        elif tag == "sheet" and self._member == "xl/workbook.xml":
            name = attributes.get("name", "")
            ids = (value for key, value in attributes.items() if key.endswith(":id"))
            self._relationship_of_sheet[name] = next(ids, "")
        elif tag == "Relationship" and self._member == "xl/_rels/workbook.xml.rels":
            path = posixpath.normpath(posixpath.join("/xl", attributes["Target"]))
            self._member_of_relationship[attributes["Id"]] = path.lstrip("/").lower()
        elif tag == "calcPr":
            self._asks_to_calculate = attributes.get("fullCalcOnLoad") in ("1", "true")

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "is", "table-cell"):
            self._parser.CharacterDataHandler = None
        if tag == "c":
            self._end_excel_cell("".join(self._cell_text).strip())
        elif tag == "table-cell":
            self._end_opendocument_cell("".join(self._cell_text).strip())

    def _end_excel_cell(self, value: str) -> None:
        index = (self._row - 1, self._column - 1)
        cell_type = self._cell_attributes.get("t")
        if index in self._wanted:
            self._facts.stored[index] = value
        if cell_type == "e":
            self._facts.faults[index] = f"the error {value:.20}"
        elif "formula" in self._cell_attributes:
            if value == "0":
                self._facts.zeros.append(index)
            elif value:
                self._has_formula_results = True
            elif cell_type != "str":  # Only a formula for text can have an empty result.
                self._facts.faults[index] = UNCALCULATED

    def _end_opendocument_cell(self, text: str) -> None:
        attributes = self._cell_attributes
        top = self._row - self._row_repeats
        left = self._column - self._column_repeats
        height = max(int(attributes.get("table:number-rows-spanned", 1)), 1)
        width = max(int(attributes.get("table:number-columns-spanned", 1)), 1)
        if height > 1 or width > 1:
            bottom_right = (top + height - 1, left + width - 1)
            self._facts.merged.append(((top, left), bottom_right))

        fault = _formula_fault(attributes, text) if "table:formula" in attributes else None
        stored = attributes.get("office:time-value")
        if not fault and not stored:
            return
        for index in product(range(top, self._row), range(left, self._column)):
            if fault:
                self._facts.faults[index] = fault
            elif stored and index in self._wanted:
                self._facts.stored[index] = stored

    def _count_filled_cell(self) -> None:
        """Counts the present cell, and raises if the sheet's rectangle has become too empty."""
        self._filled_cells += 1
        self._height = max(self._height, self._row)
        self._width = max(self._width, self._column)
        if self._height * self._width > _FREE_CELLS + _MAX_EMPTY_PER_CELL * self._filled_cells:
            raise ContentError(
                f"a sheet spans {self._height:,} rows and {self._width:,} columns with few cells, "
                "which is past the size limit; clear any stray cell, or save the table as CSV"
            )


def _formula_fault(attributes: dict[str, str], text: str) -> str | None:
    """What is wrong with a formula's cell in OpenDocument, or None if it has a result."""
    if attributes.get("calcext:value-type") == "error" or _ERROR.fullmatch(text):
        return f"the error {text:.20}"
    if text or any(key.endswith("value") for key in attributes):
        return None
    if attributes.get("office:value-type") == "string":
        return None  # Only a formula for text can have an empty result.
    return UNCALCULATED
