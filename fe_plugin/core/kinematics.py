"""Motions that strain nothing: rigid-body modes and mechanisms.

They are found from geometry alone, with every rigidly jointed beam taken as rigid. So neither a fine mesh nor a very
soft spring can be mistaken for one.
"""

from collections.abc import Iterator

import numpy as np

from fe_plugin.core.arrays import (
    Floats,
    Sparse,
    components,
    diagonal,
    from_blocks,
    picker,
    rigid_transfer,
    scaled_rows,
    sparse,
    stacked,
    transposed,
)
from fe_plugin.core.constraints import constrain
from fe_plugin.core.elements.line import reciprocal
from fe_plugin.core.equations import apply
from fe_plugin.core.errors import MechanismError, counted
from fe_plugin.core.linalg.blocks import split_space
from fe_plugin.core.linalg.factor import factorize
from fe_plugin.core.system import System

_NO_STRAIN = 3e-8  # per unit motion, with lengths in units of the model's size
_DENSE = 400
_MOST = 384


def free_motions(system: System) -> Floats:
    """A basis (k, unknown) of the rigid-body motions. Any other motion that strains no spring is a MechanismError."""
    dofs, lines = system.dofs, system.grid.lines
    springs = system.springs > 0
    holds = springs[: 6 * len(lines)].reshape(-1, 6)
    welded = np.asarray(holds.all(axis=1) & ~lines.released.any(axis=1))
    springs[: holds.size] &= ~np.repeat(welded, 6)
    stiff = constrain(dofs, system.active, welded)
    motion = stiff.basis @ diagonal(dofs.unit[stiff.lead])
    unit = dofs.unit[system.constraints.lead]
    basis = scaled_rows(1 / dofs.unit, system.constraints.basis @ diagonal(unit))
    for null, whole in _null_spaces(_unit_rows(Sparse(system.strain[springs]), dofs.unit) @ motion):
        if not len(null):
            break
        free = factorize(transposed(basis) @ basis).solve(basis.T @ (apply(motion, null) / dofs.unit).T).T * unit
        loose = _mechanisms_among(system, free)
        if len(loose):
            ways = counted(len(loose), "way") + " or more" * (not whole)
            problem = f"The model is a mechanism: it can move in {ways} without straining anything."
            remedy = "Add a brace or a support, remove a release, or join lines that only touch (`merge` in [model])."
            raise mechanism_error(system, loose, problem, remedy)
        if whole:
            return np.asarray(free)
        if len(null) >= _MOST:
            problem = f"The model is a mechanism: its loose pieces have more than {_MOST} rigid motions."
            raise mechanism_error(system, free, problem, "Join them (`merge` in [model]), or support them.")
    return np.zeros((0, system.unknowns))


def _mechanisms_among(system: System, motions: Floats) -> Floats:
    """The part of the span of `motions` in which some connected piece does not move as a rigid body."""
    dofs, grid = system.dofs, system.grid
    strain = Sparse(system.strain[system.springs > 0]).tocoo()
    count = len(grid.points) + len(dofs.hinges)
    links = sparse(
        1.0, system.row_element[system.springs > 0][strain.row], dofs.owner(strain.col), (len(system.springs), count)
    )
    basis = system.constraints.basis.tocoo()
    ties = sparse(1.0, dofs.owner(basis.row), dofs.owner(system.constraints.lead)[basis.col], (count, count))
    piece = components(transposed(links) @ links + ties)[: len(grid.points)]

    size = system.structure.size
    rigid = from_blocks(rigid_transfer((grid.points - grid.points.mean(axis=0)) / size), 6 * piece, 6 * count)
    rigid = stacked([rigid, dofs.closed @ rigid])
    felt = _felt(system)
    rigid = felt @ rigid
    seen = apply(felt, apply(system.constraints.basis, motions) / dofs.unit)
    seen, back = _whitened(seen)
    left = seen - apply(rigid, apply(split_space(rigid)[2], seen))
    squares, turn = np.linalg.eigh(left @ left.T)
    return np.asarray(turn[:, squares > 1e-8].T @ back @ motions)


