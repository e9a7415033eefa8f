"""Where the errors of the file layer become input errors."""

from collections.abc import Iterator
from contextlib import contextmanager

from fe_io.errors import FileError
from fe_plugin.core.errors import InputError


@contextmanager
def file_errors(where: str = "") -> Iterator[None]:
    """Raise a `FileError` again as an `InputError`, after the case key `where` if one is given."""
    try:
        yield
    except FileError as error:
        raise InputError(f"{where}: {error}" if where else str(error)) from error
