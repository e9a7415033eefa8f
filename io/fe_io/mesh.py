"""A line mesh with its groups and arrays, whatever file it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

SOLID_CELLS = "surface or volume"  # in the warning that such cells were left out


@dataclass(frozen=True, eq=False)
class Group:
    """A named or numbered set of nodes (`dim` 0) or lines (`dim` 1). `indices` are sorted and unique."""

    dim: int
    number: int | None
    name: str | None
    indices: NDArray[np.intp]

    @property
    def label(self) -> str:
        return self.name if self.name is not None else str(self.number)


@dataclass(frozen=True, eq=False)
class TaggedMesh:
    """Two-node lines in file order, and every node of the file, used or not.

    `cell_data` has a row for each line, and `point_data` one for each point; both hold numbers or strings.
    `source_cell` is each line's index among the file's cells. `warnings` say what the reader left out or doubts.
    `name` is how messages refer to the mesh.
    """

    points: NDArray[np.float64]
    lines: NDArray[np.intp]
    source_cell: NDArray[np.intp]
    groups: tuple[Group, ...] = ()
    point_data: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    cell_data: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    name: str = "the mesh"
