"""Nodes and elements of MSH 2."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_io.meshes.cells import Cells, Ints, Labels, ends_outside, run_length, spans
from fe_io.meshes.msh_sections import WHOLE_MESH, Layout, Numbers, counted, element_shape, element_shapes
from fe_io.meshes.source import Source


def read_nodes(bodies: Mapping[str, bytes], layout: Layout, source: Source) -> tuple[Ints, NDArray[np.float64]]:
    count, body = counted("Nodes", bodies["Nodes"], source)
    source.claim(count, "nodes", bytes_each=8)
    numbers = Numbers("Nodes", body, layout, source)
    tags, points = numbers.tagged_rows(count, 3)
    numbers.finish()
    return numbers.whole([tags]), points


def read_elements(body: bytes, nodes: Labels, layout: Layout, source: Source) -> tuple[Cells, Ints, Ints, Ints | None]:
    """The cells, and each one's number, physical group and entity. Entities are None if some cell has none."""
    count, body = counted("Elements", body, source)
    source.claim(count, "elements", bytes_each=8)
    numbers = Numbers("Elements", body, layout, source, whole=True)
    values = np.frombuffer(body, layout.order + "i4", len(body) // 4) if layout.binary else numbers.values
    row, kind, tag_count, end = _find_rows(values, count, layout.binary, source)
    numbers.skip("i", end)
    numbers.finish()

    first_tag = row + (1 if layout.binary else 3)
    if count and (tag_count > 3).all():
        _require_all_partitions(values[first_tag + 2], values[first_tag + 3], source)
    dim, size = element_shapes(kind)
    size[dim > 1] = 0
    used = nodes.nodes(values[spans(first_tag + tag_count, size)].astype(np.int64), source)
    physical = np.where(tag_count > 0, values[first_tag], 0).astype(np.int64)
    entity = values[first_tag + 1].astype(np.int64) if (tag_count > 1).all() else None
    return ends_outside(Cells(dim, size, used), dim == 1), values[row].astype(np.int64), physical, entity


def _require_all_partitions(shares: NDArray[Any], partition: NDArray[Any], source: Source) -> None:
    """Gmsh saves partition k of several as NAME_k.msh, and tags every element with it."""
    only = int(partition[0])
    if (shares > 0).all() and (partition == only).all() and (only > 1 or source.name.lower().endswith("_1.msh")):
        raise source.error(f"it holds only partition {only} of a mesh. {WHOLE_MESH}")


def _find_rows(values: NDArray[Any], count: int, binary: bool, source: Source) -> tuple[Ints, Ints, Ints, int]:
    """Where each element's number is in `values`, its type and its count of tags; and where the last one ends.

    A text row starts "number, type, tags". In binary, "type, rows, tags" heads a block, which in Gmsh's files is
    a single row. Either way, rows of one shape are taken as a run.
    """
    runs = []
    at = found = 0
    while found < count:
        if at + 3 > len(values):
            raise source.damaged("$Elements holds less than its header declares")
        a, b, tags = values[at : at + 3].tolist()
        kind, rows = (a, b) if binary else (b, 1)
        width = (1 if binary else 3) + tags + element_shape(kind, source)[1]
        header = 3 if binary else 0
        if tags < 0 or not 0 <= rows <= count - found or at + header + rows * width > len(values):
            raise source.damaged("$Elements does not match its header")
        stride, length = width, header + rows * width
        if rows == 1:
            stride = length
            rows = run_length(values[at:], stride, slice(0 if binary else 1, 3), count - found)
            length = rows * stride
        runs.append((at + header, stride, rows, kind, tags))
        at += length
        found += rows
    first, strides, sizes, kinds, tag_counts = np.array(runs, dtype=np.int64).reshape(-1, 5).T
    row = np.repeat(first, sizes) + np.repeat(strides, sizes) * spans(np.zeros_like(sizes), sizes)
    return row, np.repeat(kinds, sizes), np.repeat(tag_counts, sizes), at