def _felt(system: System) -> Sparse:
    """Rows for what shows a piece's motion: the DOFs that elements feel, and every translation that is not left out."""
    dofs, grid = system.dofs, system.grid
    nodes = np.setdiff1d(np.arange(len(grid.points)), np.r_[grid.ground_nodes, grid.followers.nodes])
    moves = dofs.of(nodes)[:, :3].ravel()
    lost = Sparse(scaled_rows(1 / dofs.unit, system.constraints.left_out)[moves])
    kept = picker(moves, dofs.count)
    return stacked([Sparse(dofs.gather[system.active]), kept - lost @ (split_space(lost)[2] @ kept)])


def mechanism_error(system: System, motions: Floats, problem: str, remedy: str) -> MechanismError:
    """Name the DOFs that move most in `motions` (k, unknown)."""
    dofs = system.dofs
    full = apply(system.constraints.basis, motions)
    full /= np.abs(full / dofs.unit).max(axis=1, keepdims=True)
    size = np.linalg.norm(full / dofs.unit, axis=0)
    moving = np.flatnonzero(size > 1e-3 * size.max())
    turning = (dofs.unit[moving] == 1) & (moving % 6 > 2)
    order = moving[np.lexsort((-size[moving].round(6), turning))]
    nodes, hinges = order[order < dofs.nodal], order[order >= dofs.nodal]
    named = "; ".join(dofs.describe(int(dof)) for dof in np.r_[nodes[:4], hinges[:2]])
    more = f"; and {len(order) - len(nodes[:4]) - len(hinges[:2])} more DOFs" if len(nodes) > 4 else ""
    return MechanismError(f"{problem} What moves: {named}{more}. {remedy}", dofs.by_node(full[:20]))


def _unit_rows(matrix: Sparse, unit: Floats) -> Sparse:
    return scaled_rows(reciprocal(np.sqrt(matrix.power(2) @ unit**2)), matrix)


def _whitened(rows: Floats) -> tuple[Floats, Floats]:
    """Orthonormal rows with the same span, and the matrix that makes them."""
    squares, turn = np.linalg.eigh(rows @ rows.T)
    keep = squares > 1e-14 * squares[-1]
    mix = (turn[:, keep] / np.sqrt(squares[keep])).T
    return mix @ rows, mix


def _null_spaces(rows: Sparse) -> Iterator[tuple[Floats, bool]]:
    """Ever more of the null space, by inverse iteration on a growing block, and whether it is all."""
    size = rows.shape[1]
    if size <= _DENSE:
        yield _unstrained(rows, np.eye(size)), True
        return
    gram = transposed(rows) @ rows
    factor = factorize(gram + diagonal(1e-14 * np.maximum(gram.diagonal(), 1)))
    block = 12
    while True:
        trial = np.random.default_rng(0).standard_normal((size, block))
        for _ in range(4):
            trial = np.linalg.qr(factor.solve(trial))[0]
        # The Gram matrix has only half the digits; corrections from the rows themselves restore the rest.
        null = _unstrained(rows, trial.T, 100 * _NO_STRAIN)
        for _ in range(2 * bool(len(null))):
            null = np.linalg.qr(null.T - factor.solve(rows.T @ (rows @ null.T)))[0].T
        null = _unstrained(rows, null)
        yield null, len(null) < block - 2
        block *= 2


def _unstrained(rows: Sparse, trial: Floats, limit: float = _NO_STRAIN) -> Floats:
    if not len(trial):
        return trial
    strains = np.asarray(rows @ trial.T)
    strains = np.pad(strains, ((0, max(0, len(trial) - len(strains))), (0, 0)))
    _, values, turn = np.linalg.svd(strains, full_matrices=False)
    return np.asarray(turn[values < limit] @ trial)
