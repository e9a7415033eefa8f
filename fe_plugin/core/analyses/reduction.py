"""Guyan and Craig-Bampton reduction."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import scipy.linalg

from fe_plugin.core.analyses.modal import VibrationResult, mode_steps
from fe_plugin.core.arrays import DOFS, Floats, Ints, Sparse, congruent, diagonal, scaled_rows
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.errors import InputError
from fe_plugin.core.linalg.blocks import split_space
from fe_plugin.core.modes import Modes, ModeSearch, oriented
from fe_plugin.core.result import probe_values
from fe_plugin.core.workspace import Workspace


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ReductionResult(VibrationResult):
    """The reduced matrices `K` and `M`, and the modes that they have.

    Their rows are the DOFs in `kept`, as (node, name), and then any fixed-interface modes. `basis` (row, node, 6) is
    the motion that each row stands for. `full_frequency_hz` are the unreduced model's, to compare with.
    """

    type: ClassVar[str] = "reduction"

    method: str
    kept: tuple[tuple[int, str], ...]
    K: Floats
    M: Floats
    basis: Floats
    full_frequency_hz: Floats

    def _summary(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("method", "frequency_hz", "full_frequency_hz", "kept")}


def reduction(workspace: Workspace, keep: Ints | int, craig_bampton: bool, count: int | None) -> ReductionResult:
    """`keep` is DOF numbers, or how many to choose. `count` is the fixed-interface modes, or Guyan's to report."""
    problem = workspace.problem
    equations, limits = problem.equations, workspace.structure.limits
    system, warnings = equations.system, problem.warnings
    masters = _softest(equations, keep) if isinstance(keep, int) else keep
    limits.require("modes", len(masters) + (count or 0), "The reduction")
    limits.require_memory(32.0 * (len(masters) + (count or 0)) * equations.size, "The reduction")
    masters, rows = _independent(equations, masters)
    states = _constraint_modes(equations, rows)
    if craig_bampton:
        inner = _fixed_interface_modes(equations, scaled_rows(1 / system.dofs.unit[masters], rows), count or 0)
        states = np.r_[states, inner]
        if len(inner) < (count or 0):
            warnings.append(f"{count} fixed-interface modes were asked for, but the model has only {len(inner)}.")
    stiffness, mass = (
        equations.projected_stiffness(states),
        equations.inertia(states) @ states[:, : equations.unknowns].T,
    )
    modes = _modes(equations, states, stiffness, mass)
    modes = modes if craig_bampton else modes.first(count or len(modes))
    steps = mode_steps(modes)
    return ReductionResult(
        warnings=tuple(warnings),
        probes=probe_values(problem.recovery, steps),
        frequency_hz=modes.frequency_hz,
        method="craig_bampton" if craig_bampton else "guyan",
        kept=tuple((int(dof // 6), DOFS[dof % 6]) for dof in masters),
        K=stiffness,
        M=(mass + mass.T) / 2,
        basis=system.dofs.by_node(apply(system.constraints.basis, states[:, : equations.unknowns])),
        full_frequency_hz=problem.search.lowest(min(len(modes), 20)).frequency_hz[: len(modes)],
        _recovery=problem.recovery,
        _steps=steps,
    )


def _softest(equations: Equations, count: int) -> Ints:
    mass = equations.mass.diagonal()
    candidates = np.flatnonzero((mass > 0) & (equations.lead < equations.system.dofs.nodal))
    if count > len(candidates):
        raise InputError(f"`keep.count` is {count}, but only {len(candidates)} free DOFs have mass. Keep fewer.")
    ratio = (equations.strain.power(2).T @ equations.system.springs)[candidates] / mass[candidates]
    return np.sort(equations.lead[candidates[np.argsort(ratio, kind="stable")[:count]]])


def _independent(equations: Equations, masters: Ints) -> tuple[Ints, Sparse]:
    """The masters that are free and not tied to other masters, and their rows on the unknowns."""
    system = equations.system
    rows = Sparse(system.constraints.basis[masters])
    pure = scaled_rows(1 / system.dofs.unit[masters], rows) @ diagonal(equations.unit)
    if not pure.nnz or abs(pure).max() < 1e-8:
        raise InputError("`keep` names no free DOF: all of them are fixed or left out. Choose others.")
    triangle, order = scipy.linalg.qr(pure[:, np.unique(pure.indices)].toarray().T, mode="r", pivoting=True)
    chosen = np.sort(order[: np.count_nonzero(np.abs(triangle.diagonal()) > 1e-8)])
    if equations.rigid is not None:
        free = np.linalg.qr((equations.rigid / equations.unit).T)[0]
        if np.linalg.matrix_rank(pure @ free, tol=1e-8) < equations.rigid_count:
            raise InputError("With the DOFs in `keep` held, the model can still move as a rigid body. Keep more DOFs.")
    return masters[chosen], Sparse(rows[chosen])


def _constraint_modes(equations: Equations, rows: Sparse) -> Floats:
    """The static shapes for a unit motion of each master. Springs on the masters leave them as they are."""
    own = abs(rows) @ (equations.strain.power(2).T @ equations.system.springs)
    states = equations.solver(extra=congruent(diagonal(np.where(own > 0, own, 1)), rows))(rows.toarray())
    return np.linalg.solve(apply(rows, states[:, : equations.unknowns]), states)


def _fixed_interface_modes(equations: Equations, rows: Sparse, count: int) -> Floats:
    free, places, _ = split_space(rows @ diagonal(equations.unit))
    if not len(places):
        return np.zeros((0, equations.size))
    basis = scaled_rows(equations.unit, free) @ diagonal(1 / equations.unit[places])
    states = ModeSearch(equations.restricted(basis, places)).lowest(count).states[:count]
    return np.hstack([apply(basis, states[:, : len(places)]), states[:, len(places) :]])


def _modes(equations: Equations, states: Floats, stiffness: Floats, mass: Floats) -> Modes:
    heavy = mass.diagonal() > 0
    if not heavy.any():
        raise InputError("The reduced model has no mass, so it has no modes. Keep DOFs that move mass.")
    shift = np.median(stiffness.diagonal()[heavy] / mass.diagonal()[heavy]) or 1.0 if equations.rigid_count else 0.0
    inverse, turn = scipy.linalg.eigh(mass, stiffness + shift * mass)
    found = np.flatnonzero(inverse > 1e-14 * inverse[-1])[::-1]
    shapes = (turn[:, found] / np.sqrt(inverse[found])).T @ states
    values = np.sum(equations.energy_factors(shapes) ** 2, axis=1)
    values[: equations.rigid_count] = 0
    return replace(
        oriented(Modes(equations, np.maximum.accumulate(values), shapes, np.zeros(len(found)))), values=values
    )
