"""Rows of numbers in a text file: finds the separator, the decimal mark, the header and the first row."""

import csv
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fe_io.errors import FileError
from fe_io.records.record import is_number, to_number, words

Row = tuple[int, str]

# A spreadsheet's error value, such as #N/A, is a bad number and not a comment.
_COMMENT = re.compile(r"^\s*(?:%|!|//|#(?!N/A|NV\b|[A-Z/0]+[!?]|##+\s*[,;\t]\s*[-+.\d]))")
_LATE_COMMENT = re.compile(r"(?<=[\d\"])\s+(?:# |#[a-z]|//|! ).*")
_STARTS_WITH_NUMBER = re.compile(r"[\s,;|\"']*[-+]?(?:[.,]?\d|(?:nan|inf|infinity)\b)", re.IGNORECASE)
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)|#\S+", re.IGNORECASE)
_SPACE = " "


@dataclass(frozen=True)
class Table:
    """`values` has a row for each of `lines`. `names` is empty, or has one name for each column."""

    values: NDArray[np.float64]
    lines: list[int]
    names: list[str]
    warnings: list[str]


def read_table(lines: list[str], path: Path, has_dt: bool) -> Table:
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip(' \t,;|"')]
    rows = [(number, _LATE_COMMENT.sub("", line)) for number, line in filled if not _COMMENT.match(line)]
    rows, warnings = _without_notes(rows, path)
    first, separator = _first_row(rows, path)
    titles, rows = rows[:first], rows[first:]
    cut = dict(titles)
    above = [cut.get(number, line) for number, line in filled if number < rows[0][0]]
    while not re.search(r"\d", rows[-1][1]) and re.match(r"\W*(end|eof)\b", rows[-1][1], re.IGNORECASE):
        rows.pop()
    if separator == "," and _is_one_column(rows, titles, has_dt):
        separator = _SPACE
        warnings.append(f"{path}: it was read as one column with decimal commas.")
    elif separator == _SPACE and _is_tab_separated(rows):
        separator = "\t"
    fields = [_split(line, separator) for _, line in rows]
    used = _used_columns(fields, rows, path)
    if titles:
        warnings += _check_title(titles, separator, len(used), path)
    _check_decimal_marks(fields, rows, separator, path)
    numbers = [number for number, _ in rows]
    values = [to_number(row[k], path, number) for number, row in zip(numbers, fields, strict=True) for k in used]
    if len(used) == 1 and len({b - a for a, b in pairwise(numbers)}) > 1:
        gap = next(a + 1 for a, b in pairwise(numbers) if b > a + 1)
        warnings.append(f"{path}, line {gap}: a row with no value was skipped, and does not count as a time step.")
    return Table(np.reshape(values, (-1, len(used))), numbers, _names(above, separator, used), warnings)


def _without_notes(rows: list[Row], path: Path) -> tuple[list[Row], list[str]]:
    """Cut off the last columns, if they have a name in the header and no number in any row."""
    first = next((k for k, (_, line) in enumerate(rows) if _STARTS_WITH_NUMBER.match(line)), 0)
    if first == 0 or not any(re.search(r"[^-+.,;eEdD\d\s\"]", line) for _, line in rows[first:]):
        return rows, []
    for mark in ";\t,":
        header, *body = (_split(line, mark) for _, line in rows[first - 1 :])
        width = 1 + max(
            (k for row in body for k, field in enumerate(row) if _STARTS_WITH_NUMBER.match(field)), default=0
        )
        if 1 < width < len(header) and all(len(row) <= len(header) for row in body):
            kept = [mark.join(f'"{field}"' for field in row[:width]) for row in (header, *body)]
            cut = list(zip((number for number, _ in rows[first - 1 :]), kept, strict=True))
            return rows[: first - 1] + cut, [f"{path}: the column {header[width]!r} has no numbers, and is not used."]
    return rows, []


