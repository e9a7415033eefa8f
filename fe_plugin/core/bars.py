"""Straight truss bars that a mesher has split, which must act as one bar."""

from dataclasses import dataclass, replace

import numpy as np

from fe_plugin.core.arrays import Flags, Floats, Ints, joined
from fe_plugin.core.structure import TRUSS, Bodies, Lines, Structure

_KINK = 2e-3  # radians between neighbours; single-precision coordinates stay below it
_BOW = 2e-5  # a node's distance from the chord, over the chord's length


@dataclass(frozen=True, eq=False)
class Followers:
    """Inner nodes that follow the `ends` (n, 2) of their bar sideways, at `share` of the way along `axis`.

    A `tied` node follows along the bar too, because the whole bar lies in a rigid body or a diaphragm.
    """

    nodes: Ints
    ends: Ints
    share: Floats
    axis: Floats
    tied: Flags


def find_followers(structure: Structure) -> tuple[Followers, Lines]:
    """The inner nodes, and the lines with each piece's axis turned exactly onto its bar."""
    lines, points = structure.lines, structure.points
    nodes, pieces = _straight_joints(structure)
    if not len(nodes):
        return Followers(nodes, pieces, np.zeros(0), np.zeros((0, 3)), np.zeros(0, bool)), lines
    bar = joined(pieces, len(lines))
    inner = np.zeros(len(points), bool)
    inner[nodes] = True
    cell, side = np.nonzero(~inner[lines.nodes])
    order = np.argsort(bar[cell], kind="stable")
    first = np.minimum(np.searchsorted(bar[cell][order], bar[pieces[:, 0]]), len(order) - 2)
    ends = lines.nodes[cell, side][order][first[:, None] + np.arange(2)] if len(order) else np.c_[nodes, nodes]

    chord, arm = points[ends[:, 1]] - points[ends[:, 0]], points[nodes] - points[ends[:, 0]]
    length = np.maximum(np.linalg.norm(chord, axis=1), np.finfo(float).tiny)
    axis = chord / length[:, None]
    along = np.einsum("ni,ni->n", arm, axis)
    noise = 3e-7 * np.abs(points).max()
    bowed = np.linalg.norm(arm - along[:, None] * axis, axis=1) > np.clip(noise, _BOW * length, 10 * _BOW * length)
    keep = ~np.isin(bar[pieces[:, 0]], bar[pieces[bowed, 0]])

    tied = np.zeros(len(nodes), bool)
    for bodies in structure.rigid_bodies, structure.diaphragms:
        tied |= _labels(bodies, len(points))[nodes] >= 0
    followers = Followers(nodes[keep], ends[keep], (along / length)[keep], axis[keep], tied[keep])
    return followers, _aligned(lines, pieces[keep], axis[keep])


def _straight_joints(structure: Structure) -> tuple[Ints, Ints]:
    """Nodes where two truss elements meet in line and nothing else holds, and those elements (n, 2)."""
    lines, count = structure.lines, len(structure.points)
    bars = np.bincount(lines.nodes[lines.kind == TRUSS].ravel(), minlength=count)
    free = (bars == 2) & (np.bincount(lines.nodes.ravel(), minlength=count) == 2)
    masses = structure.masses
    free[masses.nodes[masses.offset.any(axis=1) | masses.inertia.any(axis=1)]] = False
    for held in structure.ground_springs.nodes, *(element.nodes for element in structure.custom):
        free[held] = False
    ends = np.flatnonzero(free[lines.nodes])
    cell, side = np.divmod(ends[np.argsort(lines.nodes.flat[ends], kind="stable")].reshape(-1, 2), 2)
    nodes, neighbours = lines.nodes[cell[:, 0], side[:, 0]], lines.nodes[cell, 1 - side]

    away = lines.axes[cell, 0] * (1 - 2 * side)[:, :, None]
    keep = np.linalg.norm(away.sum(axis=1), axis=1) < _KINK
    for bodies in structure.rigid_bodies, structure.diaphragms:
        label = _labels(bodies, count)
        keep &= (label[nodes] < 0) | (label[neighbours] == label[nodes, None]).all(axis=1)
    keep &= _support_is_implied(structure, nodes, neighbours, away[:, 0])
    return nodes[keep], cell[keep]


def _support_is_implied(structure: Structure, nodes: Ints, neighbours: Ints, axis: Floats) -> Flags:
    """Whether each node is held only across its bar, and only in directions in which both neighbours are."""
    implied = np.ones(len(nodes), bool)
    restraints = structure.restraints
    held = np.flatnonzero(np.isin(nodes, restraints.nodes))
    if len(held):
        direction = restraints.directions[:, :3]
        gram = np.zeros((len(structure.points), 3, 3))
        np.add.at(gram, restraints.nodes, direction[:, :, None] * direction[:, None])
        own, others = gram[nodes[held]], gram[neighbours[held]]
        outside = own[:, None] - others @ np.linalg.pinv(others, rcond=1e-10, hermitian=True) @ own[:, None]
        along = np.einsum("ni,nij,nj->n", axis[held], own, axis[held])
        implied[held] = (np.abs(outside).max(axis=(1, 2, 3)) < 1e-6) & (along < _KINK**2)
    return implied


def _labels(bodies: Bodies, count: int) -> Ints:
    label = np.full(count, -1)
    label[bodies.nodes] = bodies.labels
    return label


def _aligned(lines: Lines, pieces: Ints, axis: Floats) -> Lines:
    cells, x = pieces.ravel(), np.repeat(axis, 2, axis=0)
    x = x * np.sign(np.einsum("ni,ni->n", x, lines.axes[cells, 0]))[:, None]
    y = np.cross(lines.axes[cells, 2], x)
    y /= np.linalg.norm(y, axis=1, keepdims=True)
    axes = lines.axes.copy()
    axes[cells] = np.stack([x, y, np.cross(x, y)], axis=1)
    return replace(lines, axes=axes)
