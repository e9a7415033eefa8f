"""Which nodes and lines of the mesh the structure keeps, after merging."""

from dataclasses import dataclass

import numpy as np

from fe_plugin.case.geometry import lengths, norms
from fe_plugin.case.picking import Picker
from fe_plugin.case.proximity import close_pairs
from fe_plugin.case.schema import Case
from fe_plugin.case.tables import Link
from fe_plugin.case.wording import counted, entry_key, place
from fe_plugin.core.arrays import Flags, Ints, joined
from fe_plugin.core.errors import InputError

_WIDEST_CLUSTER = 2  # in merge distances


@dataclass(frozen=True, eq=False)
class Numbering:
    node_of: Ints  # for each point of the mesh; -1 if it is dropped
    source_node: Ints
    source_line: Ints  # -1 for a link
    ends: Ints  # (cell, 2): the lines that are kept, then the links


def number(case: Case, picker: Picker, springs: Flags, custom: Ints, warnings: list[str]) -> Numbering:
    """`springs` marks the lines whose ends must stay apart, and `custom` lists the nodes of custom elements."""
    mesh = picker.mesh
    cluster = _clusters(picker, case.model.merge)
    links = np.zeros((len(case.links), 2), np.intp)
    for index, link in enumerate(case.links):
        links[index] = _link_ends(link, entry_key("links", index, link.name) + ".between", picker, cluster)
    leader = _leaders(picker, cluster, np.concatenate([links, mesh.lines[springs]]), warnings)
    ends = leader[mesh.lines]
    kept = np.flatnonzero((ends[:, 0] != ends[:, 1]) | springs | (case.model.merge is None))
    if len(kept) < len(ends):
        where = place(mesh.points[ends[ends[:, 0] == ends[:, 1]][0, 0]])
        gone = counted(len(ends) - len(kept), "element")
        warnings.append(f"`merge` removed {gone} shorter than {case.model.merge:g}, the first at {where}.")
    used = np.zeros(len(mesh.points), bool)
    for nodes in ends[kept], links, custom, np.flatnonzero(_held(case, picker)):
        used[leader[nodes]] = True
    if not used.any():
        raise InputError(f"Nothing is left of {mesh.name} after merging. Use a smaller `merge`.")
    node_of = np.where(used, np.cumsum(used) - 1, -1)[leader]
    source_line = np.concatenate([kept, np.full(len(links), -1)])
    return Numbering(node_of, np.flatnonzero(used), source_line, node_of[np.concatenate([mesh.lines[kept], links])])


def _clusters(picker: Picker, distance: float | None) -> Ints:
    """For each point, the one that stands for all those within `distance` of it: the first that is on a line."""
    points = picker.mesh.points
    if distance is None:
        return np.arange(len(points))
    label = joined(close_pairs(points, distance), len(points))
    best = np.full(len(points), 2 * len(points))
    np.minimum.at(best, label, np.arange(len(points)) + len(points) * ~picker.on_lines)
    leader: Ints = best[label] % len(points)
    moved = norms(points - points[leader])
    longest = np.median(lengths(points, picker.mesh.lines)) if len(picker.mesh.lines) else 0.0
    if moved.max() > _WIDEST_CLUSTER * distance or 0 < longest <= distance:
        raise InputError(
            f"model.merge = {distance:g} is as long as the elements near {place(points[moved.argmax()])}, "
            "and would shrink whole lines to points. Use a smaller distance."
        )
    return leader


def _link_ends(link: Link, where: str, picker: Picker, cluster: Ints) -> tuple[int, int]:
    first, second = (np.flatnonzero(picker.pick(side, where, "nodes").nodes) for side in link.between)
    if len(first) == 2 and np.array_equal(first, second):
        return int(first[0]), int(first[1])
    ends = []
    for order, nodes, other in ("first", first, second), ("second", second, first):
        if len(nodes) > 1 and len(other) == 1:
            nodes = nodes[nodes != other[0]]
        if picker.on_lines[nodes].any():
            nodes = nodes[picker.on_lines[nodes]]
        if np.ptp(cluster[nodes]):
            raise InputError(
                f"{where}: the {order} selector picks {len(nodes):,} nodes, and a link joins one node to one other. "
                'Narrow it, as in { all_of = ["girder", { at = [0, 0, 3] }] }.'
            )
        ends.append(int(nodes[0]))
    if ends[0] == ends[1]:
        raise InputError(
            f"{where}: both selectors pick the node at {place(picker.mesh.points[ends[0]])}. A link needs two nodes; "
            "for a spring to the ground, give a support a `stiffness`."
        )
    return ends[0], ends[1]


def _leaders(picker: Picker, cluster: Ints, apart: Ints, warnings: list[str]) -> Ints:
    """The clusters, less the ends of the pairs that must stay `apart`."""
    inside = np.unique(apart[cluster[apart[:, 0]] == cluster[apart[:, 1]]])
    if not len(inside):
        return cluster
    first = np.full(len(cluster), len(cluster))
    np.minimum.at(first, cluster[inside], inside)
    split = first[cluster] < len(cluster)
    leader = np.where(split, first[cluster], cluster)
    leader[inside] = inside
    split[inside] = False
    if (doubtful := split & picker.on_lines).any():
        warnings.append(
            f"At {place(picker.mesh.points[doubtful.argmax()])}, `merge` joined a third node to one of the two ends "
            "of a link or spring, the first in the mesh. If it belongs to the other, join it there in the mesh."
        )
    return leader


def _held(case: Case, picker: Picker) -> Flags:
    """The points off the lines that constraints and elastic supports use.

    A plane or a box takes such a point only if a mass, a load or a probe names it, or if the mesh has no lines.
    """
    held = np.zeros(len(picker.mesh.points), bool)
    if picker.on_lines.all():
        return held
    wanted = np.full(len(held), not len(picker.mesh.lines))
    selectors = {entry_key("masses", index, mass.name): mass.on for index, mass in enumerate(case.masses)}
    selectors |= {f"probes.{name}": probe.on for name, probe in case.probes.items() if not probe.on_element}
    selectors |= {
        f"loads.{name}": load.on
        for name, load in case.loads.items()
        if load.on is not None and load.kind not in ("line", "position", "moving")
    }
    for where, selector in selectors.items():
        wanted |= picker.pick(selector, f"{where}.on", "nodes").named
    users = {entry_key("constraints", index, entry.name): entry.on for index, entry in enumerate(case.constraints)}
    users |= {entry_key("supports", i, entry.name): entry.on for i, entry in enumerate(case.supports) if entry.elastic}
    for where, selector in users.items():
        picked = picker.pick(selector, f"{where}.on", "nodes")
        held |= picked.named | (picked.nodes & wanted)
    return held
