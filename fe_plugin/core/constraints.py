"""Supports, rigid bodies, diaphragms and left-out DOFs, all as one change of variables: u = T x + S g.

x are the independent unknowns and g the motions of the restraints. Ties are substituted directly. What remains, such
as two pins under one rigid body, couples few unknowns at a time and is solved block by block.
"""

from dataclasses import dataclass

import numpy as np

from fe_plugin.core.arrays import (
    Flags,
    Ints,
    Sparse,
    diagonal,
    from_blocks,
    joined,
    picker,
    rigid_transfer,
    scaled_rows,
    sparse,
    stacked,
    transposed,
)
from fe_plugin.core.dofs import Dofs
from fe_plugin.core.linalg.blocks import NULL, eigen_blocks, split_space, within
from fe_plugin.core.structure import RIGID, Bodies

OUT_OF_PLANE = {"xy": [2, 3, 4], "xz": [1, 3, 5], "yz": [0, 4, 5]}


@dataclass(frozen=True, eq=False)
class Constraints:
    basis: Sparse  # T
    lead: Ints  # the DOF that each unknown stands for; it is that DOF unless a skew or shared constraint mixes it
    shift: Sparse  # S
    restraints: Sparse  # the fixed directions, as rows on the DOFs
    restrained: Ints  # for each, the node that shows its reaction
    left_out: Sparse  # the directions that nothing stiffens, as columns
    follow: Sparse  # moves the inner nodes of split truss bars with their ends
    redundant: Ints  # supported nodes among which statics cannot share the reaction


def constrain(dofs: Dofs, active: Flags, welded: Flags | None = None) -> Constraints:
    """`active` marks the local DOFs that have stiffness or damping. The `welded` lines count as rigid."""
    grid, unit = dofs.grid, dofs.unit
    rigid = grid.lines.kind == RIGID if welded is None else (grid.lines.kind == RIGID) | welded
    ties, extra = _ties(dofs, rigid)
    follow = _follow(dofs)
    basis = follow @ ties
    lead = np.flatnonzero(np.bincount(basis.indices, minlength=dofs.count))
    basis = _rescaled(Sparse(basis[:, lead]), 1 / unit, unit[lead])

    extra = stacked([_rescaled(extra, np.ones(extra.shape[0]), unit), _plane(dofs)])
    if extra.nnz:
        free, places, _ = split_space(extra @ basis)
        basis, lead = basis @ free, lead[places]
    restraints, restrained, implied = _restraints(dofs)
    held = scaled_rows(1.0 - implied, restraints) @ basis
    free, places, inverse = split_space(held)
    shift = _rescaled(basis @ inverse, unit, 1 / (restraints.power(2) @ unit))
    redundant = _redundant(dofs, held, inverse, restrained)
    basis, lead = basis @ free, lead[places]

    kept, places, dropped = _stiffened(dofs, active, basis, lead)
    lead = lead[places]
    return Constraints(
        *(_rescaled(basis @ kept, unit, 1 / unit[lead]), lead, shift, restraints, restrained),
        *(scaled_rows(unit, basis @ dropped), follow, redundant),
    )


def _rescaled(matrix: Sparse, rows: np.ndarray, columns: np.ndarray) -> Sparse:
    matrix = scaled_rows(rows, matrix)
    matrix.data *= columns[matrix.indices]
    one = np.abs(matrix.data - 1) < 1e-15
    matrix.data[one] = 1
    return matrix


def _pairs(bodies: Bodies) -> Ints:
    _, first, inverse = np.unique(bodies.labels, return_index=True, return_inverse=True)
    return np.stack([bodies.nodes, bodies.nodes[first][inverse]], axis=1)


def _representatives(labels: Ints, preferred: Flags) -> Ints:
    """For each item, the first with its label, a preferred one if there is one."""
    order = np.lexsort((~preferred, labels))
    return np.asarray(order[np.searchsorted(labels[order], labels)])


def _ties(dofs: Dofs, rigid: Flags) -> tuple[Sparse, Sparse]:
    """The substitution for rigid bodies and diaphragms, and the diaphragm equations that it leaves."""
    grid, structure = dofs.grid, dofs.grid.structure
    count = len(grid.points)
    nodes = np.arange(count)
    if not (rigid.any() or len(structure.rigid_bodies.nodes) or len(structure.diaphragms.nodes)):
        return diagonal(np.ones(dofs.count)), Sparse((0, dofs.count))
    own = ~np.isin(nodes, grid.followers.nodes)
    on_floor = np.isin(nodes, structure.diaphragms.nodes) & own
    body = joined(np.r_[grid.lines.nodes[rigid], _pairs(structure.rigid_bodies)], count)
    anchor = _representatives(body, on_floor if on_floor.any() else own)
    is_anchor = anchor == nodes
    master = _representatives(joined(_pairs(structure.diaphragms), count), on_floor & is_anchor)

    in_plane = np.isin(np.arange(6), [(structure.up + 1) % 3, (structure.up + 2) % 3, structure.up + 3])
    identity = diagonal(np.ones(dofs.count))
    floor = _carry(dofs, master, in_plane)
    tied = (on_floor[:, None] & in_plane).ravel()
    direct = np.pad(tied & np.repeat(is_anchor, 6), (0, len(dofs.hinges)))
    to_floor = diagonal(1.0 * direct) @ floor + diagonal(1.0 - direct)
    left = np.flatnonzero(tied & ~np.repeat(is_anchor, 6))
    equations = scaled_rows(1 / dofs.unit[left], Sparse((identity - floor)[left]))
    return _carry(dofs, anchor, np.ones(6, bool)) @ to_floor, equations


