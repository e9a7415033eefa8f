"""What every reader shares: cells and sets as the file has them, and their conversion to a `TaggedMesh`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_io.mesh import SOLID_CELLS, Group, TaggedMesh
from fe_io.meshes.source import Source

Ints = NDArray[np.int64]
Arrays = dict[str, NDArray[Any]]

# The `dim` of a cell that is left out without a warning, such as the copy of another.
SKIPPED = -1


@dataclass(frozen=True)
class Cells:
    """Cells in file order. Cell k has the next `size[k]` of `nodes`, which for a line run along the curve.

    Only cells of `dim` 0 and 1 need their nodes.
    """

    dim: Ints
    size: Ints
    nodes: Ints

    @property
    def start(self) -> Ints:
        return np.cumsum(self.size) - self.size


@dataclass(frozen=True)
class Members:
    """The indices of the cells, or of the nodes, in one group."""

    number: int | None
    name: str | None
    indices: Ints


@dataclass(frozen=True)
class RawMesh:
    """A mesh before its lines are split. `order` lists the cells, if they are not to be taken in file order."""

    points: NDArray[Any]
    cells: Cells
    cell_sets: list[Members] = field(default_factory=list)
    node_sets: list[Members] = field(default_factory=list)
    point_data: Arrays = field(default_factory=dict)
    cell_data: Arrays = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    order: Ints | None = None


class Labels:
    """Finds nodes or elements by the numbers that a file gives them."""

    def __init__(self, labels: Ints) -> None:
        self.order = np.argsort(labels, kind="stable")
        self.sorted = labels[self.order]

    def require_unique(self, what: str, source: Source) -> "Labels":
        repeated = self.sorted[1:][self.sorted[1:] == self.sorted[:-1]]
        if len(repeated):
            raise source.error(f"{what} {repeated[0]} is defined twice. Give each {what} its own number.")
        return self

    def find(self, wanted: Ints) -> Ints:
        """The index of each label, or -1."""
        count = len(self.sorted)
        if count == 0:
            return np.full(wanted.shape, -1)
        first, last = int(self.sorted[0]), int(self.sorted[-1])
        guess = np.clip(wanted, first, last) - first if last - first + 1 == count else self.sorted.searchsorted(wanted)
        place = np.minimum(guess, count - 1)
        return np.where(self.sorted[place] == wanted, self.order[place], -1)

    def nodes(self, wanted: Ints, source: Source) -> Ints:
        found = self.find(wanted)
        if (found < 0).any():
            raise source.error(
                f"an element uses node {wanted[found < 0][0]}, which the file does not define. "
                "Add the node, or save the mesh again."
            )
        return found


def join(parts: Iterable[NDArray[Any]]) -> Ints:
    """The parts end to end as integers. There may be none."""
    return np.concatenate([np.empty(0, np.int64), *parts], axis=None, dtype=np.int64, casting="unsafe")


def spans(start: Ints, count: Ints) -> Ints:
    """The ranges `start[k] : start[k] + count[k]`, end to end."""
    shift: Ints = np.repeat(start - (np.cumsum(count) - count), count)
    return shift + np.arange(len(shift))


def run_length(values: NDArray[Any], stride: int, columns: slice, most: int) -> int:
    """How many rows of `stride` values agree with the first in `columns`. The cost follows the answer, not `most`."""
    most = min(most, len(values) // stride)
    heads = values[: most * stride].reshape(most, stride)[:, columns]
    length = 1
    while length < most:
        differs = (heads[length : 4 * length + 16] != heads[0]).any(axis=1)
        if differs.any():
            return length + int(differs.argmax())
        length += len(differs)
    return length


def distinct(values: Ints) -> Ints:
    """Sorted, without repeats. Far quicker than `np.unique` on values that are nearly in order."""
    values = np.sort(values, kind="stable")
    return values[np.concatenate([[True], values[1:] != values[:-1]])] if len(values) else values


def by_value(values: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct value, with the places that hold it."""
    if len(values):
        order = np.argsort(values, kind="stable")
        for places in np.split(order, np.flatnonzero(np.diff(values[order])) + 1):
            yield int(values[places[0]]), places


def ends_outside(cells: Cells, chosen: NDArray[np.bool_]) -> Cells:
    """Put the nodes of the `chosen` lines, stored as both ends and then the inner nodes, in order along the curve."""
    which = np.flatnonzero(chosen & (cells.size > 2))
    start, size = cells.start[which], cells.size[which]
    nodes = cells.nodes.copy()
    inner = spans(start + 1, size - 2)
    nodes[inner] = cells.nodes[inner + 1]
    nodes[start + size - 1] = cells.nodes[start + 1]
    return Cells(cells.dim, cells.size, nodes)


