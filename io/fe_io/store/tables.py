"""CSV files that keep every digit and that a spreadsheet never runs as a formula."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_io.errors import FileError
from fe_io.series import Arrays
from fe_io.store.files import replacing

Column = Sequence[Any] | NDArray[Any]

_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r\n])")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_ROWS_AT_ONCE = 4096


def write_table(path: Path, columns: Mapping[str, Column]) -> None:
    """Replace `path` with a CSV file. Text that would start a formula gets an apostrophe; None is an empty cell."""
    lengths = {len(column) for column in columns.values()}
    if len(lengths) > 1:
        raise ValueError(f"The columns of {path.name} differ in length: {sorted(lengths)}")
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(",".join(map(_text, columns)) + "\n")
        for start in range(0, max(lengths, default=0), _ROWS_AT_ONCE):
            cells = [_cells(column[start : start + _ROWS_AT_ONCE]) for column in columns.values()]
            file.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")


def _cells(column: Column) -> Iterator[str]:
    if isinstance(column, np.ndarray) and column.dtype.kind in "fiu":
        return map(repr, column.tolist())
    return map(_cell, column)


def _cell(value: Any) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None:
        return ""
    text = str(value)
    return text if isinstance(value, int | float) or _NUMBER.fullmatch(text) else _text(text)


def _text(text: str) -> str:
    """Semicolons and tabs are quoted too, as spreadsheets in some locales split cells there."""
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def read_table(path: Path) -> Arrays:
    """The columns of a table of numbers that `write_table` wrote."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header = next(csv.reader(file))
            rows = file.readlines()
        values = np.loadtxt(rows, delimiter=",", ndmin=2) if rows else np.empty((0, len(header)))
        names = [name[1:] if name.startswith("'") and _FORMULA.match(name) else name for name in header]
        return dict(zip(names, values.T, strict=True))
    except (OSError, ValueError, StopIteration, csv.Error) as error:
        raise FileError(f"Cannot read the table {path}: {error}. Run the case again.") from error
