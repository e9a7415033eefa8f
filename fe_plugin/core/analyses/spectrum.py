"""Peak responses to response spectra. Every quantity is recovered mode by mode, and only then combined."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fe_plugin.core.arrays import DIRECTIONS, Floats
from fe_plugin.core.conditioning import require_support
from fe_plugin.core.damping import Damping
from fe_plugin.core.equations import apply
from fe_plugin.core.errors import InputError
from fe_plugin.core.fields import Fields, Linear, Magnitudes
from fe_plugin.core.loading import Factors, make_loading
from fe_plugin.core.loads import Load, SupportMotion
from fe_plugin.core.modes import Modes, participation
from fe_plugin.core.motion import Motion
from fe_plugin.core.recovery import Reader
from fe_plugin.core.result import Result, Steps, Values, probe_values
from fe_plugin.core.spectra import Spectrum
from fe_plugin.core.superposition import Basis, batch_size, make_basis
from fe_plugin.core.support_motion import supported_nodes
from fe_plugin.core.workspace import ModeRequest, Workspace


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SpectrumResult(Result):
    """Peaks, which have no sign and do not occur together. Both accelerations are the absolute pseudo-acceleration.

    `base_shear` is the peak sum of the reactions. `spectral_acceleration` (by mode) and `mass_fraction` (the share
    of the mass that the modes carry) are given for each excitation.
    """

    type: ClassVar[str] = "spectrum"
    _single: ClassVar[bool] = True

    frequency_hz: Floats
    damping_ratio: Floats
    base_shear: dict[str, float]
    spectral_acceleration: dict[str, Floats]
    mass_fraction: dict[str, float]

    def _summary(self) -> dict[str, Any]:
        names = "frequency_hz", "damping_ratio", "base_shear", "spectral_acceleration", "mass_fraction"
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True, eq=False)
class Excitation:
    direction: Floats  # with its factor
    spectrum: Spectrum


@dataclass(frozen=True, eq=False)
class _Response:
    """The response to one excitation, as rows whose results combine by squares, or by size for "abs"."""

    basis: Basis
    channel: int
    rows: Floats  # (row, mode): peak modal displacements
    rigid: float  # the acceleration of the missing mass

    def motions(self) -> Iterator[Motion]:
        modes = self.basis.modes
        size = batch_size(modes.equations, 1e6, least=2)
        for start in range(0, len(self.rows), size):
            rows = self.rows[start : start + size]
            shapes = modes.states[:, : modes.equations.unknowns]
            yield self._motion(rows @ modes.states, rows * modes.omega @ shapes, -rows * modes.values @ shapes, 0.0)
        if self.rigid or not len(self.rows):
            loading, shapes = self.basis.loading, modes.states[:, : modes.equations.unknowns]
            force = self.rigid * loading.drive[None, 2 * len(loading.channels) + self.channel]
            coordinates = force @ self.basis.shapes[len(modes) :].T
            yield self._motion(
                coordinates @ self.basis.states[len(modes) :], 0 * force, force @ shapes.T @ shapes, self.rigid
            )

    def _motion(self, states: Floats, velocity: Floats, acceleration: Floats, ground: float) -> Motion:
        equations = self.basis.equations
        spread = equations.system.constraints.basis
        displacement = apply(spread, states[:, : equations.unknowns])
        total = apply(spread, acceleration) + ground * self.basis.loading.shift[self.channel]
        kinematics = {"displacement": displacement, "velocity": apply(spread, velocity), "acceleration": total}
        elastic = apply(equations.elastic, states)
        return Motion(kinematics | {"total_acceleration": total}, elastic, elastic, total, displacement)


def spectrum(
    workspace: Workspace,
    excitations: Mapping[str, Excitation],
    request: ModeRequest,
    *,
    combine: str,
    combine_directions: str,
    missing_mass: bool,
    damping: Damping,
    prestress: Factors,
    needs_damping: bool = False,
) -> SpectrumResult:
    warnings = list(damping.warnings)
    require_support(workspace.problem.equations, "a spectrum analysis")
    problem, modes = workspace.modes(request, prestress, warnings)
    damping.require_ratios(request.count, len(modes))
    system = problem.equations.system
    nodes = supported_nodes(system)
    loads = {
        f"spectrum in {name}": Load(
            SupportMotion(nodes, np.tile(np.r_[item.direction, 0, 0, 0], (len(nodes), 1)), "acceleration", True)
        )
        for name, item in excitations.items()
    }
    basis = make_basis(modes, make_loading(problem.equations, dict.fromkeys(loads, 1.0), loads), damping)
    ratios = _ratios(basis, warnings)
    if combine == "cqc" and len(modes) > 1 and not (ratios > 0).any():
        raise InputError('CQC needs the modes\' damping. Add `damping = { ratio = 0.05 }`, or set combine = "srss".')
    if needs_damping and not ratios.any():
        warnings.append(
            "The record's spectrum is taken with no damping. Add `damping = { ratio = 0.05 }` if that is not meant."
        )
    mixing = _correlation_root(modes.omega, ratios) if combine == "cqc" else np.eye(len(modes))
    if combine == "srss" and (np.diff(modes.omega) < 0.1 * modes.omega[:-1]).any():
        warnings += _close_modes(modes, excitations)

    responses, accelerations, fractions = [], {}, {}
    for k, (name, item) in enumerate(excitations.items()):
        shares = participation(modes)[:, :3] @ item.direction
        accelerations[name] = item.spectrum(modes.frequency_hz, ratios)
        total = item.direction**2 @ system.total_inertia[:3]
        fractions[name] = float(shares @ shares / total) if total else 1.0
        rows = mixing * (-shares * accelerations[name] / modes.values)
        responses.append(_Response(basis, k, rows, item.spectrum.rigid() if missing_mass else 0.0))
        if fractions[name] < 0.9 and not missing_mass and not modes.all_found:
            warnings.append(
                f"The modes carry {100 * fractions[name]:.0f} % of the mass in {name}. Ask for more `modes`, "
                "or set missing_mass = true."
            )
        elif (
            missing_mass
            and fractions[name] < 0.9
            and not modes.all_found
            and len(modes)
            and accelerations[name][-1] > 1.2 * item.spectrum.rigid()
        ):
            warnings.append(
                f"The modes carry {100 * fractions[name]:.0f} % of the mass in {name}, "
                f"and stop at {modes.frequency_hz[-1]:.4g} Hz, "
                "where the spectrum still amplifies. The missing mass is taken as rigid, which is too little: "
                "ask for more `modes`."
            )

    def read(_: int, reader: Reader) -> Values:
        over_modes = Magnitudes.absolute_sum if combine == "abs" else Magnitudes.root_sum_square
        parts = [over_modes(map(reader, response.motions())) for response in responses]
        return Magnitudes.combined(
            parts, _hundred_thirty if combine_directions == "100_30" else _root_sum_square
        ).values()

    def base_shear(motion: Motion) -> Fields:
        return {"sum": Linear(problem.recovery.reactions(motion)[:, :, :3].sum(axis=1))}

    steps = Steps(np.zeros(1), read)
    return SpectrumResult(
        warnings=(*problem.warnings, *warnings),
        probes={name: values[0] for name, values in probe_values(problem.recovery, steps).items()},
        frequency_hz=modes.frequency_hz,
        damping_ratio=ratios,
        base_shear=dict(zip(DIRECTIONS, read(0, base_shear)["sum"][0].tolist(), strict=False)),
        spectral_acceleration=accelerations,
        mass_fraction=fractions,
        _recovery=problem.recovery,
        _steps=steps,
    )


def _ratios(basis: Basis, warnings: list[str]) -> Floats:
    count, omega = len(basis.modes), basis.modes.omega
    viscous = basis.viscous[:count, :count] / (2 * np.sqrt(np.outer(omega, omega)))
    if np.abs(viscous - np.diag(viscous.diagonal())).max(initial=0) > 0.01:
        warnings.append(
            "The dashpots couple the modes, which a response spectrum cannot follow: each mode takes only its own "
            "share of their damping. Check the result with a transient analysis."
        )
    return np.asarray(viscous.diagonal() + basis.hysteretic.diagonal()[:count] / (2 * omega**2)).clip(min=0)


def _correlation_root(omega: Floats, ratio: Floats) -> Floats:
    """L with LᵀL the CQC correlation of Der Kiureghian."""
    r, zi, zj = omega / omega[:, None], ratio[:, None], ratio
    below = (1 - r**2) ** 2 + 4 * zi * zj * r * (1 + r**2) + 4 * (zi**2 + zj**2) * r**2
    correlation = np.divide(8 * np.sqrt(zi * zj) * (zi + r * zj) * r**1.5, below, out=np.ones_like(r), where=below > 0)
    values, vectors = np.linalg.eigh(correlation)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))).T)


def _close_modes(modes: Modes, excitations: Mapping[str, Excitation]) -> list[str]:
    directions = np.array([item.direction for item in excitations.values()])
    for shares in (participation(modes)[:, :3] @ directions.T).T ** 2:
        active = np.flatnonzero(shares > 0.02 * shares.sum())
        close = np.flatnonzero(np.diff(modes.omega[active]) < 0.1 * modes.omega[active[:-1]])
        if len(close):
            first, second = active[close[0] : close[0] + 2] + 1
            return [
                f"Modes {first} and {second} are within 10 % of each other, where SRSS can be far off. "
                'Use combine = "cqc".'
            ]
    return []


def _root_sum_square(parts: Floats) -> Floats:
    return np.asarray(np.sqrt(np.sum(parts**2, axis=0)))


def _hundred_thirty(parts: Floats) -> Floats:
    return np.asarray(0.7 * parts.max(axis=0) + 0.3 * parts.sum(axis=0))
