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
# A limit in bytes alone would have to let 10^9 weights through, and with them any bomb. Real
# weights pack less than 20 to 1, and deflate cannot pass about 1,030 to 1.
FREE_BYTES = 2**28
MAX_RATIO = 200


def check_unpacked(unpacked: int, packed: int) -> None:
    if unpacked > max(FREE_BYTES, MAX_RATIO * packed):
        raise ContentError(
            f"unpacks past the size limit ({FREE_BYTES >> 20} MiB or {MAX_RATIO} times the packed "
            "size, whichever is more); if the file is genuine, store it uncompressed"
        )


@contextmanager
def open_seekable(path: str) -> Iterator[IO[bytes]]:
    """Open a file for repeated reading; a pipe is copied to a temporary file first."""
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open(path, "rb"))
        if not file.seekable():
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
        yield file


def chunks(file: IO[bytes]) -> Iterator[bytes]:
    """The content from its start. Several of these may be in use on one file."""
    file.seek(0)
    packed = file.read(2) == b"\x1f\x8b"
    file.seek(0)
    stream = gzip.GzipFile(fileobj=file, mode="rb") if packed else file
    position = unpacked = 0
    while True:
        file.seek(position)
        try:
            chunk = stream.read(CHUNK)
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise ContentError(f"the gzip data is cut short or damaged ({error})") from None
        if not chunk:
            return
        position, unpacked = file.tell(), unpacked + len(chunk)
        check_unpacked(unpacked, position)
        yield chunk


def first_bytes(file: IO[bytes]) -> bytes:
    """The start of the content. Unpacks ahead, keeping nothing, to find a bomb before parsing."""
    content = chunks(file)
    start = next(content, b"")
    while file.tell() < 2 * CHUNK and next(content, b""):
        pass
    return start[:4096]
