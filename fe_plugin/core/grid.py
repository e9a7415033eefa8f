"""The mesh that is solved: the user's cells, split into elements, and the ground under elastic supports."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fe_plugin.core.arrays import Floats, Ints, Sparse, from_blocks, ranks, stacked
from fe_plugin.core.bars import Followers, find_followers
from fe_plugin.core.elements import LINE_ELEMENTS, LineElement
from fe_plugin.core.structure import BEAM, KINDS, LINK, TIMOSHENKO, Lines, Structure


@dataclass(frozen=True, eq=False)
class Grid:
    """Each cell of the structure is `splits` equal elements, from number `first` on; results show it as `shown` cells.

    The nodes are the structure's, those that `subdivide` adds, those that only the solver sees, and last one on the
    ground for each elastic support. The elements end with the links to those ground nodes.
    """

    structure: Structure
    points: Floats
    lines: Lines
    followers: Followers
    splits: Ints
    shown: Ints

    @cached_property
    def first(self) -> Ints:
        return np.cumsum(self.splits) - self.splits

    @cached_property
    def cell(self) -> Ints:
        """The structure's cell for each element but the ground links."""
        return np.repeat(np.arange(len(self.splits)), self.splits)

    @property
    def shown_nodes(self) -> int:
        return len(self.structure.points) + int((self.shown - 1).sum())

    @cached_property
    def shown_cell(self) -> Ints:
        """The structure's cell for each cell of the results."""
        return np.repeat(np.arange(len(self.shown)), self.shown)

    @cached_property
    def shown_ends(self) -> Ints:
        """The first and last element (n, 2) of each cell of the results."""
        each = (self.splits // self.shown)[self.shown_cell]
        start = self.first[self.shown_cell] + ranks(self.shown) * each
        return np.stack([start, start + each - 1], axis=1)

    @cached_property
    def shown_lines(self) -> Ints:
        return np.asarray(self.lines.nodes[self.shown_ends, np.arange(2)])

    @property
    def ground_nodes(self) -> Ints:
        return np.arange(len(self.points) - len(self.structure.ground_springs.nodes), len(self.points))

    def locate(self, cells: Ints, positions: Floats) -> tuple[Ints, Floats]:
        """The elements at `positions` (0 to 1) along the structure's `cells`, and the positions in them."""
        return _divide(self.first[cells], self.splits[cells], positions)

    def locate_shown(self, positions: Floats) -> tuple[Ints, Floats]:
        """The same for each of `positions` in every cell of the results, position by position."""
        start, end = np.tile(self.shown_ends.T, len(positions))
        return _divide(start, end - start + 1, np.repeat(positions, len(self.shown_ends)))

    def blocks(self, index: Ints | None = None) -> Iterator[tuple[LineElement, Ints]]:
        """The elements in `index` (all by default) by type, each with its places in `index`."""
        kinds = self.lines.kind if index is None else self.lines.kind[index]
        for kind in np.flatnonzero(np.bincount(kinds)):
            where = np.flatnonzero(kinds == kind)
            whole = index is None and len(where) == len(kinds)
            lines = self.lines if whole else self.lines.take(where if index is None else index[where])
            yield LINE_ELEMENTS[KINDS[kind]](lines), where

    def gather(self, kernel: Callable[[LineElement, Ints], Floats], width: int, index: Ints | None = None) -> Floats:
        """`kernel(block, places)` for the elements in `index`, as one array (n, width)."""
        values = np.zeros((len(self.lines if index is None else index), width))
        for block, where in self.blocks(index):
            values[where] = kernel(block, where)
        return values

    def operator(self, kernel: Callable[[LineElement, Ints], Floats], index: Ints | None = None) -> Sparse:
        """`kernel(block, places)`, blocks (n, r, 12), as r rows for each element in `index`, acting on local DOFs."""
        return self.assemble([(kernel(block, where), where) for block, where in self.blocks(index)], index)

    def assemble(self, parts: list[tuple[Floats, Ints]], index: Ints | None = None) -> Sparse:
        width = 12 * len(self.lines)
        if not parts:
            return Sparse((0, width))
        matrix = stacked([from_blocks(x, 12 * (where if index is None else index[where]), width) for x, where in parts])
        if len(parts) == 1:
            return matrix
        height = parts[0][0].shape[1]
        order = np.argsort(np.concatenate([where for _, where in parts]))
        return Sparse(matrix[(order[:, None] * height + np.arange(height)).ravel()])

    def describe_node(self, node: int) -> str:
        if node < len(self.structure.points):
            return self.structure.describe_node(node)
        x, y, z = self.points[node]
        element = int(np.flatnonzero((self.lines.nodes == node).any(axis=1))[0])
        return f"({x:.6g}, {y:.6g}, {z:.6g}) in {self.describe_element(element)}"

    def describe_element(self, element: int) -> str:
        if element < len(self.cell):
            return self.structure.describe_cell(int(self.cell[element]))
        return f"the elastic support at {self.describe_node(int(self.lines.nodes[element, 1]))}"


def is_beam(lines: Lines) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    return np.asarray((lines.kind == BEAM) | (lines.kind == TIMOSHENKO))


def make_grid(structure: Structure, refinement: Ints | None = None) -> Grid:
    """Split beams by the structure's `subdivide`, and further, out of sight, by a `refinement` for each cell."""
    followers, lines = find_followers(structure)
    shown = np.where(is_beam(lines), structure.subdivide, 1)
    splits = shown if refinement is None else shown * refinement
    count = float(splits.sum(dtype=float))
    structure.limits.require("elements", count, "The model")
    structure.limits.require("dofs", 6 * (len(structure.points) + count - len(lines)), "The model")
    structure.limits.require_memory(5e3 * count, f"A model of {count:,.0f} elements")
    points = structure.points
    if count > len(lines):
        points, lines = _split(points, lines, splits, shown)
    springs = structure.ground_springs
    if len(springs.nodes):
        nodes = np.c_[len(points) + np.arange(len(springs.nodes)), springs.nodes]
        links = Lines.blank(nodes, np.full(len(nodes), LINK), np.zeros(len(nodes)), springs.axes)
        lines = lines.followed_by(replace(links, stiffness=springs.stiffness, damping=springs.damping))
        points = np.r_[points, points[springs.nodes]]
    return Grid(structure, points, lines, followers, splits, shown)


def _split(points: Floats, lines: Lines, splits: Ints, shown: Ints) -> tuple[Floats, Lines]:
    cell, rank = np.repeat(np.arange(len(lines)), splits), ranks(splits)
    pieces = lines.take(cell)
    inner = np.flatnonzero(rank > 0)
    hidden = rank[inner] % (splits // shown)[cell[inner]] > 0
    inner = inner[np.argsort(hidden, kind="stable")]
    start, end = points[pieces.nodes[inner].T]
    added = start + (end - start) * (rank[inner] / splits[cell[inner]])[:, None]
    pieces.nodes[inner, 0] = pieces.nodes[inner - 1, 1] = len(points) + np.arange(len(inner))
    pieces.released[inner, :6] = pieces.released[inner - 1, 6:] = False
    return np.r_[points, added], replace(pieces, length=pieces.length / splits[cell])


def _divide(first: Ints, count: Ints, positions: Floats) -> tuple[Ints, Floats]:
    along = positions * count
    rank = np.clip(np.floor(along).astype(np.intp), 0, count - 1)
    return first + rank, along - rank
