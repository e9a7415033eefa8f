"""A case and a mesh as a `Structure`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fe_io.mesh import SOLID_CELLS, TaggedMesh
from fe_plugin.case.assignment import assign
from fe_plugin.case.bodies import make_bodies
from fe_plugin.case.checks import review
from fe_plugin.case.custom import renumbered, used_nodes
from fe_plugin.case.layout import Layout
from fe_plugin.case.loads import LoadMaker
from fe_plugin.case.members import make_members
from fe_plugin.case.numbering import number
from fe_plugin.case.picking import Picker
from fe_plugin.case.probes import make_probe
from fe_plugin.case.schema import Case
from fe_plugin.case.selectors import Selector, parse_selector
from fe_plugin.case.supports import make_supports
from fe_plugin.case.values import LARGEST
from fe_plugin.core.arrays import Floats, Ints
from fe_plugin.core.elements.base import Element
from fe_plugin.core.errors import InputError
from fe_plugin.core.structure import BEAM, SPRING, TIMOSHENKO, Structure


@dataclass(frozen=True, eq=False)
class Built:
    """A structure, and how it came from `mesh`.

    `source_node` gives each node's point of the mesh. By cell: `source_line` (-1 for a link), `member`,
    `section_shape` (a place in SECTION_SHAPES) and `section_size` (height, width, web, flange).
    """

    structure: Structure
    mesh: TaggedMesh
    source_node: Ints
    source_line: Ints
    member: Ints
    section_shape: Ints
    section_size: Floats
    warnings: tuple[str, ...]
    layout: Layout

    def nodes(self, selector: Selector | Any, where: str) -> Ints:
        """The sorted nodes that a selector, validated or as written, picks. `where` is its key, for messages."""
        return self.layout.node_set(parse_selector(selector, where), where).nodes

    def cells(self, selector: Selector | Any, where: str) -> Ints:
        """The sorted cells likewise. A link is picked by its name."""
        return self.layout.cells(parse_selector(selector, where), where)


def build(case: Case, mesh: TaggedMesh, base: Path, custom: tuple[Element, ...] = ()) -> Built:
    """Check everything that the case and the mesh decide. Paths start from `base`; `case.mesh` is not read."""
    limits, warnings = case.limits.as_limits(), list(mesh.warnings)
    if custom:  # these are what the user makes of such cells
        warnings = [message for message in warnings if SOLID_CELLS not in message]
    _require_content(case, mesh, custom)
    limits.require("elements", len(mesh.lines) + len(case.links), "The model")
    custom_nodes = used_nodes(custom, len(mesh.points))
    picker = Picker(mesh)
    assigned = assign(case.members, picker)
    numbering = number(case, picker, assigned.kind == SPRING, custom_nodes, warnings)
    layout = Layout(picker, numbering, case.model, tuple(link.name for link in case.links))
    assigned = assigned.of_cells(layout)
    _require_size(case, layout, assigned.kind, custom)
    supports = make_supports(case, layout, assigned.own_data, warnings)
    members = make_members(case, layout, assigned, supports.stops, warnings)
    layout, lumped = members.layout, case.model.mass == "lumped"
    attached = make_bodies(case, layout, assigned.own_data, warnings)
    structure = Structure(
        points=layout.points,
        lines=members.lines,
        describe_node=layout.node,
        describe_cell=layout.cell,
        custom=tuple(renumbered(element, numbering.node_of, layout.points, lumped) for element in custom),
        restraints=supports.restraints,
        ground_springs=supports.springs,
        masses=attached.masses,
        rigid_bodies=attached.rigid_bodies,
        diaphragms=attached.diaphragms,
        loads={
            name: LoadMaker(table, f"loads.{name}", members, supports, warnings).load(base)
            for name, table in case.loads.items()
        },
        probes={
            name: make_probe(table, f"probes.{name}", members, supports, warnings)
            for name, table in case.probes.items()
        },
        plane=case.model.plane,
        up=case.model.up_axis,
        lumped=lumped,
        subdivide=case.model.subdivide,
        limits=limits,
    )
    warnings += review(case, structure, layout)
    return Built(
        structure=structure,
        mesh=mesh,
        source_node=numbering.source_node,
        source_line=numbering.source_line,
        member=members.member,
        section_shape=members.section_shape,
        section_size=members.section_size,
        warnings=tuple(dict.fromkeys(warnings)),
        layout=layout,
    )


def _require_content(case: Case, mesh: TaggedMesh, custom: tuple[Element, ...]) -> None:
    lumped_model = case.links or custom or any(support.elastic for support in case.supports)
    if not len(mesh.points) or not (len(mesh.lines) or (lumped_model and not case.members)):
        raise InputError(
            f"There are no lines in {mesh.name}. Gmsh saves only what is in a physical group, so put every curve in "
            "a Physical Curve, and mesh before saving."
        )
    if not (np.abs(mesh.points) <= LARGEST**0.5).all():
        raise InputError(f"A coordinate in {mesh.name} is not finite, or is beyond {LARGEST**0.5:g}. Mend the mesh.")


def _require_size(case: Case, layout: Layout, kind: Ints, custom: tuple[Element, ...]) -> None:
    limits, parts = case.limits.as_limits(), case.model.subdivide
    added = (parts - 1) * int(np.isin(kind, (BEAM, TIMOSHENKO)).sum())
    what = f"The model, with subdivide = {parts:,}," if added else "The model"
    limits.require("elements", len(layout.ends) + added + sum(len(element.nodes) for element in custom), what)
    limits.require("dofs", 6 * (len(layout.numbering.source_node) + added), what)
