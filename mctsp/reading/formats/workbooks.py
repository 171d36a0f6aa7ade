"""Excel and OpenDocument workbooks: each sheet is a table."""

from __future__ import annotations

import copy
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import IO, Any, NamedTuple

from mctsp.core.extras import require
from mctsp.core.phrases import listing
from mctsp.reading.formats.sheet_cells import sheet_rows
from mctsp.reading.formats.workbook_xml import CellIndex, CellRange, SheetFacts, sheet_facts
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.options import MOST_LISTED_TITLES, position_of
from mctsp.reading.state import Reading
from mctsp.reading.tables.layouts.decision import holds_only_rules
from mctsp.reading.tables.reader import read_table
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.table import Table, table_of


class Worksheet(NamedTuple):
    """A sheet of cells, which are loaded only when they are asked for."""

    name: str
    is_visible: bool
    load_rows: Callable[[], list[list[Any]]]

    def table(self, convert: Callable[[Any], Any] | None = None) -> Table:
        """The sheet as a table. `convert` may change each value before it becomes text."""
        rows = self.load_rows()
        if convert is not None:
            rows = [list(map(convert, row)) for row in rows]
        return table_of(lambda: rows)


def worksheets(file: IO[bytes], zipped: bool) -> list[Worksheet]:
    """The workbook's sheets, except those of charts or macros. Only .xls is not `zipped`."""
    calamine = require("python_calamine", "reading a workbook")
    facts = sheet_facts(file) if zipped else {}
    file.seek(0)
    with _reporting_damage():
        book = calamine.CalamineWorkbook.from_filelike(file)

    def load_rows(name: str) -> list[list[Any]]:
        with _reporting_damage():
            sheet, merged = _sheet_and_merged_ranges(calamine, book, name)
        stored_values = partial(_stored_values, file if zipped else None, name)
        facts_of_sheet = facts.get(name, SheetFacts())
        if merged:
            facts_of_sheet = replace(facts_of_sheet, merged=merged)
        return sheet_rows(sheet, facts_of_sheet, stored_values)

    sheets = []
    for sheet in book.sheets_metadata:
        if sheet.typ == calamine.SheetTypeEnum.WorkSheet:
            is_visible = sheet.visible == calamine.SheetVisibleEnum.Visible
            sheets.append(Worksheet(sheet.name, is_visible, partial(load_rows, sheet.name)))
    return sheets


def read_workbook(file: IO[bytes], reading: Reading, zipped: bool) -> list[Objective]:
    """The objectives of the chosen sheets."""
    all_sheets = worksheets(file, zipped)
    if not zipped and reading.options.missing is not None:
        reading.warn("in .xls, a cell with an error cannot be told from a blank; save it as .xlsx")
    reading.has_read_workbook = True
    sheets = _chosen_sheets(all_sheets, reading)
    has_several_sheets = len(sheets) > 1
    objectives: list[Objective] = []
    for sheet in sheets:
        try:
            objectives += _read_sheet(sheet, _for_sheet(reading, sheet.name, has_several_sheets))
        except ContentError as error:
            row = f", row {error.line}" if error.line else ""
            hint = "; to read only some sheets, give sheet" if has_several_sheets else ""
            raise ContentError(f"sheet {quote(sheet.name)}{row}: {error}{hint}") from None
        if objectives:
            are_points = all(objective.is_points for objective in objectives)
            check_size_at(len(objectives), objectives[0].n, points=are_points)
    if not objectives:
        raise ContentError("no sheet holds numbers")
    return objectives


def _chosen_sheets(sheets: list[Worksheet], reading: Reading) -> list[Worksheet]:
    """The sheets that the user has chosen, or else all visible ones."""
    names = [sheet.name for sheet in sheets]
    chosen = []
    for key in reading.options.sheets:
        position = position_of(key, names)
        if position is None:
            known = listing(names, MOST_LISTED_TITLES)
            raise ContentError(f"sheet names {quote(key)}, but there are {known}")
        chosen.append(sheets[position])
    if chosen:
        return chosen
    hidden = [sheet.name for sheet in sheets if not sheet.is_visible]
    if hidden:
        reading.warn(f"hidden sheets are left out unless sheet names them: {listing(hidden)}")
    return [sheet for sheet in sheets if sheet.is_visible]


def _for_sheet(reading: Reading, name: str, has_several_sheets: bool) -> Reading:
    """A `Reading` that names this sheet, and still records into the lists of the whole call."""
    sheet_reading = copy.copy(reading)
    sheet_reading.place = f"{reading.place}, sheet {quote(name)}"
    sheet_reading.default_name = name
    sheet_reading.has_other_tables = reading.has_other_tables or has_several_sheets
    return sheet_reading


def _sheet_and_merged_ranges(
    calamine: ModuleType, book: Any, name: str
) -> tuple[Any, list[CellRange] | None]:
    """The ranges are None for OpenDocument, where calamine does not read them."""
    # From version 0.12 on, calamine has to be asked for the ranges. Before, it cannot be.
    if not hasattr(calamine, "MergedCellsNotSupported"):
        sheet = book.get_sheet_by_name(name)
        return sheet, sheet.merged_cell_ranges
    try:
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
    except calamine.MergedCellsNotSupported:
        return book.get_sheet_by_name(name, load_merged_cells=False), None
    return sheet, sheet.merged_cell_ranges


def _stored_values(
    zipped_file: IO[bytes] | None, name: str, cells: Container[CellIndex]
) -> dict[CellIndex, str]:
    """The raw values of some cells of a sheet, which only a zipped workbook can tell."""
    if zipped_file is None:
        return {}
    return sheet_facts(zipped_file, cells).get(name, SheetFacts()).stored


def _read_sheet(sheet: Worksheet, reading: Reading) -> list[Objective]:
    table = sheet.table()
    if not table.head:
        return []
    if reading.has_other_tables and holds_only_rules(table, sheet.name, reading):
        return []
    has_numbers = any(is_weight(cell) for row in table.head for cell in row.cells)
    if not has_numbers and not reading.options.sheets:
        reading.warn("it holds no numbers and is left out; give sheet to say which to read")
        return []
    return [
        replace(objective, name=objective.name or sheet.name, part=f"sheet {quote(sheet.name)}")
        for objective in read_table(table, reading)
    ]


@contextmanager
def _reporting_damage() -> Iterator[None]:
    """Turns whatever calamine raises for a bad file into a `ContentError`."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError, Warning):
        raise
    except BaseException as error:  # A panic in the Rust library is not an Exception.
        raise ContentError(f"the workbook is damaged or encrypted ({quote(str(error))})") from None
