"""Load tables as actions on nodes and cells."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fe_plugin.case.geometry import nearest_on_segments, norms, unit
from fe_plugin.case.histories import make_history
from fe_plugin.case.layout import Layout, NodeSet
from fe_plugin.case.load_tables import LoadTable, Moving, UnbalanceTable
from fe_plugin.case.members import Members
from fe_plugin.case.runs import Runs, find_runs
from fe_plugin.case.selectors import Selector
from fe_plugin.case.supports import Supports
from fe_plugin.case.wording import shown
from fe_plugin.core import loads
from fe_plugin.core.arrays import Floats, Ints
from fe_plugin.core.errors import InputError
from fe_plugin.core.structure import KINDS, LINK, SPRING


@dataclass(frozen=True, eq=False)
class LoadMaker:
    table: LoadTable
    where: str
    members: Members
    supports: Supports
    warnings: list[str]

    @property
    def layout(self) -> Layout:
        return self.members.layout

    @property
    def _on(self) -> Selector:
        return "all" if self.table.on is None else self.table.on

    def load(self, base: Path) -> loads.Load:
        table = self.table
        history = make_history(table.history, base, f"{self.where}.history", self.warnings) if table.history else None
        return loads.Load(self._action(), history, float(np.radians(table.phase)))

    def _action(self) -> loads.Action:
        table = self.table
        if table.gravity is not None:
            return loads.Gravity(self._in_plane(np.array(table.gravity)))
        if table.ground is not None:
            return self._ground(self._in_plane(np.array(table.ground)))
        if table.displacement is not None:
            nodes = self._nodes().nodes
            motion = self.supports.displaced(self.layout, nodes, table.displacement, f"{self.where}.displacement")
            return loads.SupportMotion(nodes, self._in_plane(motion), "displacement", relative=False)
        if table.unbalance is not None:
            return self._unbalance(table.unbalance)
        if table.moving is not None:
            return self._moving(table.moving)
        if table.line is not None:
            return self._line(np.array(table.line), np.array(table.line_end or table.line))
        if table.position is not None:
            runs = self._runs()
            index, along = runs.locate(table.position)
            return loads.PointForces(runs.cells[index], along, self._global(table.force, runs)[index])
        return self._nodal()

    def _nodes(self) -> NodeSet:
        return self.layout.node_set(self._on, f"{self.where}.on", self.warnings)

    def _cells(self) -> Ints:
        cells = self.layout.cells(self._on, f"{self.where}.on")
        kind = self.members.lines.kind[cells]
        if (bad := (kind == SPRING) | (kind == LINK)).any():
            raise InputError(
                f"{self.where}.on: {self.layout.cell(cells[bad][0])} is a {KINDS[kind[bad][0]]}, which cannot carry "
                "a load along its length. Leave it out of `on`, or load its nodes."
            )
        return cells

    def _runs(self) -> Runs:
        cells = self._cells()
        runs = self.members.runs(cells)
        keys = self.table.given("position", "line_end")
        if keys and len(runs) > 1 and len(self.members.runs(cells, whole=True)) < len(runs):
            self.warnings.append(
                f"{self.where}: `{keys[0]}` applies to each of {len(runs):,} members, and some of these end only "
                "because another [[members]] entry starts. To keep them as one, let one entry give the `type`, and "
                "change the parts with entries that have none."
            )
        return runs

    def _global(self, vectors: Any, runs: Runs) -> Floats:
        each = np.zeros((len(runs.cells), 3)) + vectors
        return self._in_plane(self.members.to_global(each, runs.cells, runs.forward) if self.table.local else each)

    def _in_plane(self, values: Floats) -> Floats:
        """Refuse translations (..., 3), or translations and rotations (..., 6), that leave a plane model's plane."""
        normal = self.layout.settings.normal_axis
        if normal is None:
            return values
        triples = values.reshape(-1, values.shape[-1] // 3, 3).copy()
        outside = np.array([np.arange(3) == normal, np.arange(3) != normal])[: triples.shape[1]]
        if (np.abs(triples) * outside > 1e-9 * np.abs(triples).max(axis=2, keepdims=True)).any():
            axis = "xyz"[normal]
            local = " Local y is normal to the plane; a load across a member is along local z." * self.table.local
            raise InputError(
                f'{self.where}: acts out of the plane "{self.layout.settings.plane}", in which nothing moves along '
                f"{axis} and everything turns about {axis}.{local} Change the load, or remove `plane`."
            )
        triples[:, outside] = 0
        return triples.reshape(values.shape)

    def _nodal(self) -> loads.NodalForces:
        table, chosen = self.table, self._nodes()
        each = np.array([*(table.force or table.total_force or (0.0,) * 3), *(table.moment or (0.0,) * 3)])
        shares = np.ones(len(chosen.nodes))
        if table.total_force is not None:
            shares = self.layout.shares(chosen, f"{self.where}.total_force", self.warnings)
        else:
            remedy = "`total_force` shares one force among them" if table.force else "a group of points keeps it fixed"
            self._warn_of_total(chosen, table.kind, getattr(table, table.kind), remedy)
        return loads.NodalForces(chosen.nodes, shares[:, None] * self._in_plane(each))

    def _warn_of_total(self, chosen: NodeSet, key: str, each: Any, remedy: str) -> None:
        if self.layout.repeats(chosen):
            count = len(chosen.nodes)
            self.warnings.append(
                f"{self.where} puts `{key}` on each of {count:,} nodes, {shown((count * np.array(each)).tolist())} "
                f"in total. That depends on the mesh; {remedy}."
            )

    def _unbalance(self, table: UnbalanceTable) -> loads.Unbalance:
        chosen = self._nodes()
        self._warn_of_total(chosen, "mass_radius", table.mass_radius, "a group of points keeps it fixed")
        axis = unit(np.array(table.axis))
        return loads.Unbalance(chosen.nodes, table.mass_radius, axis, table.speed or self.table.speed)

    def _line(self, start: Floats, end: Floats) -> loads.LineForces:
        runs = self._runs()
        before, after = (self._global(start + (end - start) * part[:, None], runs) for part in runs.fractions)
        forward, order = runs.forward[:, None], np.argsort(runs.cells)
        first, second = np.where(forward, before, after), np.where(forward, after, before)
        return loads.LineForces(runs.cells[order], first[order], second[order])

    def _ground(self, direction: Floats) -> loads.SupportMotion:
        held = self.supports.held
        nodes = np.unique(held.nodes)
        if not len(nodes):
            raise InputError(f"{self.where}: the ground moves the supports, and there are none. Add [[supports]].")
        if self.table.on is not None:
            chosen = self._nodes()
            supported = np.isin(chosen.nodes, nodes)
            if (bad := ~supported & (chosen.named | ~supported.any())).any():
                free = self.layout.node(chosen.nodes[bad][0])
                raise InputError(f"{self.where}.on: {free} has no support for the ground to move. Select supports.")
            nodes = chosen.nodes[supported]
        if np.abs(held.directions[np.isin(held.nodes, nodes), :3] @ unit(direction)).max() < 1e-9:
            raise InputError(
                f"{self.where}.ground = {shown(direction.tolist())}: none of its supports holds that direction, "
                "so nothing would move. Check the direction and the supports' `fix`."
            )
        return loads.SupportMotion(
            nodes, np.tile(np.pad(direction, (0, 3)), (len(nodes), 1)), self.table.quantity, True
        )

    def _moving(self, table: Moving) -> loads.MovingForce:
        layout, cells = self.layout, self._cells()
        path = find_runs(layout.points, layout.ends, cells)
        degree = np.bincount(layout.ends[cells].ravel())
        if len(path) > 1 or degree.max() > 2 or not (degree == 1).any():
            fault = "is a closed ring" if len(path) == 1 else f"is in {len(path):,} pieces"
            fault = f"branches at {layout.node(degree.argmax())}" if degree.max() > 2 else fault
            raise InputError(f"{self.where}.on: the path {fault}. Select one run of elements with two ends.")
        along, total = self._distance_along(path, np.array(table.start)), float(path.length.sum())
        forces = self._global(self.table.force, self._as_members(path))
        if along <= total / 2 * (1 + 1e-9):
            return loads.MovingForce(path.cells, path.forward, forces, along, table.speed)
        return loads.MovingForce(path.cells[::-1], ~path.forward[::-1], forces[::-1], total - along, table.speed)

    def _as_members(self, path: Runs) -> Runs:
        """The path, with each cell's direction taken against its member's."""
        runs, forward = self.members.runs(np.sort(path.cells)), np.zeros(len(self.layout.ends), bool)
        forward[runs.cells] = runs.forward
        return Runs(path.cells, path.run, forward[path.cells], path.length)

    def _distance_along(self, path: Runs, point: Floats) -> float:
        """From the path's start to a point on it, or on the straight line beyond either end."""
        layout, total = self.layout, float(path.length.sum())
        ends = np.where(path.forward[:, None], layout.ends[path.cells], layout.ends[path.cells, ::-1])
        start, end = layout.points[ends[:, 0]], layout.points[ends[:, 1]]
        position, distance = nearest_on_segments(point, start, end)
        near, reach = int(distance.argmin()), max(layout.picker.tolerance, 1e-4 * total)
        if distance[near] <= layout.picker.tolerance:
            return float(path.length[:near].sum() + position[near] * path.length[near])
        for tip, inner, base, sign in (start[0], end[0], 0.0, -1), (end[-1], start[-1], total, 1):
            beyond = float((point - tip) @ unit(tip - inner))
            if beyond > 0 and norms(point - tip - beyond * unit(tip - inner)) <= reach + 1e-4 * beyond:
                return base + sign * beyond
        if distance[near] <= reach:
            return float(path.length[:near].sum() + position[near] * path.length[near])
        raise InputError(
            f"{self.where}.moving.start = {shown(point.tolist())} is {distance[near]:.3g} from the path, which runs "
            f"from {layout.place(start[0])} to {layout.place(end[-1])}. Put it on the path, or straight before an end."
        )
