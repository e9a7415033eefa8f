"""Warnings about a model that solves, but may not be the one that was meant."""

import numpy as np

from fe_plugin.case.analyses import Buckling, Static
from fe_plugin.case.contacts import Contacts
from fe_plugin.case.layout import Layout
from fe_plugin.case.schema import Case
from fe_plugin.case.units import unit_warnings
from fe_plugin.case.wording import counted, listed
from fe_plugin.core.arrays import Ints, joined
from fe_plugin.core.structure import LINK, RIGID, SPRING, Structure

_EXAMPLES = 3


def review(case: Case, structure: Structure, layout: Layout) -> list[str]:
    contacts = Contacts(structure, layout.picker.tolerance)
    piece = _pieces(structure, contacts)
    return [
        *_coincident(contacts, layout),
        *_tees(contacts, layout),
        *_duplicates(structure, layout),
        *_loose(structure, layout, piece),
        *_massless(case, structure, layout, piece),
        *unit_warnings(structure, layout),
        *_unlikely(case, structure, layout),
    ]


def _coincident(contacts: Contacts, layout: Layout) -> list[str]:
    pairs, gaps = contacts.coincident()
    if not len(pairs):
        return []
    first = np.unique(pairs.min(axis=1), return_index=True)[1]
    first = first[~np.isin(pairs[first].min(axis=1), pairs.max(axis=1))]
    places = listed((f"{layout.node(a)} with {layout.node(b)}" for a, b in pairs[first[:_EXAMPLES]]), "and also")
    distance = max(2 * gaps.max(), layout.picker.tolerance)
    return [
        f"Nodes coincide but are not joined, in {counted(len(first), 'place')}: {places}. "
        f"If they are meant to be one, set merge = {distance:.0e} in [model]."
    ]


def _tees(contacts: Contacts, layout: Layout) -> list[str]:
    nodes, cells = contacts.tees()
    if not len(nodes):
        return []
    places = "; ".join(
        f"{layout.node(node)} lies on {layout.cell(cell)}" for node, cell in zip(nodes[:_EXAMPLES], cells, strict=False)
    )
    return [
        f"A member ends on another without a shared node, in {counted(len(nodes), 'place')}: {places}. They are not "
        "joined. Split the line there; in Gmsh, use BooleanFragments or Coherence."
    ]


def _duplicates(structure: Structure, layout: Layout) -> list[str]:
    """Springs may lie side by side, and beside a bar or a beam."""
    lines = structure.lines
    cells = np.flatnonzero((lines.kind != SPRING) & (lines.kind != LINK) & (lines.kind != RIGID))
    a, b = lines.nodes[cells].T
    keys = np.minimum(a, b) * len(structure.points) + np.maximum(a, b)
    order = np.argsort(keys, kind="stable")
    twice = cells[order[1:][np.diff(keys[order]) == 0]]
    if not len(twice):
        return []
    return [
        f"The mesh has {counted(len(twice), 'duplicate element')}, such as {layout.cell(twice.min())}. Each adds its "
        "stiffness and mass to another on the same nodes. Remove the copies unless that is meant."
    ]


def _pieces(structure: Structure, contacts: Contacts) -> Ints:
    return joined(np.concatenate([structure.lines.nodes, contacts.ties, contacts.floor_ties]), len(structure.points))


def _named(structure: Structure, layout: Layout, piece: Ints, which: Ints) -> str:
    """A few pieces, each by its groups and one of its nodes."""
    words = []
    for label in which[:_EXAMPLES]:
        cells = np.flatnonzero(piece[structure.lines.nodes[:, 0]] == label)
        groups, corner = layout.groups(cells), layout.place(structure.points[(piece == label).argmax()])
        words.append(f"{counted(len(cells), 'element')}{f' of {groups}' if groups else ''} at {corner}")
    return "; ".join(words) + "; ..." * (len(which) > _EXAMPLES)


def _loose(structure: Structure, layout: Layout, piece: Ints) -> list[str]:
    sizes = np.bincount(piece)
    if len(sizes) == 1:
        return []
    held = np.zeros(len(sizes), bool)
    held[piece[np.concatenate([structure.restraints.nodes, structure.ground_springs.nodes])]] = True
    order = np.lexsort((sizes, held))
    free = f" No support holds {(~held).sum():,} of them, named first." if held.any() and not held.all() else ""
    return [
        f"The model is in {len(sizes):,} pieces that nothing joins: {_named(structure, layout, piece, order)}.{free} "
        "If it should be one, look for unjoined nodes, or for a curve that Gmsh did not save because it is in no "
        "physical group."
    ]


def _massless(case: Case, structure: Structure, layout: Layout, piece: Ints) -> list[str]:
    """A model with no mass at all is in order if nothing needs any."""
    lines, masses = structure.lines, structure.masses
    heavy = np.zeros(piece.max() + 1, bool)
    heavy[piece[lines.nodes[lines.mass_per_length > 0, 0]]] = True
    heavy[piece[masses.nodes[masses.mass.any(axis=1) | masses.inertia.any(axis=1)]]] = True
    for element in structure.custom:
        weighs = np.any(element.mass(structure.points[element.nodes], structure.lumped), axis=(1, 2))
        heavy[piece[element.nodes[weighs, 0]]] = True
    dynamic = any(not isinstance(analysis, Static | Buckling) for analysis in case.analyses.values())
    needed = dynamic or any(load.gravity for load in case.loads.values())
    remedy = "Give the material a `density`, or add [[masses]]."
    if not heavy.any():
        return [f"The model has no mass. {remedy}"] * needed
    if heavy.all():
        return []
    return [f"Part of the model has no mass: {_named(structure, layout, piece, np.flatnonzero(~heavy))}. {remedy}"]


def _unlikely(case: Case, structure: Structure, layout: Layout) -> list[str]:
    """Numbers and names that are valid, and more likely slips than meant."""
    found = []
    for name, analysis in case.analyses.items():
        damping = getattr(analysis, "damping", None)
        ratios = [getattr(table, "ratio", None) or 0 for table in (damping, getattr(damping, "rayleigh", None))]
        if (largest := max(float(np.max(ratio)) for ratio in ratios)) >= 1:
            found.append(f"analyses.{name}.damping: a ratio of {largest:g} is {largest:.0%} of critical; 2 % is 0.02.")
    lines = structure.lines
    springs = np.flatnonzero(lines.kind == SPRING)
    if len(springs) and layout.member is not None and (sizes := np.bincount(layout.member[springs])).max() > 1:
        cell = springs[layout.member[springs] == sizes.argmax()][0]
        inner = np.bincount(lines.nodes[layout.member == sizes.argmax()].ravel(), minlength=len(structure.points)) == 2
        if not inner[structure.masses.nodes].any():
            found.append(
                f"{sizes.max():,} spring elements lie in a row from {layout.cell(cell)}. Each has the full "
                "`stiffness`, so the row is softer than one. For one spring, use one element or [[links]]."
            )
    for group in layout.picker.mesh.groups:
        if group.name == "all" and group.dim == 1 and len(group.indices) < len(layout.picker.mesh.lines):
            found.append('The selector "all" means everything, not the mesh\'s smaller group of that name.')
    return found
