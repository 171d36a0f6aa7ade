"""The text of CSV files, which spreadsheets must open as it was meant."""

import codecs
import numbers
import re
from collections.abc import Iterable

from mctsp.writing.atomic import FilePath, replacing

# The places in a text where a spreadsheet could find the start of a formula. A spreadsheet that
# assumes another separator than the comma ignores the quotes, and begins a cell at that separator.
_FORMULA_START = re.compile(
    r"^(?=[\t\r])"  # The text begins with a tab or a carriage return.
    r"|(?:^|(?<=[,;|\t\r\n]))"  # Or a cell may begin here,
    r"(?=[\s\"]*[-+=@\uff0d\uff0b\uff1d\uff20])"  # and goes on with - + = @, perhaps in full width.
)
_NEED_QUOTES = ',;|"\t\r\n'


def write_rows(file: FilePath, rows: Iterable[Iterable[object]]) -> None:
    """Writes a whole table, in which None is an empty cell."""
    content = csv_bytes(["" if cell is None else csv_cell(cell) for cell in row] for row in rows)
    with replacing(file) as stream:
        # Without a byte order mark, Excel reads the file in a legacy code page.
        if not content.isascii():
            stream.write(codecs.BOM_UTF8)
        stream.write(content)


def csv_cell(label: object) -> str:
    """The label as a CSV cell, with an apostrophe before all that could be run as a formula."""
    text = str(label)
    if not isinstance(label, numbers.Real):
        text = _FORMULA_START.sub("'", text)
    if not text or any(character in text for character in _NEED_QUOTES):
        return '"' + text.replace('"', '""') + '"'
    return text


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    text = "".join(",".join(map(str, row)) + "\r\n" for row in rows)
    return text.encode("utf-8", "backslashreplace")
