"""Members, their local axes and their releases; with the links, the structure's `Lines`."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fe_plugin.case import geometry
from fe_plugin.case.assignment import NONE, Assignment
from fe_plugin.case.layout import Layout
from fe_plugin.case.properties import properties
from fe_plugin.case.runs import Runs, find_runs
from fe_plugin.case.schema import Case
from fe_plugin.case.values import LARGEST, FromArray, quoted
from fe_plugin.case.wording import counted, entry_key
from fe_plugin.core.arrays import DOFS, Flags, Floats, Ints
from fe_plugin.core.errors import InputError
from fe_plugin.core.structure import BEAM, KINDS, LINK, RIGID, SPRING, TIMOSHENKO, Lines

_ZERO_LENGTH = 1e-11  # of the model's size
_NEARLY_VERTICAL = float(np.sin(np.radians(5)))
# Local DOFs, of the start and then of the end, that cannot all be released; and the motion that they would allow.
_MECHANISMS = (
    ((0, 6), "slide along its axis"),
    ((3, 9), "spin about its axis"),
    *((dofs, "move along local y") for dofs in ((1, 7), (1, 5, 11), (7, 5, 11))),
    *((dofs, "move along local z") for dofs in ((2, 8), (2, 4, 10), (8, 4, 10))),
)


@dataclass(frozen=True, eq=False)
class Members:
    """Arrays by cell, links included. `stops` marks the nodes at which members end."""

    layout: Layout
    lines: Lines
    member: Ints
    stops: Flags
    keeps_y: Flags  # whether reversing the cell would turn its local z round, and not its y
    section_shape: Ints
    section_size: Floats

    def runs(self, cells: Ints, whole: bool = False) -> Runs:
        """The members among `cells`; with `whole`, joined across [[members]] entries."""
        return find_runs(self.layout.points, self.layout.ends, cells, self.stops, None if whole else self.member)

    def to_global(self, vectors: Floats, cells: Ints, forward: Flags) -> Floats:
        """Global vectors from those in the local axes of members, which point `forward` or back along `cells`."""
        reversed_signs = np.where(self.keeps_y[cells, None], [-1.0, 1, -1], [-1.0, -1, 1])
        local = np.where(forward[:, None], 1.0, reversed_signs) * vectors
        return np.asarray(np.einsum("ni,nij->nj", local, self.lines.axes[cells]))


def make_members(case: Case, layout: Layout, assigned: Assignment, supported: Flags, warnings: list[str]) -> Members:
    """`supported` marks the nodes at which a support ends a member."""
    drawn, links = layout.drawn, len(case.links)
    _refuse_zero_lengths(layout, assigned)
    stops = supported | (np.bincount(layout.ends.ravel(), minlength=len(layout.points)) != 2)
    owner = assigned.source["type"] * len(KINDS) + assigned.kind
    runs = find_runs(layout.points, layout.ends, np.arange(drawn), stops, owner)
    member, forward = np.arange(drawn + links) + len(runs) - drawn, np.zeros(drawn, bool)
    member[runs.cells], forward[runs.cells] = runs.run, runs.forward
    layout = replace(layout, member=member)
    axes, keeps_y, aimed = _local_axes(layout, assigned, forward)
    normal = layout.settings.normal_axis
    turned = np.ones(drawn, bool) if normal is None else np.abs(axes[:, 1, normal]) < 1 - 1e-12
    found = properties(case, layout, assigned, turned, warnings)
    lines = Lines.blank(layout.ends[:drawn], assigned.kind, layout.length[:drawn], axes)
    lines = replace(lines, released=_releases(layout, assigned, stops, turned), **found.columns)
    if normal is None:
        _warn_of_nearly_vertical(layout, lines, aimed, warnings)
    elif (idle := (_only_out_of_plane(lines.stiffness > 0) | _only_out_of_plane(lines.damping > 0)) & ~turned).any():
        warnings.append(
            f"The `uy` or `rz` of a spring does nothing in a plane model, as in {layout.cell(idle.argmax())}. "
            "Its DOFs are local, with y normal to the plane: shear is `uz`, and bending `ry`."
        )
    return Members(
        *(layout, lines.followed_by(_links(case, layout)) if links else lines, member, stops),
        *(np.pad(keeps_y, (0, links)), np.pad(found.section_shape, (0, links))),
        np.pad(found.section_size, ((0, links), (0, 0))),
    )


def _refuse_zero_lengths(layout: Layout, assigned: Assignment) -> None:
    """A spring by DOF or a rigid member may join two nodes that coincide; its axes are then the global ones."""
    ends = layout.ends[: layout.drawn]
    may = assigned.kind == RIGID
    for key in "damping", "stiffness":
        for _, entry, cells in assigned.giving(key):
            may[cells] = not isinstance(getattr(entry, key), float | FromArray)
    bad = (layout.length[: layout.drawn] <= _ZERO_LENGTH * layout.picker.size) & ~(may & (ends[:, 0] != ends[:, 1]))
    if bad.any():
        cell = bad.argmax()
        remedy = f"Remove it from the mesh, or set merge = {layout.picker.tolerance:.0e} in [model] to drop it."
        if assigned.kind[cell] == SPRING:
            remedy = "It needs two nodes, and having no axis, tables by global DOF such as stiffness = { ux = 1e6 }."
        others = f", as have {counted(int(bad.sum()) - 1, 'other')}" if bad.sum() > 1 else ""
        raise InputError(f"A {KINDS[assigned.kind[cell]]} has zero length: {layout.cell(cell)}{others}. {remedy}")


def _local_axes(layout: Layout, assigned: Assignment, forward: Flags) -> tuple[Floats, Flags, Flags]:
    """The axes; which cells follow the rule for vertical ones; and which have a `z_axis`."""
    x = geometry.unit(geometry.spans(layout.points, layout.ends[: layout.drawn]))
    axes, vertical = geometry.default_axes(x, layout.settings)
    point = layout.length[: layout.drawn] <= _ZERO_LENGTH * layout.picker.size
    axes[point], x[point] = np.eye(3), (1, 0, 0)
    aimed = np.zeros(layout.drawn, bool)
    rolled_later = assigned.source["roll"] > assigned.source["z_axis"]
    aims: list[tuple[Any, Ints, str]] = [
        (entry.z_axis, cells, assigned.where(index)) for index, entry, cells in assigned.giving("z_axis")
    ]
    if assigned.own_data and "z_axis" in layout.picker.mesh.cell_data:
        aims.append((FromArray(array="z_axis"), np.flatnonzero(assigned.source["z_axis"] == NONE), "The mesh"))
    for given, cells, where in aims:
        cells, z = _aims(layout, assigned, given, cells[~rolled_later[cells]], x, f"{where}.z_axis")
        axes[cells], aimed[cells] = geometry.axes_towards(x[cells], z), True
    for index, entry, cells in assigned.giving("roll"):
        cells, where = cells[rolled_later[cells]], f"{assigned.where(index)}.roll"
        degrees = layout.values(entry.roll or 0.0, cells, where)
        layout.require(np.isfinite(degrees), degrees, cells, where, "a finite number")
        axes[cells] = geometry.rolled(axes[cells], np.where(forward[cells], degrees, -degrees))
    return axes, vertical & ~aimed, aimed


def _aims(layout: Layout, assigned: Assignment, given: Any, cells: Ints, x: Floats, where: str) -> tuple[Ints, Floats]:
    """The cells that a `z_axis` orients, with its unit vectors. A zero row of an array leaves the default."""
    z = layout.values(given, cells, where, 3) if isinstance(given, FromArray) else np.tile(given, (len(cells), 1))
    layout.require(np.asarray((np.abs(z) <= LARGEST).all(axis=1)), z, cells, where, "three finite numbers")
    aim = geometry.unit(z)
    across = geometry.norms(np.cross(aim, x[cells])) >= geometry.PARALLEL
    matters = np.isin(assigned.kind[cells], (BEAM, TIMOSHENKO, SPRING)) & aim.any(axis=1)
    layout.require(across | ~matters, z, cells, where, "across the element, not along it")
    return cells[across], aim[across]


def _releases(layout: Layout, assigned: Assignment, stops: Flags, turned: Flags) -> Flags:
    released = np.zeros((layout.drawn, 2, 6), bool)
    for side, key in enumerate(("release_start", "release_end")):
        for index, entry, _ in assigned.giving(key):
            runs = find_runs(layout.points, layout.ends, assigned.selections[index], stops)
            tips = runs.last if side else runs.first
            tips = tips[assigned.source[key][runs.cells[tips]] == index]
            dofs = np.isin(DOFS, getattr(entry, key))
            released[runs.cells[tips], np.where(runs.forward[tips], side, 1 - side)] |= dofs
            if (flat := ~turned[runs.cells[tips]]).any() and _only_out_of_plane(dofs):
                raise InputError(
                    f"{assigned.where(index)}.{key}: releasing `uy` or `rz` does nothing to "
                    f"{layout.cell(runs.cells[tips][flat][0])}. Releases are in local axes, and in a plane model a "
                    'member bends about local y: a hinge is "ry".'
                )
    if released.any():
        _refuse_mechanisms(layout, released, stops, turned)
    return released.reshape(-1, 12)


def _only_out_of_plane(dofs: Flags) -> Flags:
    """Whether local DOFs (..., 6) have uy without uz, or rz without ry."""
    return np.asarray((dofs[..., 1] & ~dofs[..., 2]) | (dofs[..., 5] & ~dofs[..., 4]))


def _refuse_mechanisms(layout: Layout, released: Flags, stops: Flags, turned: Flags) -> None:
    runs = find_runs(layout.points, layout.ends, np.arange(layout.drawn), stops, layout.member)
    first, last = runs.cells[runs.first], runs.cells[runs.last]
    start, end = 1 - runs.forward[runs.first], runs.forward[runs.last].astype(int)
    free = np.hstack([released[first, start], released[last, end]])
    free[~turned[first], 1::2] = False
    x = geometry.unit(geometry.spans(layout.points, layout.ends))
    straight = geometry.norms(np.cross(x[first], x[last])) < geometry.PARALLEL
    for dofs, motion in _MECHANISMS:
        if (bad := free[:, dofs].all(axis=1) & straight).any():
            run = bad.argmax()
            a, b = (
                layout.place(layout.points[layout.ends[c[run], tip[run]]]) for c, tip in ((first, start), (last, end))
            )
            at_start, at_end = (quoted(DOFS[dof % 6] for dof in dofs if dof // 6 == side) for side in (0, 1))
            groups = layout.groups(first[run : run + 1])
            raise InputError(
                f"The member from {a} to {b}{f' ({groups})' if groups else ''} has {at_start} released at its start "
                f"and {at_end} at its end, so it is free to {motion}. Remove one of these releases."
            )


def _warn_of_nearly_vertical(layout: Layout, lines: Lines, aimed: Flags, warnings: list[str]) -> None:
    tilt = geometry.tilt(lines.axes[:, 0], layout.settings.up_axis)
    unequal = (np.abs(lines.Iy - lines.Iz) > 1e-9 * lines.Iy) & (lines.kind != RIGID)
    cells = np.flatnonzero((tilt > geometry.VERTICAL * (1 + 1e-9)) & (tilt <= _NEARLY_VERTICAL) & unequal & ~aimed)
    if len(cells):
        warnings.append(
            f"A slight lean orients the section of {counted(len(cells), 'element')} with Iy ≠ Iz, such as "
            f"{layout.cell(cells[0])}, {np.degrees(np.arcsin(tilt[cells[0]])):.1f}° from vertical. Give a `z_axis`."
        )


def _links(case: Case, layout: Layout) -> Lines:
    def rates(key: str) -> Floats:
        return np.array([table.six if (table := getattr(link, key)) else (0.0,) * 6 for link in case.links])

    axes = [
        geometry.turned_axes(link.axes, case.model, entry_key("links", index, link.name))
        for index, link in enumerate(case.links)
    ]
    blank = Lines.blank(
        layout.ends[layout.drawn :], np.full(len(axes), LINK), layout.length[layout.drawn :], np.array(axes)
    )
    return replace(blank, stiffness=rates("stiffness"), damping=rates("damping"))
