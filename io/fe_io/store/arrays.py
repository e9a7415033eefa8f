"""Arrays in the form that result files hold them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fe_io.series import Arrays

VTK_LINE = 3
_Array = TypeVar("_Array")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Packed:
    """Contiguous little-endian numbers, (n,) or (n, components). Text is held as places in `labels`."""

    values: NDArray[Any]
    labels: list[str] | None = None

    def unpacked(self) -> NDArray[Any]:
        return self.values if self.labels is None else np.array(self.labels, dtype=str)[self.values]


def pack(array: NDArray[Any], *, single: bool = False) -> Packed:
    values = np.asarray(array)
    if values.ndim > 2:
        values = values.reshape(len(values), -1)
    kind, size = values.dtype.kind, values.dtype.itemsize
    if kind in "USOT":
        text = np.char.decode(values, "utf-8", "replace") if kind == "S" else values.astype(object).astype(str)
        labels, codes = np.unique(text, return_inverse=True)
        return Packed(codes.reshape(values.shape).astype("<i4"), labels.tolist())
    if kind not in "biuf":
        raise TypeError(f"A result file holds real numbers and text, not {values.dtype}")
    dtype = {"b": "u1", "f": "<f4" if single or size <= 4 else "<f8"}.get(kind, f"<{kind}{size}")
    return Packed(np.ascontiguousarray(values, dtype=dtype))


def pack_all(arrays: Arrays, count: int, *, single: bool = False) -> dict[str, Packed]:
    """Pack arrays that each have `count` rows."""
    packed: dict[str, Packed] = {}
    for name, array in arrays.items():
        if len(array) != count:
            raise ValueError(f"The array {name!r} has {len(array)} rows, not {count}")
        key = _NOT_XML.sub("\ufffd", name) or "unnamed"
        while key in packed:
            key += "_"
        packed[key] = pack(array, single=single)
    return packed


def beside(kept: Mapping[str, _Array], results: Mapping[str, _Array]) -> dict[str, _Array]:
    """The mesh's own arrays, with "input_" before any name that a result has."""
    renamed = {}
    for name, array in kept.items():
        key = name
        while key in results or (key != name and key in kept):
            key = f"input_{key}"
        renamed[key] = array
    return renamed


def active_vectors(arrays: dict[str, Packed]) -> str | None:
    return next((name for name in ("displacement", "displacement_real") if name in arrays), None)
