"""The file being read: its name for messages, and the limits on what it may claim to hold."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_io.errors import FileError

MAX_ITEMS = 20_000_000


@dataclass(frozen=True)
class Source:
    name: str
    size: int = 0
    max_items: int = MAX_ITEMS

    def error(self, problem: str) -> FileError:
        return FileError(f"{self.name}: {problem}")

    def damaged(self, problem: str) -> FileError:
        return self.error(f"{problem}. The file is cut short or damaged: save it again.")

    def limit(self, count: int, what: str) -> None:
        """Refuse more than `max_items` nodes or elements."""
        if count > self.max_items:
            raise self.error(
                f"it declares {count:,} {what}, and the limit is {self.max_items:,}. "
                "If the count is right, raise `limits.elements` in the case file."
            )

    def claim(self, count: int, what: str, *, bytes_each: float = 1) -> None:
        """Refuse a header's count that is past the limit, or more than the file can hold."""
        self.limit(count, what)
        if count < 0 or count * bytes_each > self.size:
            raise self.damaged(f"it declares {count:,} {what}, which its {self.size:,} bytes cannot hold")


def parse_numbers(text: bytes, dtype: type[np.int64] | type[np.float64]) -> NDArray[Any] | None:
    """The numbers between white space in `text`, or None if it holds anything else."""
    if not text or text.isspace():
        return np.empty(0, dtype)
    with warnings.catch_warnings():
        # Before NumPy 2.3, text that is not a number only gives a warning.
        warnings.simplefilter("error", DeprecationWarning)
        try:
            return np.fromstring(text, dtype=dtype, sep=" ")
        except (ValueError, DeprecationWarning):
            return None


def whole_numbers(values: NDArray[Any]) -> NDArray[np.int64] | None:
    """`values` as integers, or None if any is not one."""
    if values.dtype.kind in "iub":
        return values.astype(np.int64, copy=False)
    if values.dtype.kind != "f" or not (np.abs(values) < 2.0**53).all():
        return None
    whole = values.astype(np.int64)
    return whole if (whole == values).all() else None
