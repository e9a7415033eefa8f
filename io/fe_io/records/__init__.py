"""Time histories from CSV files, plain columns and PEER AT2 files."""

import math
from pathlib import Path

from fe_io.errors import FileError
from fe_io.records.at2 import read_at2
from fe_io.records.columns import from_table
from fe_io.records.record import Record
from fe_io.records.table import read_table
from fe_io.text import read_text

__all__ = ["Record", "read_record"]

_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\f\v", " ")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\u200b\ufeff", "")
)


def read_record(path: Path, *, dt: float | None = None, column: int | str | None = None) -> Record:
    """Read one history.

    `dt` is the time step of a file with no times; a file that has its own must agree with it. `column` picks the
    values by header name, or by number, counted from 1 over all the file's columns.
    """
    if dt is not None and not (math.isfinite(dt) and dt > 0):
        raise FileError(f"{path}: `dt` is {dt:g}. It must be a positive number.")
    lines = read_text(path).translate(_PLAIN).split("\n")
    if isinstance(column, str):
        column = column.translate(_PLAIN)
    return read_at2(lines, path, dt, column) or from_table(read_table(lines, path, dt is not None), path, dt, column)
