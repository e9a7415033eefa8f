"""The state of the whole structure at some steps: all that recovery needs. Each array has one row a step."""

from dataclasses import dataclass

import numpy as np

from fe_plugin.core.arrays import Numbers
from fe_plugin.core.damping import Damping
from fe_plugin.core.element_loads import Patterns
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.loading import Loading


@dataclass(frozen=True, eq=False)
class Motion:
    """`kinematics` holds `displacement` and whichever rates and totals exist, on all DOFs."""

    kinematics: dict[str, Numbers]
    elastic: Numbers  # the elastic force of each deformation
    forces: Numbers  # the same with damping
    inertial: Numbers | None = None  # what the mass multiplies: acceleration, and mass-like damping
    strained: Numbers | None = None  # what the geometric stiffness multiplies
    loads: tuple[tuple[Numbers | None, Patterns], ...] = ()  # factors (step, pattern), or None for a pattern a step

    def __len__(self) -> int:
        return len(self.elastic)


def free_motion(equations: Equations, states: Numbers, rate_squared: Numbers | None = None) -> Motion:
    """Undamped shapes whose acceleration is `rate_squared` times their displacement."""
    displacement = apply(equations.system.constraints.basis, states[:, : equations.unknowns])
    elastic = apply(equations.elastic, states)
    inertial = None if rate_squared is None else displacement * rate_squared[:, None]
    return Motion({"displacement": displacement}, elastic, elastic, inertial, displacement)


def forced_motion(
    loading: Loading,
    damping: Damping,
    states: tuple[Numbers, Numbers, Numbers],
    signals: Numbers,
    *,
    inertial: Numbers | None = None,
    travelling: Patterns | None = None,
) -> Motion:
    """From the relative displacement, velocity and acceleration, and `signals` (step, 3, channel): g, ġ and g̈.

    `inertial` replaces the relative acceleration in the inertia forces. Complex states feel the loss factors.
    """
    equations = loading.equations
    system, count = equations.system, equations.unknowns
    ground = signals[:, :, loading.supports]
    kinematics, totals = {}, []
    for order, (name, state) in enumerate(zip(("displacement", "velocity", "acceleration"), states, strict=True)):
        shown = total = apply(system.constraints.basis, state[:, :count])
        if order == 1:
            drag = shown
        if loading.supports.size and (order != 1 or equations.geometric is not None or not loading.relative.all()):
            total = shown + _combined(ground[:, order], loading.shift)
            if not loading.relative.all():
                shown = shown + _combined(ground[:, order] * (1 - loading.relative), loading.shift)
        kinematics[name] = shown
        totals.append(total)
    if loading.relative.any():
        kinematics |= {"total_displacement": totals[0], "total_acceleration": totals[2]}

    elastic = apply(equations.elastic, states[0])
    if loading.strains:
        elastic = elastic + ground[:, 0] @ loading.shift_elastic
    forces, strained = elastic, totals[0]
    if np.iscomplexobj(elastic):
        forces = elastic * (1 + 1j * (damping.loss_factor + system.loss_factors))
        strained = strained * (1 + 1j * damping.loss_factor)
    if damping.beta:
        forces = forces + apply(equations.elastic, damping.beta * states[1])
        if equations.geometric is not None:
            strained = strained + damping.beta * totals[1]
    if system.has_dashpots:
        forces = forces + apply(equations.strain, states[1][:, :count]) * system.dashpots
    if loading.strains:
        forces = forces + ground[:, 1] @ (damping.beta * loading.shift_elastic + loading.shift_viscous)

    weighted = totals[2] + damping.alpha * drag if damping.alpha else totals[2]
    if inertial is not None:
        weighted = weighted + apply(system.constraints.basis, inertial[:, :count] - states[2][:, :count])
    loads: list[tuple[Numbers | None, Patterns]] = (
        [(signals[:, 0], loading.patterns)] if loading.patterns.forces.nnz or len(loading.patterns.terms) else []
    )
    loads += [] if travelling is None else [(None, travelling)]
    return Motion(kinematics, elastic, forces, weighted, strained, tuple(loads))


def _combined(factors: Numbers, vectors: Numbers) -> Numbers:
    return factors * vectors if len(vectors) == 1 else factors @ vectors