def build(raw: RawMesh, source: Source) -> TaggedMesh:
    """Check the mesh, split its lines into two-node lines, and carry sets and arrays over. Nothing is shared."""
    cells = raw.cells
    points = _checked_points(raw.points, source)
    _check_cells(cells, len(points), source)
    order = np.arange(len(cells.dim)) if raw.order is None else raw.order
    pieces = np.where(cells.dim == 1, cells.size - 1, 0)
    first_line = np.empty_like(pieces)
    first_line[order] = np.cumsum(pieces[order]) - pieces[order]
    start = cells.start
    tails = spans(start[order], pieces[order])
    source_cell = np.repeat(order, pieces[order])

    found = [(0, members, members.indices) for members in raw.node_sets]
    for members in raw.cell_sets:
        dim = cells.dim[members.indices]
        vertices, lines = members.indices[dim == 0], members.indices[dim == 1]
        if len(vertices):
            found.append((0, members, cells.nodes[spans(start[vertices], cells.size[vertices])]))
        if len(lines):
            found.append((1, members, spans(first_line[lines], pieces[lines])))
    cell_data = _checked_arrays(raw.cell_data, len(cells.dim), "cells", source)
    point_data = _checked_arrays(raw.point_data, len(points), "points", source)
    return TaggedMesh(
        points=points,
        lines=np.column_stack([cells.nodes[tails], cells.nodes[tails + 1]]).astype(np.intp, copy=False),
        source_cell=source_cell.astype(np.intp, copy=False),
        groups=_groups(found),
        point_data={name: values.copy() for name, values in point_data.items()},
        cell_data={name: values[source_cell] for name, values in cell_data.items()},
        warnings=tuple(f"{source.name}: {text}" for text in [*raw.warnings, *_left_out(cells)]),
        name=source.name,
    )


def _checked_points(given: NDArray[Any], source: Source) -> NDArray[np.float64]:
    if given.size == 0:
        return np.empty((0, 3))
    if given.ndim != 2 or given.shape[1] > 3 or given.dtype.kind not in "fiu":
        raise source.error(f"its points have the shape {given.shape}. Each needs up to three real coordinates.")
    points = np.zeros((len(given), 3))
    with np.errstate(invalid="ignore"):
        points[:, : given.shape[1]] = given
    bad = np.flatnonzero(~np.isfinite(points).all(axis=1))
    if len(bad):
        place = ", ".join(f"{x:g}" for x in points[bad[0]])
        raise source.error(f"the node at index {bad[0]} is at ({place}). Every coordinate must be a finite number.")
    return points


def _check_cells(cells: Cells, points: int, source: Source) -> None:
    outside = cells.nodes[(cells.nodes < 0) | (cells.nodes >= points)]
    if len(outside):
        raise source.error(
            f"a cell uses the node at index {outside[0]}, but there are only {points} nodes. Save the mesh again."
        )
    short = np.flatnonzero((cells.dim == 1) & (cells.size < 2))
    if len(short):
        raise source.error(f"the line at index {short[0]} has fewer than two nodes. Remove it.")


def _checked_arrays(arrays: Mapping[str, NDArray[Any]], count: int, what: str, source: Source) -> Arrays:
    checked = {}
    for name, values in arrays.items():
        if values.ndim == 0 or len(values) != count:
            raise source.error(f"the array {name!r} has the shape {values.shape}, but there are {count} {what}.")
        if values.dtype.kind in "OS":
            values = np.char.decode(values, errors="replace") if values.dtype.kind == "S" else values.astype(str)
        elif not values.dtype.isnative:
            values = values.astype(values.dtype.newbyteorder("="))
        checked[name] = values[:, 0] if values.shape[1:] == (1,) else values
    return checked


def _groups(found: list[tuple[int, Members, Ints]]) -> tuple[Group, ...]:
    """A set with only a name joins the numbered group of that name."""
    numbers = {(dim, members.name): members.number for dim, members, _ in found if members.number is not None}
    parts: dict[tuple[int, int | None, str | None], list[Ints]] = {}
    for dim, members, indices in found:
        number = numbers.get((dim, members.name)) if members.number is None else members.number
        if len(indices):
            parts.setdefault((dim, number, members.name), []).append(indices)
    keys = sorted(parts, key=lambda key: (key[0], key[1] is None, key[1] or 0))
    return tuple(Group(*key, distinct(join(parts[key])).astype(np.intp, copy=False)) for key in keys)


def _left_out(cells: Cells) -> list[str]:
    count = np.count_nonzero(cells.dim > 1)
    if count == 0:
        return []
    were = "cell was" if count == 1 else "cells were"
    return [f"{count:,} {SOLID_CELLS} {were} left out, stiffness and mass included. Only lines are used."]
