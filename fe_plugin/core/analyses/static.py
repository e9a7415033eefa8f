"""K u = f."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fe_plugin.core.arrays import Floats
from fe_plugin.core.loading import Factors, Loading
from fe_plugin.core.motion import Motion
from fe_plugin.core.result import Result, Steps, probe_values
from fe_plugin.core.workspace import Problem, Workspace


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class StaticResult(Result):
    """`total_reaction` is the supports' force and moment about the origin.

    `equilibrium_error` is how far loads and reactions miss balancing, relative to their size.
    """

    type: ClassVar[str] = "static"
    _single: ClassVar[bool] = True

    total_reaction: Floats
    equilibrium_error: float

    def _summary(self) -> dict[str, Any]:
        reaction = {"force": self.total_reaction[:3], "moment": self.total_reaction[3:]}
        return {"equilibrium_error": self.equilibrium_error, "total_reaction": reaction}


def static(workspace: Workspace, loads: Factors) -> StaticResult:
    problem = workspace.problem
    loading, _, motion = problem.static(loads, "a static analysis")
    total, error = _balance(problem, loading, motion)
    warnings = [*problem.warnings, *loading.warnings]
    if error > 1e-6:
        warnings.append(
            f"Loads and reactions balance only to {error:.0e}, so the results may be that far off. "
            "Check for parts that are almost mechanisms."
        )
    steps = Steps.of([0.0], lambda _: motion)
    return StaticResult(
        warnings=tuple(warnings),
        probes={name: values[0] for name, values in probe_values(problem.recovery, steps).items()},
        total_reaction=total,
        equilibrium_error=error,
        _recovery=problem.recovery,
        _steps=steps,
    )


def _balance(problem: Problem, loading: Loading, motion: Motion) -> tuple[Floats, float]:
    system, reactions = problem.equations.system, problem.recovery.reactions
    dofs, structure = system.dofs, system.structure
    held = np.zeros(dofs.count)
    held[dofs.of(reactions.nodes)] = reactions(motion)[0]
    applied = loading.patterns.forces.T @ np.ones(len(loading.channels))
    if motion.inertial is not None:
        applied -= system.mass @ motion.inertial[0]
    motions = dofs.rigid_motions(structure.points.mean(axis=0))
    motions[:3] *= structure.size
    if structure.plane is not None:
        motions[
            np.array([axis not in structure.plane for axis in "xyz"] + [axis in structure.plane for axis in "xyz"])
        ] = 0
    # A settlement may strain nothing, so it is measured by the forces that it would cause in the softest element.
    softest = system.springs * (abs(system.strain) @ dofs.unit) ** 2
    settlement = np.abs(loading.shift / dofs.unit).max(initial=0) * softest[softest > 0].min(initial=np.inf)
    scale = (np.abs(held) + np.abs(applied)) @ dofs.unit + (
        1e-3 * settlement if loading.strains and np.isfinite(settlement) else 0
    )
    error = np.abs(motions @ (held + applied)).max() / scale if scale else 0.0
    return dofs.rigid_motions(np.zeros(3)) @ held, float(error)
