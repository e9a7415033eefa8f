"""One writer to a folder. The system frees the lock of a process that is killed."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fe_io.errors import FileError

LOCK = ".fe-plugin.lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    path = folder / LOCK
    try:
        file = path.open("ab")
    except PermissionError as error:
        raise FileError(f"Cannot write in {folder}: {error.strerror}. Choose another output folder.") from error
    with file:
        if not _take(file) or not _is_at(file, path):
            raise FileError(f"Another run is writing to {folder}. Wait for it to end, or choose another output folder.")
        try:
            yield
        finally:
            if sys.platform == "win32":
                file.close()
            with suppress(OSError):
                path.unlink()


def _is_at(file: BinaryIO, path: Path) -> bool:
    """False if the last holder removed the file between our opening and locking it."""
    try:
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    except FileNotFoundError:
        return False


def _take(file: BinaryIO) -> bool:
    """A file system without locks, as on some clusters, counts as free."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP)
    return True
