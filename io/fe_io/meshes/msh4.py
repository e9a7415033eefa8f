"""Entities, nodes and elements of MSH 4.1, and of MSH 4.0 as text."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fe_io.meshes.cells import SKIPPED, Cells, Ints, Labels, Members, RawMesh, by_value, ends_outside, spans
from fe_io.meshes.msh_sections import WHOLE_MESH, Layout, Numbers, element_shape, element_shapes
from fe_io.meshes.physical import Names
from fe_io.meshes.source import Source


@dataclass(frozen=True, slots=True)
class _Entity:
    """A point or a curve. `parent` is the (dimension, tag) of the entity that it is a partition of, or its own."""

    groups: list[int]
    parent: tuple[int, int]


def read_nodes(bodies: Mapping[str, bytes], layout: Layout, source: Source) -> tuple[Ints, NDArray[np.float64]]:
    numbers = Numbers("Nodes", bodies["Nodes"], layout, source)
    blocks, total = _header(numbers, "nodes")
    tags, points = [], [np.empty((0, 3))]
    for _ in range(blocks):
        dim, _, parametric, count = _block(numbers)
        width = 3 + (dim if parametric else 0)
        if layout.version < 4.1:
            block_tags, rows = numbers.tagged_rows(count, width)
        else:
            block_tags, rows = numbers.array("s", count), numbers.array("d", count * width).reshape(count, width)
        tags.append(block_tags)
        points.append(rows[:, :3])
    labels = numbers.whole(tags)
    _finish(numbers, len(labels), total)
    return labels, np.concatenate(points)


def read_mesh(
    bodies: Mapping[str, bytes],
    points: NDArray[np.float64],
    nodes: Labels,
    names: Names,
    layout: Layout,
    source: Source,
) -> tuple[RawMesh, Ints]:
    """The mesh with its groups, and the number of each element."""
    entities = _read_entities(bodies, layout, source)
    partitioned = "PartitionedEntities" in bodies
    numbers = Numbers("Elements", bodies["Elements"], layout, source, whole=True)
    blocks, total = _header(numbers, "elements")
    heads, rows, saved = [], [], set()
    memberships: list[tuple[int, int, int]] = []
    for block in range(blocks):
        dim, tag, kind, count = _block(numbers)
        rows.append(numbers.array("s", count * (1 + element_shape(kind, source)[1])))
        saved.add((dim, tag))
        entity = entities.get((dim, tag))
        parent = entity.parent if entity else (dim, tag)
        seam = parent[0] != dim
        heads.append((kind, count, seam, parent[1]))
        if entity and not seam:
            memberships += [(dim, abs(group), block) for group in entity.groups]
    kinds, counts, seams, parents = _table(heads, 4, source).T
    _finish(numbers, int(counts.sum()), total)

    if partitioned:
        _require_all_partitions(entities, saved, source)
    values = numbers.whole(rows)
    dims, size = element_shapes(np.repeat(kinds, counts))
    row = np.cumsum(size + 1) - size - 1
    dims[np.repeat(seams == 1, counts)] = SKIPPED
    size[(dims > 1) | (dims == SKIPPED)] = 0
    cells = ends_outside(Cells(dims, size, nodes.nodes(values[spans(row + 1, size)], source)), dims == 1)
    order = np.lexsort([values[row], np.repeat(parents, counts)]) if partitioned else None
    sets = _sets(_table(memberships, 3, source), counts, names)
    return RawMesh(points, cells, sets, order=order), values[row]


def _require_all_partitions(
    entities: dict[tuple[int, int], _Entity], saved: set[tuple[int, int]], source: Source
) -> None:
    """A file of one partition lists the curves of all, but has the elements of its own."""
    curves = {
        key: entity for key, entity in entities.items() if key[0] == entity.parent[0] == 1 and key != entity.parent
    }
    expected = {key for key, entity in curves.items() if entity.groups}
    if not any(entity.groups for entity in entities.values()):
        expected = set(curves)
    if expected - saved:
        raise source.error(f"it holds only some partitions of a mesh. {WHOLE_MESH}")


def _table(rows: list[tuple[int, int, int]] | list[tuple[int, int, bool, int]], width: int, source: Source) -> Ints:
    try:
        return np.array(rows, dtype=np.int64).reshape(-1, width)
    except OverflowError:
        raise source.damaged("an entity or a group has a number that is far too large") from None


def _sets(memberships: Ints, counts: Ints, names: Names) -> list[Members]:
    first = np.cumsum(counts) - counts
    sets = []
    for dim in (0, 1):
        _, groups, blocks = memberships[memberships[:, 0] == dim].T
        for number, rows in by_value(groups):
            sets.append(Members(number, names.get((dim, number)), spans(first[blocks[rows]], counts[blocks[rows]])))
    return sets


def _header(numbers: Numbers, what: str) -> tuple[int, int]:
    blocks, total, *_ = numbers.ints("ss" if numbers.layout.version < 4.1 else "ssss")
    numbers.source.claim(total, what, bytes_each=4)
    return blocks, total


def _block(numbers: Numbers) -> tuple[int, int, int, int]:
    dim, tag, kind, count = numbers.ints("iiis")
    if numbers.layout.version < 4.1:
        dim, tag = tag, dim
    if not 0 <= dim <= 3:
        raise numbers.source.damaged(f"${numbers.name} has a block of dimension {dim}")
    numbers.source.claim(count, numbers.name.lower())
    return dim, tag, kind, count


def _finish(numbers: Numbers, found: int, declared: int) -> None:
    numbers.finish()
    if found != declared:
        raise numbers.source.damaged(f"${numbers.name} declares {declared:,} entries and holds {found:,}")


def _read_entities(bodies: Mapping[str, bytes], layout: Layout, source: Source) -> dict[tuple[int, int], _Entity]:
    entities = {}
    if "Entities" in bodies:
        numbers = Numbers("Entities", bodies["Entities"], layout, source)
        for dim, count in enumerate(numbers.ints("ssss")[:2]):
            for _ in range(count):
                (tag,) = numbers.ints("i")
                entities[dim, tag] = _Entity(_read_groups(numbers, dim), (dim, tag))
    if "PartitionedEntities" in bodies:
        entities |= _read_partitions(Numbers("PartitionedEntities", bodies["PartitionedEntities"], layout, source))
    return entities


def _read_partitions(numbers: Numbers) -> dict[tuple[int, int], _Entity]:
    if numbers.layout.version < 4.1:
        raise numbers.source.error("this is a partitioned MSH 4.0 file. Save it with Mesh.MshFileVersion = 4.1.")
    _, ghosts = numbers.ints("ss")
    numbers.skip("i", 2 * ghosts)
    entities = {}
    for dim, count in enumerate(numbers.ints("ssss")):
        for _ in range(count):
            tag, parent_dim, parent_tag = numbers.ints("iii")
            _read_list(numbers)
            entities[dim, tag] = _Entity(_read_groups(numbers, dim), (parent_dim, parent_tag))
    return entities


def _read_groups(numbers: Numbers, dim: int) -> list[int]:
    """The physical groups of an entity, between its box and its boundary."""
    numbers.skip("d", 3 if dim == 0 and numbers.layout.version >= 4.1 else 6)
    groups = _read_list(numbers)
    if dim > 0:
        numbers.skip("i", numbers.ints("s")[0])
    return groups


def _read_list(numbers: Numbers) -> list[int]:
    (count,) = numbers.ints("s")
    if not 0 <= count <= len(numbers.body):
        raise numbers.source.damaged(f"${numbers.name} holds less than it declares")
    return numbers.ints("i" * count)
