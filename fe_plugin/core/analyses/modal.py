"""K φ = ω² M φ."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from fe_plugin.core.arrays import DIRECTIONS, Floats, Numbers
from fe_plugin.core.errors import InputError
from fe_plugin.core.loading import Factors
from fe_plugin.core.modes import Modes, participation
from fe_plugin.core.motion import Motion, free_motion
from fe_plugin.core.result import Result, Steps, probe_values
from fe_plugin.core.workspace import ModeRequest, Workspace


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ShapeResult(Result):
    """A result whose steps are mode shapes."""

    _step_name: ClassVar[str] = "mode"

    @property
    def shapes(self) -> Numbers:
        """(mode, node, 6): translations and rotations."""
        return np.concatenate([self["displacement"], self["rotation"]], axis=-1)

    def _field_data(self, k: int) -> dict[str, float]:
        return {"mode": k + 1}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class VibrationResult(ShapeResult):
    frequency_hz: Floats

    @property
    def omega(self) -> Floats:
        """The frequencies in radians per unit time."""
        return 2 * np.pi * self.frequency_hz

    def _velocity(self) -> Numbers:
        return self["displacement"] * self.omega[:, None, None]

    def _field_data(self, k: int) -> dict[str, float]:
        return {"mode": k + 1, "frequency_hz": float(self.frequency_hz[k])}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ModalResult(VibrationResult):
    """`participation`, `effective_mass` and `total_mass` are by direction: x, y, z, rx, ry and rz.

    `repeats_of_last` counts the modes that share the last one's frequency but fall outside the number asked for.
    """

    type: ClassVar[str] = "modal"

    participation: dict[str, Floats]
    total_mass: dict[str, float]
    rigid_body_modes: int
    residual: Floats
    complete: bool
    error_estimate: Floats
    repeats_of_last: int

    @property
    def effective_mass(self) -> dict[str, Floats]:
        return {direction: values**2 for direction, values in self.participation.items()}

    def _summary(self) -> dict[str, Any]:
        names = "frequency_hz participation effective_mass total_mass rigid_body_modes residual complete error_estimate"
        return {name: getattr(self, name) for name in [*names.split(), "repeats_of_last"]}


def mode_steps(modes: Modes) -> Steps:
    return Steps.of(np.arange(1, len(modes) + 1), partial(mode_motion, modes))


def mode_motion(modes: Modes, k: int) -> Motion:
    return free_motion(modes.equations, modes.states[k : k + 1], -modes.values[k : k + 1])


def modal(workspace: Workspace, request: ModeRequest, prestress: Factors, animate: Sequence[int] = ()) -> ModalResult:
    warnings: list[str] = []
    problem, found = workspace.modes(request, prestress, warnings)
    modes = found.first(request.count or len(found))
    if not len(modes):
        raise InputError(no_modes(workspace, request, prestress))
    if max(animate, default=0) > len(modes):
        raise InputError(f"`animate` names mode {max(animate)}, and there are {len(modes)} modes. Name one of those.")
    assert modes.error_estimate is not None
    steps = mode_steps(modes)
    return ModalResult(
        warnings=(*problem.warnings, *warnings),
        probes=probe_values(problem.recovery, steps),
        frequency_hz=modes.frequency_hz,
        participation=dict(zip(DIRECTIONS, participation(modes).T, strict=True)),
        total_mass=dict(zip(DIRECTIONS, problem.equations.system.total_inertia.tolist(), strict=True)),
        rigid_body_modes=min(problem.equations.rigid_count, len(modes)),
        residual=modes.residual.copy(),
        complete=bool(modes.complete),
        error_estimate=modes.error_estimate.copy(),
        repeats_of_last=len(found) - len(modes),
        _recovery=problem.recovery,
        _steps=steps,
        _cycles={
            k: (Steps.cycle(partial(mode_motion, modes, k - 1)), {"mode": k, "frequency_hz": modes.frequency_hz[k - 1]})
            for k in animate
        },
    )


def no_modes(workspace: Workspace, request: ModeRequest, prestress: Factors) -> str:
    lowest = workspace.problem.under(prestress).search.lowest(1)
    if len(lowest) and request.max_frequency:
        return (
            f"No mode lies below {request.max_frequency:g} Hz; the first is at {lowest.frequency_hz[0]:.6g} Hz. "
            "Raise `max_frequency`."
        )
    return (
        "The model has no modes: no DOF that is free has mass. Set `subdivide` in [model], "
        "or add mass away from the supports."
    )
