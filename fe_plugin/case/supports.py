"""Supports, and the motions that loads give them."""

from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from fe_plugin.case.geometry import dots, turned_axes
from fe_plugin.case.layout import Layout, NodeSet
from fe_plugin.case.schema import Case
from fe_plugin.case.values import ByDof
from fe_plugin.case.wording import entry_key
from fe_plugin.core.arrays import DOFS, Flags, Floats, Ints
from fe_plugin.core.errors import InputError
from fe_plugin.core.structure import GroundSprings, Restraints

Rows = TypeVar("Rows")


def stacked_rows(empty: Rows, parts: list[Rows]) -> Rows:
    """Dataclasses of arrays, one after the other."""
    names = [item.name for item in fields(empty)]  # type: ignore[arg-type]
    return type(empty)(*(np.concatenate([getattr(part, name) for part in (empty, *parts)]) for name in names))


@dataclass(frozen=True, eq=False)
class _Held:
    """Fixed and sprung directions, one a row, with the DOF by which each one's support names it."""

    nodes: Ints
    directions: Floats
    dofs: Ints


@dataclass(frozen=True, eq=False)
class Supports:
    restraints: Restraints
    springs: GroundSprings
    held: _Held
    stops: Flags  # the nodes at which a support ends a member

    def displaced(self, layout: Layout, nodes: Ints, table: ByDof, where: str) -> Floats:
        """The global motion (node, 6) that gives the named DOFs their values and the other held ones 0."""
        rows = np.flatnonzero(np.isin(self.held.nodes, nodes))
        node, along, dofs = (
            np.searchsorted(nodes, self.held.nodes[rows]),
            self.held.directions[rows],
            self.held.dofs[rows],
        )
        for name in table.given(*DOFS):
            has = np.bincount(node[dofs == DOFS.index(name)], minlength=len(nodes)) > 0
            if not has.all():
                raise InputError(
                    f"{where}.{name}: no support holds {name} of {layout.node(nodes[has.argmin()])}, and only a "
                    "supported DOF can be moved. Fix it in [[supports]], or select other nodes."
                )
        wanted = np.array(table.six)[dofs]
        gram, right = np.zeros((len(nodes), 6, 6)), np.zeros((len(nodes), 6))
        np.add.at(gram, node, along[:, :, None] * along[:, None])
        np.add.at(right, node, along * wanted[:, None])
        motion = np.einsum("nij,nj->ni", np.linalg.pinv(gram, 1e-12, hermitian=True), right)
        if (clash := np.abs(dots(along, motion[node]) - wanted) > 1e-8 * np.abs(wanted).max()).any():
            raise InputError(
                f"{where}: the supports of {layout.node(nodes[node[clash.argmax()]])} have different axes, and no "
                "motion suits them all. Give that node one support entry."
            )
        return np.asarray(motion)


def make_supports(case: Case, layout: Layout, own_data: bool, warnings: list[str]) -> Supports:
    restraints: list[Restraints] = []
    springs: list[GroundSprings] = []
    held: list[_Held] = []
    stops = np.zeros(len(layout.points), bool)

    def hold(chosen: NodeSet, axes: Floats, fixed: list[int], sprung: Any = ()) -> None:
        nodes, directions = chosen.nodes, np.asarray(np.kron(np.eye(2), axes), float)
        inside = np.bincount(layout.ends[chosen.cells].ravel(), minlength=len(stops))[nodes] >= 2
        spread = inside & ~chosen.named
        stops[nodes[~spread]] = True
        each = np.tile(directions[fixed], (len(nodes), 1))
        restraints.append(Restraints(np.repeat(nodes, len(fixed)), each, np.repeat(spread, len(fixed))))
        dofs = np.tile(np.array([*fixed, *sprung], np.intp), len(nodes))
        held.append(_Held(np.repeat(nodes, len(fixed) + len(sprung)), directions[dofs], dofs))

    if "fix" in layout.picker.mesh.point_data and own_data:
        for dof, fixed in enumerate(_own_fix(layout).T):
            nodes, cells = np.flatnonzero(fixed), np.flatnonzero(fixed[layout.ends[: layout.drawn]].all(axis=1))
            hold(NodeSet(nodes, np.zeros(len(nodes), bool), cells), np.eye(3), [dof])
    elif "fix" in layout.picker.mesh.point_data and not case.supports:
        warnings.append(unused_array("fix", "supports"))
    for index, entry in enumerate(case.supports):
        where = entry_key("supports", index, entry.name)
        chosen, axes = layout.node_set(entry.on, f"{where}.on", warnings), turned_axes(entry.axes, case.model, where)
        rates = np.array([table.six if table else (0.0,) * 6 for table in (entry.stiffness, entry.damping)])
        hold(chosen, axes, entry.fixed, np.flatnonzero(rates.any(axis=0)))
        if rates.any():
            count = len(chosen.nodes)
            stiffness, damping = np.repeat(rates[:, None], count, axis=1)
            springs.append(GroundSprings(chosen.nodes, np.tile(axes, (count, 1, 1)), stiffness, damping))
            if len(chosen.cells) and layout.repeats(chosen):
                warnings.append(
                    f"{where} puts its spring on each of {count:,} nodes, so their sum changes when the mesh is "
                    "refined. For fixed places, select a group of points."
                )
    nothing = _Held(np.zeros(0, np.intp), np.zeros((0, 6)), np.zeros(0, np.intp))
    return Supports(
        stacked_rows(Restraints(), restraints),
        stacked_rows(GroundSprings(), springs),
        stacked_rows(nothing, held),
        stops,
    )


def unused_array(name: str, table: str) -> str:
    return (
        f"The mesh's point array `{name}` is not used, because [[members]] give the elements their type, and the "
        f"case has no [[{table}]]. Add them; {{ array = ..., value = ... }} selects by an array."
    )


def own_point_array(layout: Layout, name: str, widths: tuple[int, ...], rule: str) -> Floats:
    """A point array of the mesh as (point, width), with finite numbers that are not negative."""
    mesh = layout.picker.mesh
    array = np.asarray(mesh.point_data[name])
    if array.dtype.kind not in "biuf" or array.size // len(array) not in widths:
        raise InputError(f"The point array `{name}` of {mesh.name} must hold {rule}.")
    values = array.reshape(len(array), -1).astype(float)
    good = np.isin(values, (0, 1)) if name == "fix" else np.isfinite(values) & (values >= 0)
    if not good.all():
        point, column = np.argwhere(~good)[0]
        raise InputError(
            f"The point array `{name}` of {mesh.name} is {values[point, column]:g} at "
            f"{layout.place(mesh.points[point])}. It must hold {rule}."
        )
    return values


def _own_fix(layout: Layout) -> Flags:
    values = own_point_array(layout, "fix", (1, 3, 6), "0 or 1, in three or six components, or in one for all")
    point, dof = np.nonzero(np.tile(values, 6) if values.shape[1] == 1 else values)
    fixed = np.zeros((len(layout.points) + 1, 6), bool)
    fixed[layout.numbering.node_of[point], dof] = True
    return fixed[:-1]
