"""The steady response Re(U e^{iωt}) to loads F e^{i(ωt + phase)}."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, ClassVar

import numpy as np

from fe_plugin.core.arrays import Floats, Ints, Numbers
from fe_plugin.core.damping import Damping
from fe_plugin.core.fields import at_steps, joined_fields
from fe_plugin.core.frequency_domain import modal_response, phasors, resonances, short_of, unbounded
from fe_plugin.core.linalg.factor import SingularError
from fe_plugin.core.loading import Factors, Loading, make_loading
from fe_plugin.core.loads import SupportMotion
from fe_plugin.core.motion import Motion, forced_motion
from fe_plugin.core.result import Progress, Result, Steps, Values, as_probes, kept_steps
from fe_plugin.core.spool import Spool
from fe_plugin.core.superposition import make_basis
from fe_plugin.core.workspace import ModeRequest, Problem, Workspace


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class HarmonicResult(Result):
    """Complex amplitudes. The probes are at all of `frequency_hz`, and the arrays at `frame_frequency_hz`."""

    type: ClassVar[str] = "harmonic"
    _step_name: ClassVar[str] = "frequency_hz"

    method: str
    frequency_hz: Floats
    resonances_hz: Floats

    @property
    def frame_frequency_hz(self) -> Floats:
        return self._steps.values.copy()

    def _summary(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("method", "frequency_hz", "resonances_hz")}

    def _field_data(self, k: int) -> dict[str, float]:
        return {"frequency_hz": float(self._steps.values[k])}

    def _table(self) -> tuple[Floats, Any]:
        return self.frequency_hz, self.probes


def harmonic(
    workspace: Workspace,
    loads: Factors,
    frequencies: Floats,
    *,
    sweep: bool,
    request: ModeRequest | None,
    damping: Damping,
    prestress: Factors,
    animate: Sequence[float] = (),
    frames: int = 200,
    progress: Progress | None = None,
) -> HarmonicResult:
    """With `sweep`, points are added at each resonance. Without a `request` for modes, the method is direct."""
    warnings = list(damping.warnings)
    frequencies, peaks = np.unique(frequencies), np.zeros(0)
    if request is None:
        problem = workspace.problem.under(prestress)
        modes = problem.search.up_to((2 * np.pi * 1.5 * frequencies[-1]) ** 2) if sweep else None
        warnings += _too_coarse(problem, frequencies[-1])
    else:
        problem, modes = workspace.modes(request, prestress, warnings)
        damping.require_ratios(request.count, len(modes))
    loading = make_loading(problem.equations, loads)
    basis = None if modes is None else make_basis(modes, loading, damping)
    if basis is not None and sweep:
        frequencies, peaks = _with_resonances(frequencies, *resonances(basis, frequencies[0], frequencies[-1]))
    if frequencies[0] == 0 and any(
        isinstance(c.load.action, SupportMotion) and c.load.action.quantity != "displacement" for c in loading.channels
    ):
        warnings.append(
            "At 0 Hz the ground's own displacement has no bound. It is left out of the results at that frequency."
        )
    kept = _frames(frequencies, peaks, frames)

    response: Callable[[float], Motion]
    if basis is not None and request is not None:
        warnings += [
            *basis.warnings,
            *([] if (request.max_frequency or 0) >= frequencies[-1] else short_of(basis, frequencies[-1])),
        ]

        def response(hz: float) -> Motion:
            return basis.motion(modal_response(basis, np.array([2 * np.pi * hz])))

        probes = at_steps(basis.probe(problem.recovery.probes, modal_response(basis, 2 * np.pi * frequencies)))
        steps = Steps.of(frequencies[kept], lambda k: response(frequencies[kept[k]]))
    else:

        def response(hz: float) -> Motion:
            return _direct_motion(loading, damping, hz, _direct_state(loading, damping, hz))

        probes, steps = _direct(problem, loading, damping, frequencies, kept, progress)
    cycles = {k + 1: (Steps.cycle(cache(partial(response, hz))), {"frequency_hz": hz}) for k, hz in enumerate(animate)}
    return HarmonicResult(
        warnings=(*problem.warnings, *loading.warnings, *warnings),
        probes=as_probes(probes),
        method="direct" if request is None else "modal",
        frequency_hz=frequencies,
        resonances_hz=peaks,
        _recovery=problem.recovery,
        _steps=steps,
        _cycles=cycles,
    )


def _with_resonances(frequencies: Floats, hz: Floats, ratio: Floats) -> tuple[Floats, Floats]:
    """Add each resonance, its half-power points, and the tops of its displacement and acceleration peaks."""
    top = np.sqrt(1 - 2 * ratio**2)
    near = np.r_[hz * (1 - ratio), hz * (1 + ratio), (hz * top)[ratio > 0.01], (hz / top)[ratio > 0.01]]
    for added in hz, near:
        added = np.sort(added[(added > frequencies[0]) & (added < frequencies[-1])])
        added = added[np.diff(added, prepend=0) > 1e-7 * added]
        after = np.searchsorted(frequencies, added)
        apart = np.minimum(frequencies[after] - added, added - frequencies[after - 1]) > 1e-9 * added
        frequencies = np.union1d(frequencies, added[apart])
    peaks = np.sort(hz[(hz >= frequencies[0]) & (hz <= frequencies[-1])])
    return frequencies, peaks[np.diff(peaks, prepend=0) > 1e-7 * peaks]


def _frames(frequencies: Floats, peaks: Floats, frames: int) -> Ints:
    """The resonances first, and then evenly spaced frequencies."""
    if len(frequencies) <= frames:
        return np.arange(len(frequencies))
    at_peaks = np.searchsorted(frequencies, peaks * (1 - 2e-9))[:frames]
    return (
        np.union1d(at_peaks, kept_steps(len(frequencies), frames - len(at_peaks)))
        if len(at_peaks) < frames
        else at_peaks
    )


def _direct(
    problem: Problem, loading: Loading, damping: Damping, frequencies: Floats, kept: Ints, progress: Progress | None
) -> tuple[Values, Steps]:
    spool, probes = Spool(), []
    for k, hz in enumerate(frequencies):
        state = _direct_state(loading, damping, hz)
        probes.append(problem.recovery.probes(_direct_motion(loading, damping, hz, state)))
        if k in kept:
            spool.append(state)
        if progress:
            progress(k + 1, len(frequencies))
    values = frequencies[kept]
    return at_steps(joined_fields(probes)), Steps.of(
        values, lambda k: _direct_motion(loading, damping, values[k], spool[k])
    )


def _direct_state(loading: Loading, damping: Damping, hz: float) -> Numbers:
    equations, omega = loading.equations, 2 * np.pi * hz
    if not omega and equations.rigid_count:
        raise unbounded(0)
    signals = phasors(loading, np.array([omega]))
    forces = signals.reshape(1, -1) @ loading.drive + 1j * signals[:, 0] @ loading.hysteretic
    stiffness = 1 + 1j * (damping.loss_factor + omega * damping.beta)
    try:
        state = equations.solver(stiffness, 1j * omega * damping.alpha - omega**2, 1j * omega, 1j)(forces)
    except SingularError:
        raise unbounded(omega) from None
    unknowns = state[0, : equations.unknowns]
    if omega**2 * np.vdot(unknowns, equations.inertia(unknowns)).real > 1e13 * abs(np.vdot(unknowns, forces[0])) > 0:
        raise unbounded(omega)
    return state


def _direct_motion(loading: Loading, damping: Damping, hz: float, state: Numbers) -> Motion:
    omega = 2 * np.pi * hz
    return forced_motion(
        loading, damping, (state, 1j * omega * state, -(omega**2) * state), phasors(loading, np.array([omega]))
    )


def _too_coarse(problem: Problem, hz: float) -> list[str]:
    if problem.estimator.coarseness((2 * np.pi * hz) ** 2) < 0.02:
        return []
    return [
        f"The mesh is too coarse for {hz:.4g} Hz: some elements resonate on their own not far above it, so the top of "
        "the range may be off by more than 1 %. Set `subdivide` in [model], or mesh finer."
    ]
