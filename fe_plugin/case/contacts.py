"""Places where parts touch without being joined."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fe_plugin.case.geometry import dots, nearest_on_segments, norms
from fe_plugin.case.proximity import close_pairs, overlaps, size_classes
from fe_plugin.core.arrays import Flags, Floats, Ints, joined
from fe_plugin.core.structure import LINK, RIGID, SPRING, Bodies, Structure

if TYPE_CHECKING:
    from fe_plugin.case.build import Built

_NEAR_MISS = 1e-4  # of the model's size
_STRAIGHT = 0.02  # about a degree: the norm of the sum of two unit vectors that leave a node


@dataclass(frozen=True, eq=False)
class Crossing:
    """Two cells that pass through one `point` and share no node."""

    point: Floats
    cells: tuple[int, int]
    text: str


def crossings(built: "Built") -> list[Crossing]:
    """Where lines cross without a joint, as braces often do on purpose. Each place is listed once."""
    layout = built.layout
    points, pairs = Contacts(built.structure, layout.picker.tolerance).crossings()
    return [
        Crossing(point, (int(a), int(b)), _crossing_text(built, point, a, b, index))
        for index, (point, (a, b)) in enumerate(zip(points, pairs, strict=True))
    ]


def _crossing_text(built: "Built", point: Floats, a: int, b: int, index: int) -> str:
    groups = built.layout.groups(np.array([a, b])) if index < 100 else ""
    members = f"members {built.member[a]} and {built.member[b]}"
    return f"{built.layout.place(point)}: {members}{f' ({groups})' if groups else ''}"


def _chained(bodies: Bodies) -> Ints:
    order = np.argsort(bodies.labels, kind="stable")
    nodes = bodies.nodes[order]
    return np.asarray(np.column_stack([nodes[:-1], nodes[1:]])[np.diff(bodies.labels[order]) == 0])


@dataclass(frozen=True, eq=False)
class Contacts:
    """`tolerance` is the noise of the coordinates."""

    structure: Structure
    tolerance: float

    @cached_property
    def ties(self) -> Ints:
        """Pairs of nodes that rigid bodies and custom elements join."""
        custom = [
            np.column_stack([element.nodes[:, :-1].ravel(), element.nodes[:, 1:].ravel()])
            for element in self.structure.custom
        ]
        return np.concatenate([_chained(self.structure.rigid_bodies), *custom])

    @cached_property
    def floor_ties(self) -> Ints:
        return _chained(self.structure.diaphragms)

    @cached_property
    def _connectors(self) -> Flags:
        kind = self.structure.lines.kind
        return np.asarray((kind == LINK) | (kind == SPRING) | (kind == RIGID))

    @cached_property
    def _tied(self) -> Ints:
        """A label for each node, equal for those that links, springs and rigid parts join on purpose."""
        pairs = np.concatenate([self.structure.lines.nodes[self._connectors], _chained(self.structure.rigid_bodies)])
        return joined(pairs, len(self.structure.points)) if len(pairs) else np.arange(len(self.structure.points))

    @cached_property
    def _cells(self) -> Ints:
        """The drawn cells that have a length."""
        lines = self.structure.lines
        return np.flatnonzero((lines.kind != LINK) & (lines.length > 1e-11 * self.structure.size))

    @cached_property
    def _reach(self) -> Floats:
        """For each node, the gap below which another part is taken to touch it."""
        lines, shortest = self.structure.lines, np.full(len(self.structure.points), np.inf)
        np.minimum.at(shortest, lines.nodes[self._cells].ravel(), np.repeat(lines.length[self._cells], 2))
        typical = float(np.median(lines.length[self._cells])) if len(self._cells) else 0.0
        near_miss = min(_NEAR_MISS * self.structure.size, 0.01 * typical)
        return np.asarray(np.minimum(max(self.tolerance, near_miss), 0.25 * shortest))

    @cached_property
    def _passing(self) -> Flags:
        """The nodes that a line only runs straight through."""
        lines, count = self.structure.lines, len(self.structure.points)
        first, second = lines.nodes[self._cells].T
        x = lines.axes[self._cells, 0]
        total = np.column_stack([np.bincount(first, c, count) - np.bincount(second, c, count) for c in x.T])
        degree = np.bincount(first, minlength=count) + np.bincount(second, minlength=count)
        return np.asarray((degree == 2) & (norms(total) < _STRAIGHT))

    def coincident(self) -> tuple[Ints, Floats]:
        """Pairs of nodes at one place, and their gaps. Two lines that only cross there do not count."""
        points = self.structure.points
        pairs = close_pairs(points, float(self._reach.max()))
        a, b = pairs.T
        gaps = norms(points[a] - points[b])
        keep = (gaps <= np.minimum(self._reach[a], self._reach[b])) & (self._tied[a] != self._tied[b])
        keep &= ~(self._passing[a] & self._passing[b])
        return pairs[keep], gaps[keep]

    def _boxes(self, cells: Ints, margin: float) -> tuple[Floats, Floats]:
        start, end = self.structure.points[self.structure.lines.nodes[cells].T]
        return np.minimum(start, end) - margin, np.maximum(start, end) + margin

    def tees(self) -> tuple[Ints, Ints]:
        """Ends and corners that lie inside other cells, and those cells."""
        points, lines = self.structure.points, self.structure.lines
        tips = np.flatnonzero(~self._passing)
        solid = self._cells[~self._connectors[self._cells]]
        found = [np.zeros((0, 2), np.intp)]
        for group in size_classes(lines.length[solid]) if len(tips) else ():
            cells = solid[group]
            margin = min(float(self._reach.max()), float(lines.length[cells].max()))
            for box, tip in overlaps(self._boxes(cells, margin), (points[tips], points[tips])):
                cell, node = cells[box], tips[tip]
                apart = (self._tied[lines.nodes[cell]] != self._tied[node, None]).all(axis=1)
                cell, node = cell[apart], node[apart]
                along, gap = nearest_on_segments(points[node], *points[lines.nodes[cell].T])
                inside = np.minimum(along, 1 - along) * lines.length[cell] > self._reach[node]
                found.append(np.column_stack([node, cell])[inside & (gap <= self._reach[node])])
        nodes, cells = np.concatenate(found).T
        first = np.unique(nodes, return_index=True)[1]
        return nodes[first], cells[first]

    def crossings(self) -> tuple[Floats, Ints]:
        """The points (n, 3) at which cells cross, and the cells (n, 2)."""
        length = self.structure.lines.length
        found = [(np.zeros((0, 3)), np.zeros((0, 2), np.intp))]
        for group in size_classes(length[self._cells]):
            cells = self._cells[group]
            others = self._cells[length[self._cells] <= length[cells].max()]
            for box, other in overlaps(self._boxes(cells, self.tolerance), self._boxes(others, self.tolerance)):
                found.append(self._meeting(cells[box], others[other]))
        points, pairs = np.concatenate([part[0] for part in found]), np.concatenate([part[1] for part in found])
        if not len(points):
            return points, pairs
        first = np.unique(joined(close_pairs(points, 2 * self.tolerance), len(points)), return_index=True)[1]
        first = first[np.lexsort(points[first].T)]
        return points[first], np.sort(pairs[first], axis=1)

    def _meeting(self, a: Ints, b: Ints) -> tuple[Floats, Ints]:
        points, lines = self.structure.points, self.structure.lines
        ends_a, ends_b = self._tied[lines.nodes[a]], self._tied[lines.nodes[b]]
        apart = ((ends_a != ends_b) & (ends_a != ends_b[:, ::-1])).all(axis=1)
        normal = np.cross(lines.axes[a[apart], 0], lines.axes[b[apart], 0])
        skew = dots(normal, normal) > 1e-8
        a, b, normal = a[apart][skew], b[apart][skew], normal[skew]
        start = points[lines.nodes[a, 0]]
        along = dots(np.cross(points[lines.nodes[b, 0]] - start, lines.axes[b, 0]), normal) / dots(normal, normal)
        point = start + np.clip(along, 0, lines.length[a])[:, None] * lines.axes[a, 0]
        meet = nearest_on_segments(point, *points[lines.nodes[b].T])[1] <= self.tolerance
        for node in (*lines.nodes[a].T, *lines.nodes[b].T):
            meet &= self._passing[node] | (norms(points[node] - point) > self.tolerance)
        return point[meet], np.column_stack([a, b])[meet]
