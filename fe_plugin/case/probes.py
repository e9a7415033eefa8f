"""Probe tables as places in the structure."""

import numpy as np

from fe_plugin.case.geometry import nearest_on_segments
from fe_plugin.case.layout import Layout
from fe_plugin.case.load_tables import ProbeTable
from fe_plugin.case.members import Members
from fe_plugin.case.selectors import Place, Selector
from fe_plugin.case.supports import Supports
from fe_plugin.core.errors import InputError
from fe_plugin.core.structure import BEAM, TIMOSHENKO, TRUSS, Probe

_NARROW = 'Narrow it, as in { at = [x, y, z] } or { all_of = ["columns", { x = 0 }] }.'


def make_probe(table: ProbeTable, where: str, members: Members, supports: Supports, warnings: list[str]) -> Probe:
    layout = members.layout
    if table.on_element:
        return _on_element(table, where, members, warnings)
    node = _one_node(layout, table.on, f"{where}.on")
    other = None if table.relative_to is None else _one_node(layout, table.relative_to, f"{where}.relative_to")
    if other == node:
        raise InputError(f"{where}.relative_to: picks the same node as `on`, {layout.node(node)}. Select another.")
    if table.quantity.startswith("reaction") and node not in supports.held.nodes:
        raise InputError(f"{where}.on: {layout.node(node)} has no support, so it has no reaction. Select a support.")
    return Probe(table.quantity, node=node, relative_to=other)


def _one_node(layout: Layout, selector: Selector, where: str) -> int:
    nodes = layout.node_set(selector, where).nodes
    if len(nodes) > 1:
        first, second = map(layout.place, layout.points[nodes[:2]])
        raise InputError(
            f"{where}: picks {len(nodes):,} nodes, among them {first} and {second}, and a probe needs one. {_NARROW}"
        )
    return int(nodes[0])


def _on_element(table: ProbeTable, where: str, members: Members, warnings: list[str]) -> Probe:
    layout, quantity = members.layout, str(table.quantity)
    runs = members.runs(layout.cells(table.on, f"{where}.on"))
    if len(runs) > 1:
        first, second = map(layout.cell, runs.cells[runs.first[:2]])
        raise InputError(
            f"{where}.on: picks {len(runs):,} members, with {first} and {second}, and a probe needs one. {_NARROW}"
        )
    ends = {"forces_start": 0.0, "forces_end": 1.0}
    position, point = ends.get(quantity, table.position), _point(table.on)
    if position is None and point is None and quantity == "strain_energy" and len(runs.cells) > 1:
        raise InputError(f"{where}: strain_energy is that of one element, and `on` picks several. Add `position`.")
    if position is None and point is not None:
        index, along = (
            np.array([0]),
            nearest_on_segments(np.array(point), *layout.points[layout.ends[runs.cells[:1]].T])[0],
        )
    else:
        index, along = runs.locate(0.5 if position is None else position)
    cell, lines = int(runs.cells[index[0]]), members.lines
    if quantity in ends:
        quantity = "forces_end" if along[0] > 0.5 else "forces_start"
    if quantity in ("stress", "strain") and lines.kind[cell] != TRUSS:
        if lines.kind[cell] not in (BEAM, TIMOSHENKO):
            raise InputError(f"{where}: {layout.cell(cell)} is no bar or beam, so it has no {quantity}.")
        if np.isnan(lines.Wy[cell]) or (np.isnan(lines.Wz[cell]) and not layout.settings.plane):
            warnings.append(f"{where}: the {quantity} of {layout.cell(cell)} needs `Wy` and `Wz`, or a `shape`.")
    whole = position is None and point is None and len(runs.cells) == 1
    return Probe(quantity, cell=cell, position=None if whole else float(along[0]))


def _point(selector: Selector) -> tuple[float, ...] | None:
    """The point that a selector narrows to, if it has one."""
    if not isinstance(selector, Place):
        return None
    return selector.at or next(filter(None, map(_point, selector.all_of or ())), None)