def _split(line: str, separator: str) -> list[str]:
    """The fields of a line, without quotes and without empty fields at its end."""
    if separator == _SPACE:
        fields = words(line.replace('"', " "))
    elif '"' in line and len(line) < csv.field_size_limit():
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        fields = line.split(separator)
    fields = [field.strip().strip("'") for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _is_numeric(fields: list[str]) -> bool:
    return any(fields) and all(not field or is_number(field) or _NOT_FINITE.fullmatch(field) for field in fields)


def _separator(line: str) -> str | None:
    """What separates the fields of a line of numbers, or None if it is not one."""
    spaced = _split(line, _SPACE)
    loose_comma = any(field.startswith(",") or field.endswith(",") for field in spaced)
    if _is_numeric(spaced) and not loose_comma and (len(spaced) > 1 or "," not in line or '"' in line):
        return _SPACE
    return next((mark for mark in ";|," if mark in line and _is_numeric(_split(line, mark))), None)


def _first_row(rows: list[Row], path: Path) -> tuple[int, str]:
    for k, (_, line) in enumerate(rows):
        if separator := _separator(line):
            if separator == _SPACE and len(_split(line, _SPACE)) == 1:
                # A first row of "0" says nothing about the rows of "0,5" below it.
                separator = "," if any(_separator(text) == "," for _, text in rows[k:]) else _SPACE
            return k, separator
    for number, line in reversed(rows[:2] if len(rows) < 3 else rows[len(rows) // 2 :][:1]):
        if re.search(r"\d", line):
            raise FileError(
                f"{path}, line {number}: {line.strip()[:60]!r} is not a row of numbers, and no other line is. "
                "Keep only plain numbers: times in seconds rather than dates, and no units or thousands separators."
            )
    raise FileError(f"{path} has no rows of numbers. A record needs a time and a value in each row.")


def _is_one_column(rows: list[Row], titles: list[Row], has_dt: bool) -> bool:
    """Whether rows such as "0,25" are single numbers with a decimal comma, rather than a time and a value."""
    matches = [re.fullmatch(r'\s*"?([-+]?\d{1,18})(?:,(\d+(?:[eEdD][-+]?\d+)?))?"?\s*', line) for _, line in rows]
    pairs = [match.groups("") for match in matches if match]
    if len(pairs) < len(rows) or (titles and len(_split(titles[-1][1], ",")) == 2):
        return False
    if any(whole == "-0" or re.match(r"0\d", fraction) for whole, fraction in pairs):
        return True
    times = [int(whole) for whole, _ in pairs]
    return times[0] == times[-1] or (has_dt and times != sorted(times))


def _is_tab_separated(rows: list[Row]) -> bool:
    """Whether each tab ends a field, so that two in a row mark an empty cell rather than line columns up."""
    tabs = {line.count("\t") for _, line in rows}
    return len(tabs) == 1 and tabs != {0} and _is_numeric(_split(rows[0][1], "\t"))


def _used_columns(fields: list[list[str]], rows: list[Row], path: Path) -> list[int]:
    """The columns that are not empty throughout."""
    width = len(fields[0])
    for row, (number, line) in zip(fields, rows, strict=True):
        if len(row) != width:
            raise FileError(
                f"{path}, line {number}: {line.strip()[:60]!r} does not have the {width} column{'s' * (width != 1)} "
                f"of line {rows[0][0]}. Correct the row, or put # before a line that is not data."
            )
    return [k for k in range(width) if any(row[k] for row in fields)]


def _check_title(titles: list[Row], separator: str, width: int, path: Path) -> list[str]:
    """Refuse to take a damaged first row for a title, and warn where the line could be either."""
    number, line = titles[-1]
    fields = [field for field in _split(line, separator) if field]
    numeric = sum(map(is_number, fields))
    wordless = not re.search(r"[^\W\d]{3}", line)
    like_a_row = numeric > 0 and len(fields) <= width + 1 <= 2 * numeric + 1 and width > 1
    all_have_digits = all(re.search(r"\d", field) for field in fields)
    place = f"{path}, line {number}: {line.strip()[:60]!r}"
    header = _split(titles[-2][1], separator) if len(titles) > 1 else []
    below_header = len(header) == len(fields) == width and not any(map(is_number, header))
    damaged = like_a_row and (below_header or (wordless and all_have_digits))
    if damaged or (_STARTS_WITH_NUMBER.match(line) and (wordless or like_a_row)):
        raise FileError(f"{place} is not a row of numbers like those below. Correct it, or put # before a title.")
    return [f"{place} was taken as a title, not as data."] if like_a_row and len(fields) == width else []


def _check_decimal_marks(fields: list[list[str]], rows: list[Row], separator: str, path: Path) -> None:
    """Refuse commas and points that may be thousands separators."""
    cells = [(number, field) for (number, _), row in zip(rows, fields, strict=True) for field in row]
    commas = [(number, field) for number, field in cells if "," in field and is_number(field)]
    if not commas:
        return
    line, comma = commas[0]
    for number, field in cells:
        if "." in field and is_number(field):
            raise FileError(
                f"{path}: line {line} has {comma!r} and line {number} has {field!r}. "
                "Use one decimal mark throughout, and no thousands separator."
            )
    if separator != ";" and all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", field) for _, field in commas):
        raise FileError(
            f"{path}, line {line}: the comma in {comma!r} may be a decimal mark or a thousands separator. "
            "Write decimal points, and no thousands separator."
        )


def _names(above: list[str], separator: str, used: list[int]) -> list[str]:
    """The column names: the nearest line above the numbers, a comment or not, that has one for each column."""
    found: list[str] = []
    for line in reversed(above[-3:]):
        names = _header_fields(_COMMENT.sub("", line), separator, used)
        units = found and all(re.fullmatch(r"[(\[].*[)\]]|m?s|secs?|-|", name, re.IGNORECASE) for name in found[:1])
        if names and not found:
            found = names
        elif names and units and found[0] and names[0]:
            return [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(names, found, strict=True)]
    return found


def _header_fields(line: str, separator: str, used: list[int]) -> list[str]:
    if separator != _SPACE:
        fields = _split(line, separator)
        if len(fields) == used[-1] + 1:
            return [fields[k] for k in used]
    for pattern in (r"[^\t]+", r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', r"\S+(?: \S+)*", r"\S+", r"[^,;]+"):
        fields = [field.strip().strip('"') for field in re.findall(pattern, line.strip())]
        if len(fields) == len(used):
            return fields
    return []
