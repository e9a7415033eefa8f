"""A time history, and the way that its numbers are written."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fe_io.errors import FileError

NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_NUMBER = re.compile(NUMBER)
_PYTHON = str.maketrans(",dD", ".ee")
_TOUCHING = re.compile(r"(?<=\d)(?=[-+]\d*\.\d)")


@dataclass(frozen=True, eq=False)
class Record:
    """Finite `values` at two or more `times` that never fall. A repeated time is a jump. `in_g` marks an AT2 file."""

    times: NDArray[np.float64]
    values: NDArray[np.float64]
    in_g: bool = False
    warnings: tuple[str, ...] = ()


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def words(line: str) -> list[str]:
    """Split at white space, and between fixed-width numbers that touch, such as 1.0E-01-2.0E-01."""
    return _TOUCHING.sub(" ", line).split()


def to_number(text: str, path: Path, line: int) -> float:
    """A finite number, with a decimal point or comma and an E or D exponent."""
    value = float(text.translate(_PYTHON)) if is_number(text) else math.nan
    if not math.isfinite(value):
        problem = f"{text[:40]!r} is not a finite number" if text else "a value is missing"
        hint = " Write numbers with no thousands separator." if re.fullmatch(r"[-+]?\d+([., ']\d+)+", text) else ""
        raise FileError(f"{path}, line {line}: {problem}. Correct it, or remove the row.{hint}")
    return value


def even_times(count: int, dt: float, path: Path) -> NDArray[np.float64]:
    if not math.isfinite(count * dt):
        raise FileError(f"{path}: the time step {dt:g} is too large.")
    return np.arange(count, dtype=np.float64) * dt
