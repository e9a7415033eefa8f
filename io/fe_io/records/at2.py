"""PEER AT2 records: free text, a line with the count and the time step, then the values row by row."""

import math
import re
from pathlib import Path

import numpy as np

from fe_io.errors import FileError
from fe_io.records.record import NUMBER, Record, even_times, is_number, to_number, words

_HEADERS = (
    re.compile(rf"\bNPTS\s*[=:]\s*(?P<count>\d{{1,18}})[\s,;]*DT\s*[=:]\s*(?P<dt>{NUMBER})", re.IGNORECASE),
    re.compile(rf"^\s*(?P<count>\d{{1,18}})[\s,;]+(?P<dt>{NUMBER})[\s,;]+NPTS[\s,;]+DT", re.IGNORECASE),
    re.compile(rf"^\s*(?P<count>\d{{1,18}}) points at equal spacing of (?P<dt>{NUMBER}) *sec", re.IGNORECASE),
)
_UNITS = re.compile(r"\bUNITS\s+(?:OF|ARE)\s+\(?([A-Z][A-Z/^*\d]*)", re.IGNORECASE)
_LONGEST_HEADER = 200


def read_at2(lines: list[str], path: Path, dt: float | None, column: int | str | None) -> Record | None:
    """The record, or None if the file is not in this layout."""
    named = path.suffix.lower() == ".at2"
    header = _find_header(lines, named)
    if header is None:
        if named:
            raise FileError(
                f"{path}: an AT2 file needs a line such as 'NPTS= 4000, DT= .0100 SEC' above its values. "
                "Add it, or rename the file to .txt if it holds plain columns."
            )
        return None
    line, match = header
    count, step = int(match["count"]), to_number(match["dt"].rstrip(","), path, line)
    if step <= 0 or count < 2:
        raise FileError(f"{path}, line {line}: a record needs a positive DT and an NPTS of 2 or more.")
    if dt is not None and not math.isclose(dt, step, rel_tol=1e-6):
        raise FileError(f"{path}, line {line}: the file's time step is {step:g}, but `dt` is {dt:g}. Remove `dt`.")
    if column is not None:
        raise FileError(f"{path}: an AT2 file holds one history, so it has no column {column!r}. Remove `column`.")
    values, last = _values(lines, line, path)
    if len(values) != count:
        raise FileError(
            f"{path}, line {line}: NPTS is {count}, but the file holds {len(values)} values, up to line {last}. "
            "Get the whole record again, or correct NPTS."
        )
    units = _UNITS.search("\n".join(lines[:line]))
    times = even_times(count, step, path)
    if units and units[1].upper() not in ("G", "GS"):
        return Record(times, np.array(values), False, (f"{path}: its values are in {units[1]}, and not converted.",))
    return Record(times, np.array(values), True)


def _find_header(lines: list[str], named: bool) -> tuple[int, re.Match[str]] | None:
    """The header and its line number. In a file with another suffix, a comment is no header."""
    for pattern in _HEADERS:
        for number, line in enumerate(lines[:_LONGEST_HEADER], 1):
            if (match := pattern.search(line[:500])) and (named or not line.lstrip().startswith(("#", "%", "!", "//"))):
                return number, match
    return None


def _values(lines: list[str], header: int, path: Path) -> tuple[list[float], int]:
    """The values below the header, and the last line that has any. Text may come before them and after them."""
    rows = [(number, _fields(line)) for number, line in enumerate(lines[header:], header + 1)]
    rows = [(number, fields) for number, fields in rows if fields and not fields[0].startswith("#")]
    numeric = [k for k, (_, fields) in enumerate(rows) if 2 * sum(map(is_number, fields)) >= len(fields)]
    if not numeric:
        return [], header
    rows = rows[numeric[0] : numeric[-1] + 1]
    return [to_number(field, path, number) for number, fields in rows for field in fields], rows[-1][0]


def _fields(line: str) -> list[str]:
    return words(re.sub("[,;]" if "." in line else ";", " ", line))
