"""What selectors pick in the user's mesh."""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fe_io.mesh import Group, TaggedMesh
from fe_plugin.case.geometry import lengths, nearest_on_segments
from fe_plugin.case.selectors import Place, Selector
from fe_plugin.case.validation import plain
from fe_plugin.case.wording import listed, place, shown, suggestion
from fe_plugin.core.arrays import Flags, Floats, Ints
from fe_plugin.core.errors import InputError

Wanted: TypeAlias = Literal["nodes", "cells"]


@dataclass(frozen=True, eq=False)
class Picked:
    """Masks over nodes and lines. `named` marks the nodes picked one by one, whose count refining does not change."""

    nodes: Flags
    named: Flags
    cells: Flags

    def __or__(self, other: "Picked") -> "Picked":
        return Picked(self.nodes | other.nodes, self.named | other.named, self.cells | other.cells)

    def __and__(self, other: "Picked") -> "Picked":
        nodes = self.nodes & other.nodes
        return Picked(nodes, nodes & (self.named | other.named), self.cells & other.cells)


@dataclass(frozen=True, eq=False)
class Picker:
    mesh: TaggedMesh

    @cached_property
    def on_lines(self) -> Flags:
        return _mask(self.mesh.lines, len(self.mesh.points))

    @cached_property
    def _body(self) -> Floats:
        return self.mesh.points[self.on_lines] if len(self.mesh.lines) else self.mesh.points

    @cached_property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self._body, axis=0))) or 1.0

    @cached_property
    def tolerance(self) -> float:
        """1e-6 of the size; more if single precision is coarser, and less if the elements are that short."""
        single = self._body.astype(np.float32)
        rounded = np.array_equal(single, self._body) and bool((single.view(np.uint32) & 3).any())
        tolerance = max(1e-6 * self.size, rounded * 2.4e-7 * float(np.abs(self._body).max()))
        spans = lengths(self.mesh.points, self.mesh.lines)
        return min(tolerance, 0.25 * float(np.median(spans[spans > 0]))) if spans.any() else tolerance

    @cached_property
    def _groups(self) -> dict[str | int | None, list[Group]]:
        """By name, and by number."""
        found: dict[str | int | None, list[Group]] = {}
        for group in self.mesh.groups:
            for label in plain(group.name), group.number:
                found.setdefault(label, []).append(group)
        return found

    def pick(self, selector: Selector, where: str, wanted: Wanted) -> Picked:
        """What `selector` picks; an error if it, or any part of it, has none of the `wanted`."""
        return self._pick(selector, where, wanted, self.tolerance)

    def _pick(self, selector: Selector, where: str, wanted: Wanted, tolerance: float) -> Picked:
        if isinstance(selector, tuple):
            return reduce(Picked.__or__, (self._pick(part, where, wanted, tolerance) for part in selector))
        if isinstance(selector, Place):
            picked = self._place(selector, where, wanted, selector.tolerance or tolerance)
        else:
            picked = self._group(selector, where, wanted)
        if not getattr(picked, wanted).any():
            what = "node" if wanted == "nodes" else "whole element"
            raise InputError(f"{where}: {shown(plain(selector), 120)} matches no {what}. {self._near(selector)}")
        return picked

    def _of_points(self, nodes: Flags, wanted: Wanted) -> Picked:
        return Picked(nodes, nodes, self._within(nodes).cells & (wanted == "cells"))

    def _of_cells(self, cells: Flags) -> Picked:
        nodes = _mask(self.mesh.lines[cells], len(self.mesh.points))
        return Picked(nodes, np.zeros_like(nodes), cells)

    def _within(self, nodes: Flags) -> Picked:
        return Picked(nodes, np.zeros_like(nodes), nodes[self.mesh.lines[:, 0]] & nodes[self.mesh.lines[:, 1]])

    def _group(self, label: str | int, where: str, wanted: Wanted) -> Picked:
        groups = self._groups.get(label)
        if label == "all" or (not groups and str(label).lower() == "all"):
            return self._within(np.ones(len(self.mesh.points), bool))
        groups = groups or [group for group in self.mesh.groups if str(group.number) == label]
        if not groups:
            hint = suggestion(str(label), ["all", *(group.name for group in self.mesh.groups if group.name)])
            raise InputError(f"{where}: there is no group {shown(label)}.{hint} {self.contents()}")
        points, curves = ([group.indices for group in groups if group.dim == dim] for dim in (0, 1))
        if points and wanted == "nodes":
            return self._of_points(_mask(np.concatenate(points), len(self.mesh.points)), wanted)
        if not curves:
            raise InputError(
                f"{where}: {shown(label)} is a group of points, and this needs elements. {self.contents()}"
            )
        return self._of_cells(_mask(np.concatenate(curves), len(self.mesh.lines)))

    def _place(self, selector: Place, where: str, wanted: Wanted, tolerance: float) -> Picked:
        points = self.mesh.points
        parts = [self._pick(part, where, wanted, tolerance) for part in selector.all_of or ()]
        for axis, value in enumerate((selector.x, selector.y, selector.z)):
            if value is not None:
                parts.append(self._within(np.abs(points[:, axis] - value) <= tolerance))
        if selector.box is not None:
            low, high = np.sort(selector.box, axis=0)
            parts.append(self._within(((points >= low - tolerance) & (points <= high + tolerance)).all(axis=1)))
        if selector.at is not None:
            parts.append(self._at(np.array(selector.at), wanted, tolerance))
        if selector.array is not None:
            parts.append(self._by_value(selector.array, selector.value or (), where, wanted))
        return reduce(Picked.__and__, parts)

    def _at(self, point: Floats, wanted: Wanted, tolerance: float) -> Picked:
        """The nearest within the tolerance, and any that are as near."""
        points, lines = self.mesh.points, self.mesh.lines
        if wanted == "nodes":
            distance = np.linalg.norm(points - point, axis=1)
        else:
            distance = nearest_on_segments(point, points[lines[:, 0]], points[lines[:, 1]])[1]
        near = distance <= min(tolerance, distance.min(initial=np.inf) + self.tolerance)
        return self._of_points(near, wanted) if wanted == "nodes" else self._of_cells(near)

    def _by_value(self, name: str, values: tuple[float | str, ...], where: str, wanted: Wanted) -> Picked:
        at_points = name in self.mesh.point_data and (wanted == "nodes" or name not in self.mesh.cell_data)
        arrays = self.mesh.point_data if at_points else self.mesh.cell_data
        if name not in arrays:
            hint = suggestion(name, [*self.mesh.point_data, *self.mesh.cell_data])
            raise InputError(f'{where}: there is no array "{name}".{hint} {self.contents()}')
        array = np.asarray(arrays[name])
        if array.size != len(array):
            raise InputError(f'{where}: the array "{name}" has several components, and a selector needs just one.')
        array, found = array.ravel(), np.zeros(len(array), bool)
        for value in values:
            if not (equal := _equal(array, value)).any():
                known = listed(map(shown, np.unique(array)[:31].tolist()))
                raise InputError(f'{where}: the array "{name}" is nowhere {shown(value)}. Its values are {known}.')
            found |= equal
        return self._of_points(found, wanted) if at_points else self._of_cells(found)

    def _near(self, selector: Selector) -> str:
        if isinstance(selector, Place) and selector.at is not None:
            distance = np.linalg.norm(self.mesh.points - selector.at, axis=1)
            nearest = place(self.mesh.points[distance.argmin()], 1e-3 * self.tolerance)
            return f"The nearest node is at {nearest}, {distance.min():.3g} away. Use that, or a larger `tolerance`."
        low, high = (place(corner, 1e-3 * self.tolerance) for corner in (self._body.min(0), self._body.max(0)))
        return f"The mesh reaches from {low} to {high}. {self.contents()}"

    def contents(self) -> str:
        """The sentence that lists what can be selected."""
        mesh = self.mesh
        kinds = {
            "curve groups": [_titled(group) for group in mesh.groups if group.dim == 1],
            "point groups": [_titled(group) for group in mesh.groups if group.dim == 0],
            "cell arrays": [shown(name) for name in mesh.cell_data],
            "point arrays": [shown(name) for name in mesh.point_data],
        }
        has = "; ".join(f"{kind} {listed(names)}" for kind, names in kinds.items() if names)
        none = 'no groups or arrays: select with "all", or by place, as in { z = 0 }'
        return f"In {mesh.name} there are {has or none}."


def _titled(group: Group) -> str:
    if group.name is None:
        return str(group.number)
    return shown(group.name) + ("" if group.number is None else f" ({group.number})")


def _mask(indices: Ints, size: int) -> Flags:
    mask = np.zeros(size, bool)
    mask[indices] = True
    return mask


def _equal(array: NDArray[Any], value: float | str) -> Flags:
    if array.dtype.kind not in "biuf":
        return np.asarray(array.astype(str) == (value if isinstance(value, str) else f"{value:.15g}"))
    if isinstance(value, str):
        return np.zeros(len(array), bool)
    exact = np.asarray(array.astype(float) == value)
    return exact if exact.any() or array.dtype.kind != "f" else np.abs(array.astype(float) - value) <= 1e-7 * abs(value)
