"""From a system to equations that can be solved: free motions are found, and the form is chosen by measuring it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy.linalg

from fe_plugin.core.arrays import Floats, Ints, Sparse, congruent, sparse
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.errors import InputError, counted
from fe_plugin.core.kinematics import free_motions, mechanism_error
from fe_plugin.core.linalg.factor import SingularError
from fe_plugin.core.system import System

_SUSPECT = 1e-12  # the softest motion's stiffness over the diagonal's; below it the model may have a free motion
_TOLERATED = 2e-8  # relative round-off in displacements and forces
_FAIR = 3e-6  # round-off in displacements that refinement mends, and that leaves Sturm counts right
_OUTLIER = 1e3  # times the median stiffness


def prepare(system: System) -> Equations:
    """Raises a MechanismError for a mechanism. Rigid-body modes are kept in the result."""
    constraints = system.constraints
    plain = Equations(
        system, system.strain @ constraints.basis, congruent(system.mass, constraints.basis), constraints.lead
    )
    if not plain.unknowns:
        return plain
    softness, drift, error = _measure(plain)
    if not softness > _SUSPECT and len(free := free_motions(system)):
        plain = _anchored(plain, free)
        _, drift, error = _measure(plain)
    best = plain
    if not error <= _TOLERATED:
        for mixed, summable in _mixed_choices(plain, drift):
            trial = plain.with_mixed(mixed, summable)
            found = _measure(trial)[2]
            if found < error:
                best, error = trial, found
            if error <= _TOLERATED:
                break
    if not np.isfinite(error):
        raise InputError(
            "The stiffness matrix is singular to working precision: some part is almost a mechanism, or stiffnesses "
            'differ by more than the numbers can hold. Check the sections and materials, and use type = "rigid" '
            "in place of very large stiffnesses."
        )
    object.__setattr__(best, "error", error)  # a copy would lose the factorisation
    return best


def _measure(equations: Equations) -> tuple[float, float, float]:
    """How soft the softest motion is, and the relative round-off of a solve in it: in displacements, and in all."""
    system, count = equations.system, equations.unknowns
    try:
        solve = equations.static
    except SingularError:
        return 0.0, np.inf, np.inf
    with np.errstate(all="ignore"):
        own = equations.strain.power(2).T @ system.springs
        state = np.random.default_rng(0).uniform(-1, 2, (1, count)) / np.sqrt(own + (own == 0))
        for _ in range(2):
            force = own * state[:, :count]
            force /= np.sqrt(np.sum(force * state[:, :count]))
            state = solve(force)
        motion = state[:, :count]
        forces = apply(equations.elastic, state)
        softness = equations.projected_stiffness(state).item() / np.sum(own * motion**2)

        residual = force - apply(equations.strain.T, forces)
        for springs in equations.anchors, equations.pins:
            residual -= 0 if springs is None else apply(springs, motion)
        change = solve(residual)[:, :count]
        drift = np.abs(change / equations.unit).max() / np.abs(motion / equations.unit).max()
        reach = _reach(equations)
        lost = np.finfo(float).eps * (apply(abs(equations.elastic), np.abs(state)) * reach).max()
        error = max(drift, lost / (np.abs(forces) * reach).max())
    return float(softness), float(drift), float(error) if np.isfinite(error) else np.inf


def _reach(equations: Equations) -> Floats:
    """The size of each deformation under motions of the model's size: it makes forces and moments comparable."""
    return np.asarray(abs(equations.strain) @ equations.unit)


def _mixed_choices(equations: Equations, drift: float) -> Iterator[tuple[Ints, bool]]:
    """By rising cost: refinement alone, then the deformations of elements far stiffer than most, then all."""
    system = equations.system
    stiffness = system.springs * _reach(equations) ** 2
    rows = np.flatnonzero(stiffness > 0)
    largest = np.zeros(system.row_element.max(initial=0) + 1)
    np.maximum.at(largest, system.row_element, stiffness)
    outliers = rows[(largest > _OUTLIER * np.median(largest[largest > 0]))[system.row_element[rows]]]
    if drift < _FAIR and len(rows):
        yield rows, True
    if 0 < len(outliers) < len(rows) and equations.unknowns > 2000:
        yield outliers, False
    if len(rows):
        yield rows, False


def _anchored(equations: Equations, free: Floats) -> Equations:
    """Split the rigid motions `free` into modes, and those that move no mass, which are held for good."""
    system = equations.system
    free = np.linalg.qr((free / equations.unit).T)[0].T * equations.unit
    masses, turn = np.linalg.eigh(equations.inertia(free) @ free.T)
    heavy = masses > 1e-13 * (equations.mass.diagonal() * equations.unit**2).max()
    idle, rigid = turn[:, ~heavy].T @ free, (turn[:, heavy] / np.sqrt(masses[heavy])).T @ free
    if len(idle):
        drag = apply(equations.dashpots, idle) * idle
        if not equations.mass.nnz or drag.sum() > 1e-12 * np.abs(drag).sum():
            problem = f"The model is a mechanism: no support holds {counted(len(idle), 'rigid motion')} without mass."
            raise mechanism_error(system, idle, problem, "Add supports.")
        held = _pivots(equations, idle)
        idle = np.linalg.solve(idle[:, held], idle)
        equations = replace(equations, idle=idle, pins=_springs(equations, held))
        rigid -= rigid[:, held] @ idle
    return (
        replace(equations, rigid=rigid, anchors=_springs(equations, _pivots(equations, rigid)))
        if len(rigid)
        else equations
    )


def _pivots(equations: Equations, motions: Floats) -> Ints:
    """As many unknowns as there are `motions`, that hold them best."""
    return scipy.linalg.qr(motions / equations.unit, mode="r", pivoting=True)[1][: len(motions)].astype(np.intp)


def _springs(equations: Equations, held: Ints) -> Sparse:
    own = equations.summed_stiffness.diagonal()
    return sparse(np.where(own[held] > 0, own[held], own.max() or 1.0), held, held, (len(own), len(own)))


def require_support(equations: Equations, purpose: str) -> None:
    free = [motions for motions in (equations.rigid, equations.idle) if motions is not None]
    if free:
        motions = np.concatenate(free)
        raise mechanism_error(
            equations.system,
            motions,
            f"The model is a mechanism: the supports leave {counted(len(motions), 'rigid motion')} free, and {purpose} "
            "needs all of them held.",
            "Add supports, or join loose pieces (`merge` in [model]).",
        )
