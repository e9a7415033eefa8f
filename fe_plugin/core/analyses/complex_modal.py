"""(s² M + s C + K) φ = 0, on a basis of undamped modes and of the shapes that the dashpots bring."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from fe_plugin.core.analyses.modal import VibrationResult, no_modes
from fe_plugin.core.arrays import Floats, Numbers
from fe_plugin.core.damping import Damping
from fe_plugin.core.errors import InputError, counted
from fe_plugin.core.loading import make_loading
from fe_plugin.core.modes import leading_component
from fe_plugin.core.result import Steps, probe_values
from fe_plugin.core.superposition import make_basis
from fe_plugin.core.workspace import ModeRequest, Workspace


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ComplexModalResult(VibrationResult):
    """The motions Re(φ e^{st}) that oscillate, for the `eigenvalues` s. `frequency_hz` is |s| / 2π.

    Shapes have φᴴ M φ = 1, and their largest translation is real and positive.
    """

    type: ClassVar[str] = "complex_modal"

    eigenvalues: Numbers
    damping_ratio: Floats

    def _summary(self) -> dict[str, Any]:
        damped = self.eigenvalues.imag / (2 * np.pi)
        return {"frequency_hz": self.frequency_hz, "damping_ratio": self.damping_ratio, "damped_frequency_hz": damped}

    def _field_data(self, k: int) -> dict[str, float]:
        return super()._field_data(k) | {"damping_ratio": float(self.damping_ratio[k])}


def complex_modal(workspace: Workspace, request: ModeRequest, damping: Damping) -> ComplexModalResult:
    warnings = list(damping.warnings)
    problem, asked = workspace.modes(request, {}, warnings)
    if not len(asked):
        raise InputError(no_modes(workspace, request, {}))
    damping.require_ratios(request.count, len(asked))
    equations = problem.equations
    modes = problem.search.lowest(equations.unknowns if equations.unknowns <= 150 else 2 * len(asked) + 20)
    basis = make_basis(modes, make_loading(equations, {}), damping, heavy=True)
    roots, shapes = basis.poles()

    swings = roots.imag > 1e-6 * np.abs(roots)
    chosen = np.flatnonzero(swings & (np.abs(roots) <= 2 * np.pi * (request.max_frequency or np.inf)))[: request.count]
    if not len(chosen):
        raise InputError("No mode oscillates: the damping is above critical in all that were asked for. Reduce it.")
    creeping = np.count_nonzero(~swings[: chosen[-1]])
    creeping -= equations.rigid_count if damping.alpha else 0
    if creeping > 0:
        warnings.append(
            f"Below the last mode, {counted(creeping, 'real root')} would creep back without oscillating, "
            "so they are not listed."
        )
    roots, shapes = roots[chosen], shapes[chosen]
    shapes /= np.sqrt(np.abs(shapes) ** 2 @ basis.mass)[:, None]
    shapes *= np.exp(-1j * np.angle([leading_component(equations, shape @ basis.states) for shape in shapes]))[:, None]
    coordinates = np.hstack([shapes * roots[:, None] ** order for order in range(3)])

    def motion(k: int) -> Any:
        moving = basis.motion(coordinates[k : k + 1])
        return replace(moving, kinematics={"displacement": moving.kinematics["displacement"]})

    steps = Steps.of(np.arange(1, len(roots) + 1), motion)
    return ComplexModalResult(
        warnings=(*problem.warnings, *warnings, *basis.warnings),
        probes=probe_values(problem.recovery, steps),
        frequency_hz=np.abs(roots) / (2 * np.pi),
        eigenvalues=roots,
        damping_ratio=-roots.real / np.abs(roots),
        _recovery=problem.recovery,
        _steps=steps,
    )
