"""Groups stored as 0/1 arrays, for formats that have no groups.

The field array `fe_groups` lists them as the bytes of a JSON text, because meshio cannot read string field data.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_io.mesh import TaggedMesh
from fe_io.meshes.cells import Arrays, Members, RawMesh
from fe_io.meshes.source import Source

INDEX = "fe_groups"


def with_group_arrays(mesh: TaggedMesh) -> tuple[Arrays, Arrays, Arrays]:
    """Point, cell and field arrays. A group's array has its label, with `_group` added while that name is taken."""
    arrays = (dict(mesh.point_data), dict(mesh.cell_data))
    index = []
    for group in mesh.groups:
        # VTK's XML writer does not escape these characters in an array's name.
        key = re.sub(r'[<&"\x00-\x1f]', "_", group.label) or "group"
        while key in arrays[group.dim]:
            key += "_group"
        flags = np.zeros(len(mesh.lines if group.dim else mesh.points), dtype=np.uint8)
        flags[group.indices] = 1
        arrays[group.dim][key] = flags
        index.append({"name": group.name, "number": group.number, "dim": group.dim, "array": key})
    fields = {INDEX: np.frombuffer(json.dumps(index).encode(), dtype=np.uint8).copy()} if index else {}
    return *arrays, fields


def with_stored_groups(raw: RawMesh, field_data: Mapping[str, NDArray[Any]], source: Source) -> RawMesh:
    """Turn the arrays that `fe_groups` lists back into groups. One that has since been removed is no group."""
    arrays = (dict(raw.point_data), dict(raw.cell_data))
    counts = (len(raw.points), len(raw.cells.dim))
    sets = (list(raw.node_sets), list(raw.cell_sets))
    for entry in _entries(field_data[INDEX], source):
        match entry:
            case {"name": str() | None as name, "number": int() | None as number, "dim": 0 | 1, "array": str(key)}:
                dim = int(entry["dim"])
                if key in arrays[dim] and arrays[dim][key].size == counts[dim]:
                    sets[dim].append(Members(number, name, np.flatnonzero(arrays[dim].pop(key))))
            case _:
                raise source.error(f"the field array {INDEX!r} is not a list of groups. Remove it.")
    return replace(raw, point_data=arrays[0], cell_data=arrays[1], node_sets=sets[0], cell_sets=sets[1])


def _entries(values: NDArray[Any], source: Source) -> list[Any]:
    try:
        return list(json.loads(values.astype(np.uint8).tobytes()))
    except (ValueError, TypeError, RecursionError):
        raise source.error(f"the field array {INDEX!r} is not a list of groups. Remove it.") from None
