"""The bytes of a file, unpacked if it is gzipped, within a size limit."""

from __future__ import annotations

import gzip
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from mctsp.reading.objective import ContentError

CHUNK = 2**20
GZIP_MAGIC = b"\x1f\x8b"
ZIP_MAGIC = b"PK\x03\x04"
# Data may unpack to FREE_BYTES, or to MAX_RATIO times its packed size. A limit in bytes alone would
# have to admit 10^9 weights, and so any decompression bomb. Real weights shrink less than 20 times,
# whereas deflate can reach about 1,030.
FREE_BYTES = 2**28
MAX_RATIO = 200
_MEBIBYTE = 2**20
_START_BYTES = 4096  # So many bytes are enough to tell a file's format.
_LOOK_AHEAD = 2 * CHUNK  # In so many packed bytes, a bomb passes the limit.


def check_unpacked(unpacked: int, packed: int) -> None:
    """Raises if `packed` bytes unpack to so many that the file may be a decompression bomb."""
    if unpacked > max(FREE_BYTES, MAX_RATIO * packed):
        raise ContentError(
            f"unpacks past the size limit ({FREE_BYTES // _MEBIBYTE} MiB or {MAX_RATIO} times the "
            "packed size, whichever is more); if the file is genuine, store it uncompressed"
        )


@contextmanager
def open_seekable(path: str) -> Iterator[IO[bytes]]:
    """Opens a file for repeated reading. A pipe is copied to a temporary file first."""
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open(path, "rb"))
        if not file.seekable():
            pipe = file
            file = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
        yield file


def chunks(file: IO[bytes]) -> Iterator[bytes]:
    """The unpacked content from its start.

    Each iterator keeps its own position, so several may be in use on one file.
    """
    file.seek(0)
    is_gzipped = file.read(len(GZIP_MAGIC)) == GZIP_MAGIC
    file.seek(0)
    stream = gzip.GzipFile(fileobj=file, mode="rb") if is_gzipped else file
    position = 0
    unpacked = 0
    while True:
        file.seek(position)
        try:
            chunk = stream.read(CHUNK)
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise ContentError(f"the gzip data is cut short or damaged ({error})") from None
        if not chunk:
            return
        position = file.tell()
        unpacked += len(chunk)
        check_unpacked(unpacked, position)
        yield chunk


def first_bytes(file: IO[bytes]) -> bytes:
    """The start of the unpacked content."""
    content = chunks(file)
    first_chunk = next(content, b"")
    # Unpacking ahead, and keeping nothing, finds a bomb before a parser can fill memory with it.
    while file.tell() < _LOOK_AHEAD:
        if not next(content, b""):
            break
    return first_chunk[:_START_BYTES]
