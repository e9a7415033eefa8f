"""The model as result files show it: its mesh with the input's groups and arrays, and the arrays of model.vtu."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fe_io.series import ELEMENT_TYPES, Arrays, Geometry
from fe_plugin.case.build import Built
from fe_plugin.core.arrays import FORCES, Floats, Ints, Numbers
from fe_plugin.core.loading import nodal_forces
from fe_plugin.core.loads import Gravity, LineForces, MovingForce, PointForces, SupportMotion
from fe_plugin.core.recovery import POINT_ARRAYS
from fe_plugin.core.structure import KINDS
from fe_plugin.core.system import System

_OURS = {
    *POINT_ARRAYS,
    *FORCES,
    *("forces_start", "forces_end", "stress", "strain", "strain_energy", "rotation_start", "rotation_end"),
    *("source_node", "source_cell", "support_fix", "support_spring", "point_mass", "local_x", "local_y", "local_z"),
    *("element_type", "member", "release_start", "release_end", "section_shape", "section_size", "section_area"),
}
_SUFFIXES = ("_real", "_imag", "_amplitude", "_max", "_min")
_LOAD_PREFIXES = ("force:", "moment:", "support_motion:", "line_load:")


@dataclass(frozen=True, eq=False)
class Depiction:
    """The outlines of custom elements follow the solver's cells, with no values of their own."""

    built: Built
    system: System

    @cached_property
    def _outlines(self) -> Ints:
        parts = [np.zeros((0, 2), np.intp)]
        for element in self.built.structure.custom:
            edges = np.stack([element.nodes, np.roll(element.nodes, -1, axis=1)], axis=-1)
            parts.append(edges[:, : 1 if edges.shape[1] == 2 else None].reshape(-1, 2))
        return np.concatenate(parts)

    def padded(self, values: Numbers, fill: float = np.nan) -> Numbers:
        """A cell array with rows for the outlines."""
        if not len(self._outlines):
            return values
        return np.concatenate([values, np.full((len(self._outlines), *values.shape[1:]), fill, values.dtype)])

    @cached_property
    def _sources(self) -> tuple[Ints, Ints]:
        grid = self.system.grid
        nodes = np.pad(self.built.source_node, (0, grid.shown_nodes - len(self.built.source_node)), constant_values=-1)
        return nodes, self.padded(self.built.source_line[grid.shown_cell], -1)

    @cached_property
    def _kept(self) -> tuple[dict[str, Numbers], dict[str, Numbers], list[dict[str, Any]]]:
        mesh, (nodes, cells) = self.built.mesh, self._sources
        arrays: tuple[dict[str, Numbers], dict[str, Numbers]] = {}, {}
        for kept, given, index in zip(arrays, (mesh.point_data, mesh.cell_data), (nodes, cells), strict=True):
            for name, values in given.items():
                kept[_free_name(name, "input_", kept)] = _taken(values, index)
        groups = []
        for group in mesh.groups:
            kept = arrays[group.dim]
            inside = np.isin((nodes, cells)[group.dim], group.indices).astype(np.uint8)
            name = group.name or f"group_{group.number}"
            if not np.array_equal(kept.get(name, ()), inside):
                name = _free_name(name, "group_", kept)
            kept[name] = inside
            groups.append({"name": group.name, "number": group.number, "dim": group.dim, "array": name})
        arrays[0]["source_node"] = nodes
        arrays[1]["source_cell"] = np.where(cells < 0, -1, _taken(mesh.source_cell, cells))
        return *arrays, groups

    @cached_property
    def geometry(self) -> Geometry:
        grid = self.system.grid
        return Geometry(grid.points[: grid.shown_nodes], np.r_[grid.shown_lines, self._outlines], *self._kept[:2])

    @cached_property
    def summary(self) -> dict[str, Any]:
        system, structure = self.system, self.built.structure
        return {
            "nodes": system.grid.shown_nodes,
            "elements": len(system.grid.shown_lines) + sum(len(element.nodes) for element in structure.custom),
            "dofs": system.unknowns,
            "mass": float(system.total_inertia[:3].max()),
            "centre_of_mass": system.centre_of_mass.tolist(),
            "left_out": {name: len(nodes) for name, nodes in system.left_out.items()},
            "up": "xyz"[structure.up],
            "plane": structure.plane,
            "groups": self._kept[2],
        }

    @cached_property
    def model(self) -> Geometry:
        points, cells = self._supports_and_masses(), self._members()
        for name in self.built.structure.loads:
            on_points, on_cells = self._load(name)
            points |= {f"{kind}:{name}": values for kind, values in on_points.items() if values.any()}
            cells |= {f"{kind}:{name}": values for kind, values in on_cells.items() if values.any()}
        cells = {
            name: self.padded(values, ELEMENT_TYPES.index("custom") if name == "element_type" else 0)
            for name, values in cells.items()
        }
        plain = self.geometry
        return replace(plain, point_data={**plain.point_data, **points}, cell_data={**plain.cell_data, **cells})

    def _supports_and_masses(self) -> dict[str, Numbers]:
        structure, count = self.built.structure, self.system.grid.shown_nodes
        fixed, sprung = np.zeros((2, count, 6), np.uint8)
        fixed[structure.restraints.nodes, np.abs(structure.restraints.directions).argmax(axis=1)] = 1
        springs = structure.ground_springs
        np.maximum.at(sprung, springs.nodes, (springs.stiffness > 0) | (springs.damping > 0))
        mass = np.bincount(structure.masses.nodes, structure.masses.mass.max(axis=1), count).astype(float)
        return {"support_fix": fixed, "support_spring": sprung, "point_mass": mass}

    def _members(self) -> dict[str, Numbers]:
        built, grid = self.built, self.system.grid
        lines, cell, (first, last) = grid.lines, grid.shown_cell, grid.shown_ends.T
        return {
            **{f"local_{axis}": lines.axes[first, k] for k, axis in enumerate("xyz")},
            "element_type": np.array([ELEMENT_TYPES.index(name) for name in KINDS], np.int8)[lines.kind[first]],
            "member": built.member[cell],
            "release_start": lines.released[first, :6].astype(np.uint8),
            "release_end": lines.released[last, 6:].astype(np.uint8),
            "section_shape": built.section_shape[cell],
            "section_size": built.section_size[cell],
            "section_area": lines.A[first],
        }

    def _load(self, name: str) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """A load for drawing. A force inside an element is drawn at the nearer node."""
        grid, action = self.system.grid, self.built.structure.loads[name].action
        nodal = np.zeros((grid.shown_nodes, 6))
        line = np.zeros((len(grid.splits), 3))
        if isinstance(action, SupportMotion):
            nodal[action.nodes] = action.values
            return {"support_motion": nodal[:, :3]}, {}
        nodal += self.system.dofs.by_node(nodal_forces(self.system, action).toarray()[0])
        if isinstance(action, LineForces):
            line[action.cells] = (action.start + action.end) / 2
        elif isinstance(action, Gravity):
            line += grid.structure.lines.mass_per_length[:, None] * action.acceleration
        elif isinstance(action, PointForces):
            nearer = grid.structure.lines.nodes[action.cells, np.round(action.positions).astype(int)]
            np.add.at(nodal[:, :3], nearer, action.forces)
        elif isinstance(action, MovingForce):
            nodal[grid.structure.lines.nodes[action.cells[0], int(not action.forward[0])], :3] = action.forces[0]
        return {"force": nodal[:, :3], "moment": nodal[:, 3:]}, {"line_load": line[grid.shown_cell]}

    def members(self, positions: Floats) -> Geometry:
        """Each cell as segments between `positions`, with points of its own, so that section forces can jump."""
        whole, cells = self.geometry, len(self.system.grid.shown_lines)
        start, end = whole.points[whole.lines[:cells].T]
        points = (start[:, None] + (end - start)[:, None] * positions[:, None]).reshape(-1, 3)
        first = np.arange(len(points)).reshape(cells, -1)[:, :-1].ravel()
        kept: Arrays = {
            name: np.repeat(values[:cells], len(positions) - 1, axis=0) for name, values in whole.cell_data.items()
        }
        return Geometry(points, np.c_[first, first + 1], {}, kept)


def _free_name(name: str, prefix: str, taken: Arrays) -> str:
    """The user's name for an array, unless a result or another array has it."""
    while name in taken or name in _OURS or any(name.removesuffix(end) in _OURS for end in _SUFFIXES):
        name = prefix + name
    return _free_name(prefix + name, prefix, taken) if name.startswith(_LOAD_PREFIXES) else name


def _taken(values: Numbers, index: Ints) -> Numbers:
    """Rows of an input array, with blanks where `index` is -1."""
    rows = np.zeros((len(index), *values.shape[1:]), values.dtype)
    rows[index >= 0] = values[index[index >= 0]]
    return rows
