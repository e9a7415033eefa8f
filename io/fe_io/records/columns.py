"""Picks the times and the values from a table."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fe_io.errors import FileError
from fe_io.records.record import Record, even_times
from fe_io.records.table import Table

_TIME = re.compile(r"(?:t|time|times|zeit|temps|tiempo|tempo|tijd|secs?|seconds)(?:_m?s(?:ec)?|\s*[(\[/].*)?", re.I)
_COUNTER = re.compile(r"|#|i|n|no\.?|nr\.?|id|index|step|sample|row|point|unnamed.*", re.IGNORECASE)
_UNIT = re.compile(r"\s*[(\[].*")


def from_table(table: Table, path: Path, dt: float | None, column: int | str | None) -> Record:
    if len(table.values) < 2:
        raise FileError(f"{path}, line {table.lines[0]}: this is the only row of numbers. A record needs two or more.")
    time = _time_column(table, dt)
    values = table.values[:, _value_column(table, path, time, column)].copy()
    warnings = list(table.warnings)
    if time is None:
        if dt is None:
            raise FileError(f"{path} has values but no column of times. Give the time step as `dt`.")
        return Record(even_times(len(values), dt, path), values, warnings=tuple(warnings))
    times = table.values[:, time].copy()
    _check_times(times, table.lines, path, dt)
    if table.names and re.search(r"[(\[_/]\s*(ms|msec|us|µs|min)\b", table.names[time]):
        warnings.append(f"{path}: the times in the column {table.names[time]!r} are not converted to seconds.")
    return Record(times, values, warnings=tuple(warnings))


def _time_column(table: Table, dt: float | None) -> int | None:
    """The first column, unless it is the only one or the header says otherwise."""
    if table.values.shape[1] == 1:
        return None
    if not table.names:
        return 0
    first = table.values[:, 0]
    rises = bool((first[1:] >= first[:-1]).all()) and first[-1] > first[0]
    named = [k for k, name in enumerate(table.names) if _TIME.fullmatch(name)]
    if named and (not rises or _is_counter(table, 0) or len(table.names[named[0]]) > 1):
        return named[0]
    return (
        None if _is_counter(table, 0) or (dt is not None and not rises and "time" not in table.names[0].lower()) else 0
    )


def _is_counter(table: Table, k: int) -> bool:
    """Whether a column only numbers the rows, as a data frame's index does."""
    if not table.names or table.values.shape[1] == 1 or not _COUNTER.fullmatch(table.names[k]):
        return False
    values = table.values[:, k]
    return values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def _value_column(table: Table, path: Path, time: int | None, column: int | str | None) -> int:
    width = table.values.shape[1]
    choices = [k for k in range(width) if k != time and not _is_counter(table, k)]
    listed = ", ".join(f"{k + 1} ({table.names[k]!r})" if table.names else str(k + 1) for k in choices[:20]) or "none"
    if column is None:
        if len(choices) != 1:
            raise FileError(f"{path} has {len(choices)} columns of values: {listed}. Choose one with `column`.")
        return choices[0]
    found = _named(table.names, column) if isinstance(column, str) else [column - 1]
    if len(found) > 1:
        raise FileError(f"{path} has {len(found)} columns named {column!r}. Give `column` as a number: {listed}.")
    if not found or not 0 <= found[0] < width:
        raise FileError(f"{path} has no column {column!r}. Its columns of values are: {listed}.")
    if found[0] == time:
        raise FileError(f"{path}: column {column!r} holds the times. Its columns of values are: {listed}.")
    return found[0]


def _named(names: list[str], wanted: str) -> list[int]:
    """The columns with this very name; failing that, in any letter case, without a unit, or with this number."""
    folded = wanted.strip().casefold()
    return (
        [k for k, name in enumerate(names) if name == wanted]
        or [k for k, name in enumerate(names) if name.casefold() == folded]
        or [k for k, name in enumerate(names) if _UNIT.sub("", name).casefold() == folded]
        or ([int(folded) - 1] if re.fullmatch(r"\d{1,9}", folded) else [])
    )


def _check_times(times: NDArray[np.float64], lines: list[int], path: Path, dt: float | None) -> None:
    back = np.flatnonzero(times[1:] < times[:-1])
    if len(back):
        k = back[0]
        raise FileError(
            f"{path}, line {lines[k + 1]}: the time goes backwards, from {times[k]:g} to {times[k + 1]:g}. Put the "
            "rows in order of time. If the file has no times, save the values as one column and give `dt`."
        )
    if times[-1] == times[0]:
        raise FileError(f"{path}: every row has the time {times[0]:g}. The first column must hold rising times.")
    if dt is None:
        return
    # Printed times are rounded, so each may be off by a part of a step; the error must not grow along the record.
    with np.errstate(over="ignore"):
        elapsed = even_times(len(times), dt, path)
        off = np.flatnonzero(np.abs(times - times[0] - elapsed) > dt * min(0.25, 1e-3 * len(times)) + 1e-5 * elapsed)
    if len(off):
        k = off[0]
        raise FileError(
            f"{path}, line {lines[k]}: the time is {times[k]:g}, but `dt` = {dt:g} gives {times[0] + elapsed[k]:g}. "
            "The file has its own times: remove `dt`."
        )
