"""Results as writers and viewers see them: a line mesh, and steps of named arrays."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = Mapping[str, NDArray[Any]]

FORCE_COMPONENTS = ("N", "Vy", "Vz", "T", "My", "Mz")
# The codes in a model's `element_type` and `section_shape` arrays are places in these lists: append only.
ELEMENT_TYPES = ("truss", "beam", "timoshenko", "spring", "rigid", "link", "custom")
SECTION_SHAPES = ("none", "rectangle", "circle", "pipe", "box", "i")


@dataclass(frozen=True, eq=False)
class Geometry:
    """The undeformed line mesh, with the arrays that are the same in every step."""

    points: NDArray[np.float64]
    lines: NDArray[np.intp]
    point_data: Arrays = field(default_factory=dict)
    cell_data: Arrays = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Frame:
    """The real arrays of one step."""

    point_data: Arrays = field(default_factory=dict)
    cell_data: Arrays = field(default_factory=dict)
    field_data: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Series:
    """Steps at rising `values`. `frame(k)` makes or reads step k on demand, so a long series is never in memory."""

    geometry: Geometry
    values: NDArray[np.float64]
    frame: Callable[[int], Frame]

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[Frame]:
        return map(self.frame, range(len(self)))


@dataclass(frozen=True, eq=False)
class Outcome:
    """All that one analysis gives.

    `summary` is its entry in summary.json, and `table` the columns of its probe file, the step column first.
    `members` has section forces at stations. `cycles` holds one animated cycle for each key K of `NAME_cycle_K`.

    `model` is the mesh of `series` with the arrays of model.vtu:

    - points: `support_fix` (6 flags), `support_spring` (6 flags), `point_mass`, and for each load that has them
      `force:NAME`, `moment:NAME` and `support_motion:NAME` (3 components, global);
    - cells: `local_x`, `local_y`, `local_z`, `element_type`, `member`, `release_start` and `release_end` (6 flags),
      `section_shape`, `section_size` (height, width, web, flange; a diameter is both height and width, and a wall both
      web and flange), `section_area`, and for each load that has one `line_load:NAME` (3 components, global);
    - on both, a 0/1 array for each group.

    `model_summary` is the `model` entry of summary.json. Beside the counts and the mass it has `up` ("z" or "y"),
    `plane`, and `groups`: a list of {"name", "number", "dim", "array"}.
    """

    name: str
    summary: Mapping[str, Any]
    series: Series
    model: Geometry
    model_summary: Mapping[str, Any]
    table: Arrays = field(default_factory=dict)
    envelope: Frame | None = None
    members: Series | None = None
    cycles: Mapping[int, Series] = field(default_factory=dict)
