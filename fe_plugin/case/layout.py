"""The structure's nodes and cells as users refer to them: by selector, and in words."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fe_plugin.case.geometry import lengths
from fe_plugin.case.numbering import Numbering
from fe_plugin.case.picking import Picker
from fe_plugin.case.selectors import Selector
from fe_plugin.case.tables import Settings
from fe_plugin.case.values import FromArray
from fe_plugin.case.wording import counted, listed, place, shown, suggestion
from fe_plugin.core.arrays import Flags, Floats, Ints
from fe_plugin.core.errors import InputError


@dataclass(frozen=True, eq=False)
class NodeSet:
    """Sorted `nodes`; whether each is `named` one by one; and the `cells` that were picked with them."""

    nodes: Ints
    named: Flags
    cells: Ints


@dataclass(frozen=True, eq=False)
class Layout:
    picker: Picker
    numbering: Numbering
    settings: Settings
    link_names: tuple[str | None, ...]
    member: Ints | None = None  # of each cell, once it is known

    @property
    def ends(self) -> Ints:
        return self.numbering.ends

    @property
    def drawn(self) -> int:
        """How many of the cells are lines of the mesh."""
        return len(self.ends) - len(self.link_names)

    @cached_property
    def points(self) -> Floats:
        """The nodes. In a plane model they lie in the plane exactly."""
        points = np.array(self.picker.mesh.points[self.numbering.source_node], float)
        if (normal := self.settings.normal_axis) is not None:
            level = np.sort(points[:, normal])[len(points) // 2]
            off = np.abs(points[:, normal] - level)
            if off.max() > self.picker.tolerance:
                raise InputError(
                    f'model.plane = "{self.settings.plane}", but the node at {place(points[off.argmax()])} is '
                    f"{off.max():.3g} off the plane {'xyz'[normal]} = {level:g}. Name the plane that the mesh lies in, "
                    "or remove `plane`."
                )
            points[:, normal] = level
        return points

    @cached_property
    def length(self) -> Floats:
        return lengths(self.points, self.ends)

    def node_set(self, selector: Selector, where: str, warnings: list[str] | None = None) -> NodeSet:
        picked, node_of = self.picker.pick(selector, where, "nodes"), self.numbering.node_of
        nodes = self._marked(picked.nodes)
        lost = np.flatnonzero((picked.named if nodes.any() else picked.nodes) & (node_of < 0))
        if len(lost):
            fault = f"no element uses the node at {place(self.picker.mesh.points[lost[0]])}"
            remedy = "Make it a node of a line, join it to one with `merge`, or tie it on with a link or a constraint."
            if not nodes.any():
                raise InputError(f"{where}: {fault}, so this would act on nothing. {remedy}")
            if warnings is not None:
                warnings.append(f"{where}: {fault}, so this leaves out {counted(len(lost), 'node')}. {remedy}")
        return NodeSet(np.flatnonzero(nodes), self._marked(picked.named)[nodes], self.kept(picked.cells))

    def _marked(self, points: Flags) -> Flags:
        marked = np.zeros(len(self.numbering.source_node) + 1, bool)
        marked[self.numbering.node_of[points]] = True
        return marked[:-1]

    def kept(self, lines: Flags) -> Ints:
        """The cells that a mask over the mesh's lines marks."""
        return np.flatnonzero(lines[self.numbering.source_line[: self.drawn]])

    def cells(self, selector: Selector, where: str) -> Ints:
        """The sorted cells. A name that is no curve group's may be a link's."""
        if isinstance(selector, str) and selector in self.link_names:
            groups = self.picker.mesh.groups
            if not any(group.name == selector and group.dim == 1 for group in groups):
                return np.array([self.drawn + self.link_names.index(selector)])
        cells = self.kept(self.picker.pick(selector, where, "cells").cells)
        if not len(cells):
            raise InputError(f"{where}: `merge` removed every element that this picks. Use a smaller distance.")
        return cells

    def shares(self, chosen: NodeSet, where: str, warnings: list[str]) -> Floats:
        """Each node's share of a total: by tributary length, or equal if no elements were picked."""
        halves = np.repeat(self.length[chosen.cells], 2)
        weight = np.bincount(self.ends[chosen.cells].ravel(), halves, len(self.points))[chosen.nodes]
        if not weight.any():
            return np.full(len(weight), 1 / len(weight))
        if not weight.all():
            warnings.append(
                f"{where} is shared by the length of the selected elements, so there is no share for "
                f"{self.node(chosen.nodes[weight.argmin()])}, which is on none of them. Give it an entry of its own."
            )
        return np.asarray(weight / weight.sum())

    def repeats(self, chosen: NodeSet) -> bool:
        """Whether a value per node adds up to a total that depends on the mesh."""
        twice = len(chosen.nodes) > 1 and np.ptp(self.points[chosen.nodes], axis=0).max() <= self.picker.tolerance
        return bool(self.drawn and (twice or (len(chosen.nodes) > 1 and not chosen.named.all())))

    def values(self, value: float | FromArray, cells: Ints, where: str, width: int = 1) -> Floats:
        """A number, or the rows of a cell array, for each of the drawn `cells`."""
        if not isinstance(value, FromArray):
            return np.full(len(cells), value)
        mesh, name = self.picker.mesh, value.array
        if name not in mesh.cell_data:
            hint = " It is a point array." if name in mesh.point_data else suggestion(name, mesh.cell_data)
            raise InputError(f'{where}: there is no cell array "{name}".{hint} {self.picker.contents()}')
        array = np.asarray(mesh.cell_data[name])
        if array.dtype.kind not in "biuf" or array.size != width * len(array):
            raise InputError(f'{where}: the array "{name}" must hold {counted(width, "number")} for each element.')
        rows = array.reshape(len(array), width)[self.numbering.source_line[cells]].astype(float)
        return rows[:, 0] if width == 1 else rows

    def require(self, good: Flags, values: Any, cells: Ints, what: str, rule: str) -> None:
        """Refuse the first of `cells` that is not `good`."""
        if not good.all():
            bad = int(good.argmin())
            raise InputError(
                f"{what} is {shown(values[bad].tolist())} for {self.cell(cells[bad])}, and must be {rule}."
            )

    def place(self, point: Floats) -> str:
        return place(point, 1e-3 * self.picker.tolerance)

    def node(self, node: int | np.intp) -> str:
        """As in: the node at (0, 0, 3) (groups "corner" and "columns")."""
        mesh, points = self.picker.mesh, np.flatnonzero(self.numbering.node_of == node)
        lines = np.flatnonzero(np.isin(mesh.lines, points).any(axis=1))
        notes = _groups(self._labels(0, points) + self._labels(1, lines))
        return f"the node at {self.place(self.points[node])}" + (f" ({notes})" if notes else "")

    def cell(self, cell: int | np.intp) -> str:
        """As in: the element from (0, 0, 0) to (0, 0, 1) (group "columns", member 0)."""
        start, end = map(self.place, self.points[self.ends[cell]])
        if cell >= self.drawn:
            name = self.link_names[cell - self.drawn]
            return f"the link {shown(name) + ' ' if name else ''}from {start} to {end}"
        notes = [self.groups(np.array([cell])), "" if self.member is None else f"member {self.member[cell]}"]
        return f"the element from {start} to {end}" + (f" ({', '.join(filter(None, notes))})" if any(notes) else "")

    def groups(self, cells: Ints) -> str:
        """The curve groups that have any of `cells`; empty if there are none."""
        return _groups(self._labels(1, self.numbering.source_line[cells]))

    def _labels(self, dim: int, indices: Ints) -> list[str]:
        mesh = self.picker.mesh
        marked = np.zeros(len(mesh.lines if dim else mesh.points), bool)
        marked[indices[indices >= 0]] = True
        return [
            shown(group.number if group.name is None else group.name)
            for group in mesh.groups
            if group.dim == dim and marked[group.indices].any()
        ]


def _groups(labels: list[str]) -> str:
    labels = list(dict.fromkeys(labels))
    return f"group{'s' * (len(labels) > 1)} {listed(labels, most=5)}" if labels else ""
