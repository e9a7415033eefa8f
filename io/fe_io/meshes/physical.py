"""Gmsh's physical groups, where each cell carries one group number: MSH 2.2, and what meshio makes of MSH files."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fe_io.meshes.cells import SKIPPED, Cells, Ints, Members, RawMesh, by_value, spans
from fe_io.meshes.source import Source, whole_numbers

Names = Mapping[tuple[int, int], str]


def numbered_sets(dim: Ints, number: Ints, cell: Ints, names: Names) -> list[Members]:
    """Groups from rows of (dimension, signed group number, cell). Number 0 is no group."""
    sets = []
    for d in (0, 1):
        rows = np.flatnonzero((dim == d) & (number != 0))
        sets += [Members(n, names.get((d, n)), cell[rows[k]]) for n, k in by_value(np.abs(number[rows]))]
    return sets


def with_physical_groups(raw: RawMesh, physical: Ints, entity: Ints | None, names: Names) -> RawMesh:
    """Add the groups, and undo what Gmsh does to express them: a copy of a cell for each group, and turned curves."""
    cells = raw.cells
    original = np.arange(len(physical))
    if entity is not None and len(cells.nodes):
        cells = _unturned(cells, physical, entity)
        original = _originals(cells, physical, entity)
    sets = numbered_sets(cells.dim, physical, original, names)
    copies = np.flatnonzero(original != np.arange(len(original)))
    dim = cells.dim.copy()
    dim[copies] = SKIPPED
    numbers: dict[str | None, int] = {name: number for (_, number), name in names.items()}
    cell_sets = [Members(numbers.get(old.name), old.name, original[old.indices]) for old in raw.cell_sets]
    cell_data = dict(raw.cell_data)
    for name, values in raw.cell_data.items():
        if len(copies) and values.dtype.kind == "f" and len(values) == len(dim):
            # An array may give its value on any one of the copies.
            given = copies[~np.isnan(values[copies]).reshape(len(copies), -1).all(axis=1)]
            cell_data[name] = filled = values.copy()
            filled[original[given]] = np.where(
                np.isnan(values[original[given]]), values[given], values[original[given]]
            )
    return replace(raw, cells=replace(cells, dim=dim), cell_sets=sets + cell_sets, cell_data=cell_data)


def with_converted_groups(raw: RawMesh, field_data: Mapping[str, NDArray[np.generic]], source: Source) -> RawMesh:
    """Groups from the arrays that Gmsh's VTK export and meshio leave behind."""
    names = {}
    for name, values in field_data.items():
        if values.size == 2 and (pair := whole_numbers(values.ravel())) is not None:
            names[int(pair[1]), int(pair[0])] = name
    if (physical := _tags(raw, "gmsh:physical")) is not None:
        require_some_group(physical, names, source)
        return with_physical_groups(raw, physical, _tags(raw, "gmsh:geometrical"), names)
    if (physical := _tags(raw, "CellEntityIds")) is not None:
        doubtful = np.count_nonzero((physical == -1) & (raw.cells.dim == 1))
        if doubtful and (physical > 0).any():
            warning = (
                f"{doubtful:,} lines have CellEntityIds = -1 and are in no group. Gmsh also writes -1 for a curve "
                "that group 1 lists with a minus sign: if there is one, save the mesh as .msh."
            )
            raw = replace(raw, warnings=[*raw.warnings, warning])
        return with_physical_groups(raw, np.where(physical == -1, 0, physical), None, names)
    return raw


def require_some_group(physical: Ints, names: Names, source: Source) -> None:
    if names and len(physical) and not physical.any():
        raise source.error(
            "it names physical groups, but no element is in one. Gmsh drops the groups from MSH 2.2 when "
            "Mesh.SaveAll is on. Set Mesh.SaveAll = 0 and put every curve in a group, or save as MSH 4.1."
        )


def _tags(raw: RawMesh, name: str) -> Ints | None:
    values = raw.cell_data.get(name)
    return None if values is None or values.size != len(raw.cells.dim) else whole_numbers(values.ravel())


def _ends(cells: Cells, which: Ints) -> tuple[Ints, Ints]:
    start = cells.start[which]
    return cells.nodes[start], cells.nodes[start + cells.size[which] - 1]


def _run_starts(*keys: Ints) -> NDArray[np.bool_]:
    """True at each row that differs from the one before it."""
    new = np.ones(len(keys[0]), dtype=bool)
    new[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return new


def _originals(cells: Cells, physical: Ints, entity: Ints) -> Ints:
    """The first cell on the same entity and nodes as each. Cells that repeat within one group stay apart."""
    original = np.arange(len(physical))
    which = np.flatnonzero((cells.dim == 1) & (cells.size > 1) & (entity != 0))
    tail, head = _ends(cells, which)
    keys = [np.minimum(tail, head), np.maximum(tail, head), entity[which]]
    order = np.lexsort([physical[which], *keys])
    which, keys = which[order], [key[order] for key in keys]
    place = np.cumsum(_run_starts(*keys).astype(np.int64))
    rows = np.arange(len(which))
    repeat = rows - np.maximum.accumulate(np.where(_run_starts(place, physical[which]), rows, 0))
    order = np.lexsort([which, repeat, place])
    first = np.maximum.accumulate(np.where(_run_starts(place[order], repeat[order]), rows, 0))
    original[which[order]] = which[order][first]
    return original


def _unturned(cells: Cells, physical: Ints, entity: Ints) -> Cells:
    """Turn back the curves that a group lists with a minus sign, which other formats store as they were drawn.

    Gmsh turns each element of such a curve but keeps their order, so each ends where the one before it starts, and
    the nodes between them are numbered upwards, after the curve's ends. A curve of one element shows no such trace.
    """
    which = np.flatnonzero((cells.dim == 1) & (cells.size > 1) & (physical != 0) & (entity > 0))
    if len(which) == 0:
        return cells
    which = which[np.lexsort([physical[which], entity[which]])]
    tail, head = _ends(cells, which)
    new = _run_starts(entity[which], physical[which])
    first = np.flatnonzero(new)
    count = np.diff(first, append=len(which))
    last = first + count - 1
    rising = np.roll(new, 1) | (head == np.roll(head, 1) + 1)
    chained = np.logical_and.reduceat(new | ((head == np.roll(tail, 1)) & rising), first)
    turned = chained & (count > 1) & (head[first] != tail[last]) & (tail[first] > np.maximum(head[first], tail[last]))
    which = which[np.repeat(turned, count)]
    start, size = cells.start[which], cells.size[which]
    places = spans(start, size)
    nodes = cells.nodes.copy()
    nodes[places] = cells.nodes[np.repeat(2 * start + size - 1, size) - places]
    return replace(cells, nodes=nodes)
