"""Writes a file whole or not at all."""

import errno
import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

FilePath = str | os.PathLike[str]

# A draft has so many random bytes in its name, so that two writers do not choose the same.
_RANDOM_BYTES = 8


def path_text(file: FilePath) -> str:
    if not isinstance(file, str | os.PathLike):
        raise TypeError(f"file must be a str or a path, not {type(file).__name__}")
    return os.fsdecode(file)


@contextmanager
def replacing(file: FilePath) -> Iterator[BinaryIO]:
    """A stream whose content becomes `file` if the block ends without an exception."""
    path = path_text(file)
    if _is_device(path):
        content = io.BytesIO()
        yield content
        with open(path, "wb") as device:
            device.write(content.getbuffer())
        return
    with _draft_for(path) as draft:
        yield draft
        draft.flush()
        os.fsync(draft.fileno())
        draft.close()  # Windows cannot rename an open file.
        with suppress(OSError):
            shutil.copymode(path, draft.name)
        os.replace(draft.name, os.path.realpath(path))


def check_writable(file: FilePath) -> None:
    """Raises the OSError that `replacing` would, and changes nothing."""
    path = path_text(file)
    if not _is_device(path):
        with _draft_for(path), suppress(FileNotFoundError):
            os.stat(path)  # This refuses a name that is too long.


def _is_device(path: str) -> bool:
    """Whether it is a pipe or a device such as /dev/null, which must not be replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextmanager
def _draft_for(path: str) -> Iterator[BinaryIO]:
    """A new file beside `path`, removed afterwards. Errors name `path`, not the draft."""
    if not path:
        raise _error(errno.ENOENT, path)
    if os.path.isdir(path) or not os.path.basename(path):
        raise _error(errno.EISDIR, path)
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise _error(errno.EACCES, path)
    # The module `tempfile` is not used, since only their owner can read its files.
    folder = os.path.dirname(os.path.realpath(path))
    name = os.path.join(folder, f".mctsp-{os.urandom(_RANDOM_BYTES).hex()}.tmp")
    try:
        with open(name, "xb") as draft:
            yield draft
    except OSError as error:
        is_about_another_file = error.filename not in (None, name)
        if error.errno is None or is_about_another_file:
            raise
        raise _error(error.errno, path) from None
    finally:
        with suppress(OSError):
            os.remove(name)


def _error(code: int, path: str) -> OSError:
    return OSError(code, os.strerror(code), path)
