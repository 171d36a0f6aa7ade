"""Bytes to numbered lines, and cells to labels, whatever saved the file."""

from __future__ import annotations

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain

from mctsp.core.arrays import Labels
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.text.cells import check_no_fault

Line = tuple[int, str]

MAX_LINE = 2**21  # 100 characters for each of 20,000 cells
MAX_FILLER = 2**21  # a spreadsheet may pad a table with 2**20 empty rows

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOTHING = re.compile(r"[\s,;\x1a]*$|```")
_RAW_BYTES = re.compile("[\udc80-\udcff]+")
_WESTERN_SIGNS = "\xa0\xb0\u20ac\u2013\u2019"


def decoded(content: Iterator[bytes], given: str | None) -> Iterator[str]:
    """The text of each chunk, and last what the decoder held back.

    Without a `given` encoding, bytes that are not UTF-8 are kept as surrogates: they matter only if
    they end up in a label.
    """
    start = next(content, b"")
    encoding = given or _encoding(start)
    errors = "surrogateescape" if encoding == "utf-8" and not given else "strict"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    for chunk in chain([start], content, [b""]):
        try:
            yield decoder.decode(chunk, final=not chunk).replace("\ufeff", "")
        except UnicodeError:
            other = ", or has another encoding" if given else ""
            raise ContentError(f"the {encoding} text is cut short or damaged{other}") from None


def has_raw_bytes(content: Iterator[bytes]) -> bool:
    return any(_RAW_BYTES.search(text) for text in decoded(content, None))


def lines(content: Iterator[bytes], encoding: str | None = None) -> Iterator[Line]:
    """The lines that hold something, with their numbers.

    A line far longer than MAX_LINE comes in pieces, cut at spaces, so memory stays bounded.
    """
    number, filler, rest = 0, 0, ""
    for text in chain(decoded(content, encoding), ["\n"]):
        *whole, rest = (rest + text).split("\n")
        for line in whole:
            number += 1
            if line and not _NOTHING.match(line):
                yield number, line
            elif (filler := filler + 1) > MAX_FILLER + number // 2:
                raise ContentError("the file holds millions of empty lines", number)
        if len(rest) > 2 * MAX_LINE:
            cut = max(rest.rfind(" "), rest.rfind("\t"))
            if cut <= MAX_LINE or rest[:cut].isspace():
                raise ContentError("the line is too long", number + 1)
            yield number + 1, rest[:cut]
            rest = rest[cut:]


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 > 8 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if sum(byte < 9 or 13 < byte < 26 for byte in sample) > 2 + len(sample) / 16:
        raise ContentError("not text, gzip, a workbook, .npy or .npz; save a table as CSV")
    return "utf-8"


def is_comment(line: str) -> bool:
    """A label may start with "#", as in "#1", so a comment needs a space after it."""
    return line.lstrip()[:2] in ("#", "# ", "#\t", "##", "% ", "%%")


def label(cell: str, line: int) -> str:
    """A cell as a name: trimmed, on one line, with accents composed."""
    if cell.isascii():
        return " ".join(cell.replace("\0", "").split())
    check_no_fault(cell, line)
    if _RAW_BYTES.search(cell):
        cell = _western(cell, line)
    return unicodedata.normalize("NFC", " ".join(cell.replace("\0", "").split()))


def _western(cell: str, line: int) -> str:
    """Windows-1252 where it gives a few accents in a Latin word; other code pages do not."""

    def decode(match: re.Match[str]) -> str:
        text = match[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
        in_latin_word = len(text) == 1 or (len(text) == 2 and re.search("[A-Za-z]{2}", cell))
        if in_latin_word and all(char.isalpha() or char in _WESTERN_SIGNS for char in text):
            return text
        shown = quote(cell.encode("utf-8", "surrogateescape"))
        raise ContentError(f'{shown} is in an unknown code page; give encoding, as "cp1251"', line)

    return _RAW_BYTES.sub(decode, cell)


def typed_labels(texts: Sequence[str]) -> Labels:
    """Integers if every label is written as one; "007" stays text."""
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,30}", text) for text in texts):
        return tuple(map(int, texts))
    return tuple(texts)
