"""Excel and OpenDocument workbooks: each sheet is a table."""

from __future__ import annotations

import copy
from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import IO, Any

from mctsp.core.extras import require
from mctsp.core.phrases import listing
from mctsp.reading.formats.sheet_cells import mended_cells
from mctsp.reading.formats.workbook_xml import Place, SheetFacts, sheet_facts
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.options import Reading, position_of
from mctsp.reading.tables.reader import read_table
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.table import table_of


def read_workbook(file: IO[bytes], zipped: bool, reading: Reading) -> list[Objective]:
    calamine = require("python_calamine", "reading a workbook")
    facts = sheet_facts(file) if zipped else {}
    if not zipped and reading.options.missing is not None:
        reading.warn("in .xls, a cell with an error cannot be told from a blank; save it as .xlsx")
    file.seek(0)
    with _damage_named():
        book = calamine.CalamineWorkbook.from_filelike(file)
    reading.read_workbook = True
    names = _chosen_sheets(book, calamine, reading)
    objectives: list[Objective] = []
    for name in names:
        own = copy.copy(reading)  # shares the lists of what has been learnt
        own.place, own.stem = f"{reading.place}, sheet {quote(name)}", name
        own.several = reading.several or len(names) > 1
        try:
            with _damage_named():
                sheet = book.get_sheet_by_name(name)
            stored_at = partial(_stored_values, file if zipped else None, name)
            cells = mended_cells(sheet, facts.get(name, SheetFacts()), stored_at)
            objectives += _read_sheet(cells, name, own)
        except ContentError as error:
            row = f", row {error.line}" if error.line else ""
            hint = "; to read only some sheets, give sheet" if len(names) > 1 else ""
            raise ContentError(f"sheet {quote(name)}{row}: {error}{hint}") from None
        if objectives:
            points = all(each.is_points for each in objectives)
            check_size_at(len(objectives), objectives[0].n, points=points)
    if not objectives:
        raise ContentError("no sheet holds numbers")
    return objectives


def _chosen_sheets(book: Any, calamine: Any, reading: Reading) -> list[str]:
    sheets = [x for x in book.sheets_metadata if x.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    chosen = []
    for key in reading.options.sheets:
        if (position := position_of(key, names)) is None:
            raise ContentError(f"sheet names {quote(key)}, but there are {listing(names, 40)}")
        chosen.append(names[position])
    if chosen:
        return chosen
    hidden = [x.name for x in sheets if x.visible != calamine.SheetVisibleEnum.Visible]
    if hidden:
        reading.warn(f"hidden sheets are left out unless sheet names them: {listing(hidden)}")
    return [name for name in names if name not in hidden]


def _stored_values(file: IO[bytes] | None, name: str, places: Container[Place]) -> dict[Place, str]:
    return sheet_facts(file, places).get(name, SheetFacts()).stored if file else {}


def _read_sheet(cells: list[list[Any]], name: str, reading: Reading) -> list[Objective]:
    table = table_of(lambda: cells)
    if not table.head:
        return []
    worded = not any(is_weight(cell) for row in table.head for cell in row.cells)
    if worded and not reading.options.sheets:
        reading.warn("it holds no numbers and is left out; give sheet to say which to read")
        return []
    return [
        replace(each, name=each.name or name, part=f"sheet {quote(name)}")
        for each in read_table(table, reading)
    ]


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic of the Rust library is no Exception
        raise ContentError(f"the workbook is damaged or encrypted ({quote(str(error))})") from None