def _carry(dofs: Dofs, source: Ints, used: Flags) -> Sparse:
    """Move each node rigidly with the `used` DOFs of its `source` node, and leave hinges alone."""
    transfer = rigid_transfer(dofs.grid.points - dofs.grid.points[source])
    transfer[:, :, ~used] = 0
    hinges = picker(np.arange(dofs.nodal, dofs.count), dofs.count)
    return stacked([from_blocks(transfer, 6 * source, dofs.count), hinges])


def _follow(dofs: Dofs) -> Sparse:
    followers = dofs.grid.followers
    own = np.ones(dofs.count)
    rows = dofs.of(followers.nodes)[:, :3]
    own[rows] = 0
    matrix, shape = diagonal(own), (dofs.count, dofs.count)
    if not len(rows):
        return matrix
    axis = followers.axis * ~followers.tied[:, None]
    largest = np.abs(axis).argmax(axis=1)[:, None]
    along = axis * np.sign(np.take_along_axis(axis, largest, axis=1))
    matrix = matrix + sparse(along, rows, np.take_along_axis(rows, largest, axis=1), shape)
    across = np.eye(3) - axis[:, :, None] * axis[:, None]
    for end, share in zip(followers.ends.T, (1 - followers.share, followers.share), strict=True):
        matrix = matrix + sparse(across * share[:, None, None], rows[:, :, None], dofs.of(end)[:, None, :3], shape)
    return matrix


def _plane(dofs: Dofs) -> Sparse:
    """Rows that hold a plane model in its plane, its hinges too."""
    plane = dofs.grid.structure.plane
    if plane is None:
        return Sparse((0, dofs.count))
    outside = np.zeros((dofs.nodal // 6, 6), bool)
    outside[:, OUT_OF_PLANE[plane]] = True
    hinges = dofs.closed.power(2) @ ~outside.ravel() < NULL
    outside[dofs.grid.followers.nodes, :3] = False
    return picker(np.flatnonzero(np.r_[outside.ravel(), hinges]), dofs.count)


def _restraints(dofs: Dofs) -> tuple[Sparse, Ints, Flags]:
    """The supports' rows and the ground's, their nodes, and which of them a split bar's ends already imply."""
    grid = dofs.grid
    given, ground = grid.structure.restraints, dofs.of(grid.ground_nodes).ravel()
    rows = stacked([from_blocks(given.directions[:, None], 6 * given.nodes, dofs.count), picker(ground, dofs.count)])
    implied = np.isin(given.nodes, grid.followers.nodes) & given.directions[:, :3].any(axis=1)
    nodes = np.r_[given.nodes, np.repeat(grid.structure.ground_springs.nodes, 6)]
    return rows, nodes, np.pad(implied, (0, len(ground)))


def _redundant(dofs: Dofs, held: Sparse, inverse: Sparse, nodes: Ints) -> Ints:
    """Nodes with a restraint that the restraints of other nodes make superfluous."""
    trial = np.random.default_rng(0).uniform(1, 2, len(dofs.grid.points))[nodes]
    moved = held @ np.random.default_rng(1).uniform(1, 2, held.shape[1]) * trial
    shared = np.abs(held @ (inverse @ moved) - moved) > 1e-4
    shared[: len(dofs.grid.structure.restraints.nodes)] &= ~dofs.grid.structure.restraints.spread
    return np.unique(nodes[shared])


def _stiffened(dofs: Dofs, active: Flags, basis: Sparse, lead: Ints) -> tuple[Sparse, Ints, Sparse]:
    """Split the unknowns, node by node, into the directions that some element feels and those that none does."""
    lines = dofs.grid.lines
    solid = np.zeros(dofs.nodal // 6 + len(dofs.hinges), bool)
    solid[lines.nodes[(active[: 12 * len(lines)].reshape(-1, 12) & ~lines.released).reshape(-1, 2, 6).all(axis=2)]] = (
        True
    )
    owner = dofs.owner(lead)
    doubtful = ~solid[owner]
    if not doubtful.any():
        return diagonal(np.ones(len(lead))), np.arange(len(lead)), Sparse((len(lead), 0))
    felt = Sparse(dofs.gather[active]) @ (basis @ diagonal(1.0 * doubtful))
    gram = within(transposed(felt) @ felt, owner) + diagonal(1.0 - doubtful)
    values, vectors = eigen_blocks(gram, only_singular=True)
    keep = values > NULL
    return Sparse(vectors[:, keep]), np.flatnonzero(keep), Sparse(vectors[:, ~keep])
