"""Point masses, rigid bodies and diaphragms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_plugin.case.geometry import norms
from fe_plugin.case.layout import Layout
from fe_plugin.case.schema import Case
from fe_plugin.case.supports import own_point_array, stacked_rows, unused_array
from fe_plugin.case.tables import Constraint, Mass
from fe_plugin.case.wording import entry_key, shown
from fe_plugin.core.arrays import Floats, Ints
from fe_plugin.core.errors import InputError
from fe_plugin.core.structure import Bodies, Masses


@dataclass(frozen=True, eq=False)
class Attached:
    masses: Masses
    rigid_bodies: Bodies
    diaphragms: Bodies


def make_bodies(case: Case, layout: Layout, own_data: bool, warnings: list[str]) -> Attached:
    masses = [
        _point_masses(entry, layout, entry_key("masses", index, entry.name), warnings)
        for index, entry in enumerate(case.masses)
    ]
    if "mass" in layout.picker.mesh.point_data and own_data:
        masses.append(_own_masses(layout, warnings))
    elif "mass" in layout.picker.mesh.point_data and not case.masses:
        warnings.append(unused_array("mass", "masses"))
    sets: dict[str, list[Bodies]] = {"rigid": [], "diaphragm": []}
    for index, entry in enumerate(case.constraints):
        where, earlier = entry_key("constraints", index, entry.name), sets[entry.type]
        nodes = layout.node_set(entry.on, f"{where}.on", warnings).nodes
        labels = np.zeros(len(nodes), np.intp) if entry.type == "rigid" else _levels(layout, nodes)
        _review(case, entry, layout, nodes, labels, where, warnings)
        earlier.append(Bodies(nodes, labels + (earlier[-1].labels.max() + 1 if earlier else 0)))
        if entry.given("mass", "inertia"):
            masses.append(_body_masses(entry, layout, nodes, labels))
    return Attached(stacked_rows(Masses(), masses), *(stacked_rows(Bodies(), parts) for parts in sets.values()))


def _rows(value: Any, count: int) -> Floats:
    return np.zeros((count, 3)) + (0.0 if value is None else value)


def _point_masses(entry: Mass, layout: Layout, where: str, warnings: list[str]) -> Masses:
    chosen = layout.node_set(entry.on, f"{where}.on", warnings)
    count = len(chosen.nodes)
    mass = _rows(entry.mass, count)
    if entry.total_mass is not None:
        mass = _rows(entry.total_mass, count) * layout.shares(chosen, f"{where}.total_mass", warnings)[:, None]
    for key in entry.given("mass", "inertia")[: layout.repeats(chosen)]:
        total = shown((count * np.array(getattr(entry, key))).tolist())
        remedy = "`total_mass` shares one mass among them" if key == "mass" else "a group of points keeps it fixed"
        warnings.append(
            f"{where} puts `{key}` on each of {count:,} nodes, {total} in total. That depends on the mesh; {remedy}."
        )
    return Masses(chosen.nodes, mass, _rows(entry.inertia, count), _rows(entry.offset, count))


def _own_masses(layout: Layout, warnings: list[str]) -> Masses:
    values = own_point_array(layout, "mass", (1, 3), "masses that are not negative, in one component or three")
    heavy, node_of = values.any(axis=1), layout.numbering.node_of
    if (lost := heavy & (node_of < 0)).any():
        where = layout.place(layout.picker.mesh.points[lost.argmax()])
        warnings.append(f"No element uses the node at {where}, so the mesh's `mass` there is left out.")
    heavy &= ~lost
    none = np.zeros((heavy.sum(), 3))
    return Masses(node_of[heavy], none + values[heavy], none, none)


def _levels(layout: Layout, nodes: Ints) -> Ints:
    height = layout.points[nodes, layout.settings.up_axis]
    order, labels = np.argsort(height), np.zeros(len(nodes), np.intp)
    labels[order[1:]] = np.cumsum(np.diff(height[order]) > layout.picker.tolerance)
    return labels


def _body_masses(entry: Constraint, layout: Layout, nodes: Ints, labels: Ints) -> Masses:
    """One row for each body, on its node nearest to the centre."""
    points, sizes = layout.points[nodes], np.bincount(labels)
    centre = np.column_stack([np.bincount(labels, column) for column in points.T]) / sizes[:, None]
    if entry.center is not None:
        centre[:] = entry.center
    order = np.lexsort((norms(points - centre[labels]), labels))
    carriers = order[np.cumsum(sizes) - sizes]
    mass, inertia, offset = _rows(entry.mass, len(sizes)), _rows(entry.inertia, len(sizes)), centre - points[carriers]
    if entry.type == "diaphragm":
        vertical = np.arange(3) == layout.settings.up_axis
        mass[:, vertical] = offset[:, vertical] = inertia[:, ~vertical] = 0
    return Masses(nodes[carriers], mass, inertia, offset)


def _review(
    case: Case, entry: Constraint, layout: Layout, nodes: Ints, labels: Ints, where: str, warnings: list[str]
) -> None:
    sizes, up = np.bincount(labels), layout.settings.up_axis
    if sizes.max() == 1 and not entry.given("mass", "inertia"):
        what = "only one node" if entry.type == "rigid" else f"no two nodes with the same {'xyz'[up]}"
        raise InputError(f"{where}.on: picks {what}, so there is nothing to tie together. Select more nodes.")
    if entry.center is not None and not entry.mass:
        warnings.append(f"{where}.center places the body's `mass`, and there is none, so it has no effect.")
    if entry.type == "rigid":
        return
    heights = np.bincount(labels, layout.points[nodes, up]) / sizes
    if len(sizes) > 1 and (gaps := np.diff(heights)).min() < 1e-3 * layout.picker.size:
        warnings.append(
            f"{where} makes separate diaphragms at {'xyz'[up]} = {heights[gaps.argmin()]:.9g} and "
            f"{heights[gaps.argmin() + 1]:.9g}. If these are one floor, level its nodes in the mesh."
        )
    if entry.mass:
        _review_floor_mass(case, entry, layout, nodes, labels, where, warnings)


def _review_floor_mass(
    case: Case, entry: Constraint, layout: Layout, nodes: Ints, labels: Ints, where: str, warnings: list[str]
) -> None:
    up, count = layout.settings.up_axis, int(labels.max()) + 1
    low, high = labels[np.searchsorted(nodes, layout.ends[np.isin(layout.ends, nodes).all(axis=1)])].T
    if (low != high).any() and len(np.unique(low[low == high])) < count:
        warnings.append(
            f"{where} puts its mass on each of {count:,} levels, {count * (entry.mass or 0):.10g} in total. "
            "Some have no horizontal element: if those are nodes inside columns, select the floors alone."
        )
    if entry.inertia is None and not case.model.plane:
        warnings.append(
            f"{where} has `mass` but no `inertia`, so the floor's mass does not resist twisting. "
            "For a uniform a × b floor, inertia = mass (a² + b²) / 12."
        )
    if isinstance(entry.inertia, tuple) and any(np.delete(entry.inertia, up)):
        warnings.append(
            f"{where}.inertia: a diaphragm's mass acts in its plane, so only that about {'xyz'[up]} is used."
        )
    if any(load.gravity and load.gravity[up] for load in case.loads.values()):
        warnings.append(
            f"{where}: a diaphragm's mass acts only in its plane, so `gravity` does not weigh it. "
            "Add the floor's weight as a load."
        )
