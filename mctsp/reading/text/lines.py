"""Bytes to numbered lines, and cells to labels, whatever program saved the file."""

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

Line = tuple[int, str]  # the number, counted from 1, and the text

MAX_LINE = 2**21  # This allows 100 characters for each of 20,000 cells.
MAX_EMPTY_LINES = 2**21  # A spreadsheet may pad a table with 2**20 empty rows.

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BYTES_TO_TELL_ENCODING = 4096
# Text has hardly any of these. Tabs, line ends, the end-of-file mark and escapes are not listed.
_CONTROL_BYTES = frozenset((*range(9), *range(14, 26)))
# A line counts as empty if it has only separators, or is the fence of a Markdown code block.
_EMPTY_LINE = re.compile(r"[\s,;\x1a]*$|```")
_RAW_BYTES = re.compile("[\udc80-\udcff]+")  # what the error handler "surrogateescape" leaves
_WESTERN_SIGNS = "\xa0\xb0\u20ac\u2013\u2019"  # no-break space, degree, euro, dash, apostrophe
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")


def decoded(content: Iterator[bytes], given: str | None) -> Iterator[str]:
    """The text of each chunk, and last what the decoder held back.

    Without a `given` encoding, bytes that are not UTF-8 are kept as surrogates: they matter only if
    they end up in a label.
    """
    start = next(content, b"")
    encoding = given or _detect_encoding(start)
    errors = "surrogateescape" if encoding == "utf-8" and not given else "strict"
    byte_decoder = codecs.getincrementaldecoder(encoding)(errors)
    decoder = io.IncrementalNewlineDecoder(byte_decoder, translate=True)
    for chunk in chain([start], content, [b""]):
        try:
            yield decoder.decode(chunk, final=not chunk).replace("\ufeff", "")
        except UnicodeError:
            hint = ", or has another encoding" if given else ""
            raise ContentError(f"the {encoding} text is cut short or damaged{hint}") from None


def has_raw_bytes(content: Iterator[bytes]) -> bool:
    """Whether some bytes cannot be decoded unless the user gives an encoding."""
    return any(_RAW_BYTES.search(text) for text in decoded(content, None))


def lines(content: Iterator[bytes], encoding: str | None = None) -> Iterator[Line]:
    """The lines that hold something, with their numbers.

    A line far longer than MAX_LINE comes in pieces, cut at spaces, so memory stays bounded.
    """
    number = 0
    empty_count = 0
    unfinished = ""
    for text in chain(decoded(content, encoding), ["\n"]):
        *finished, unfinished = (unfinished + text).split("\n")
        for line in finished:
            number += 1
            if line and not _EMPTY_LINE.match(line):
                yield number, line
                continue
            empty_count += 1
            # A file may be double-spaced, so half of its lines are not held against it.
            if empty_count > MAX_EMPTY_LINES + number // 2:
                raise ContentError("the file holds millions of empty lines", number)
        if len(unfinished) > 2 * MAX_LINE:
            cut = max(unfinished.rfind(" "), unfinished.rfind("\t"))
            if cut <= MAX_LINE or unfinished[:cut].isspace():
                raise ContentError("the line is too long", number + 1)
            yield number + 1, unfinished[:cut]
            unfinished = unfinished[cut:]


def _detect_encoding(start: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:_BYTES_TO_TELL_ENCODING]
    # In UTF-16, each ASCII character has a zero byte, and all have it on the same side.
    even_zeros = sample[::2].count(0)
    odd_zeros = sample[1::2].count(0)
    has_many_on_one_side = max(even_zeros, odd_zeros) > len(sample) / 4
    has_few_on_the_other = min(even_zeros, odd_zeros) < len(sample) / 32
    if has_many_on_one_side and has_few_on_the_other:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    control_count = sum(byte in _CONTROL_BYTES for byte in sample)
    tolerated_count = 2 + len(sample) / 16
    if control_count > tolerated_count:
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
        cell = _as_windows_1252(cell, line)
    return unicodedata.normalize("NFC", " ".join(cell.replace("\0", "").split()))


def _as_windows_1252(cell: str, line: int) -> str:
    """The cell with its raw bytes decoded, provided that they give a few accents in a Latin word.

    Text in another code page would give long runs of accented letters, and is refused.
    """

    def decode(match: re.Match[str]) -> str:
        text = match[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
        in_latin_word = len(text) == 1 or (len(text) == 2 and re.search("[A-Za-z]{2}", cell))
        if in_latin_word and all(char.isalpha() or char in _WESTERN_SIGNS for char in text):
            return text
        shown = quote(cell.encode("utf-8", "surrogateescape"))
        raise ContentError(f'{shown} is in an unknown code page; give encoding, as "cp1251"', line)

    return _RAW_BYTES.sub(decode, cell)


def typed_labels(texts: Sequence[str]) -> Labels:
    """The labels as integers if every one is written as such, and else as text. "007" is text."""
    if all(map(_INTEGER.fullmatch, texts)):
        return tuple(map(int, texts))
    return tuple(texts)
