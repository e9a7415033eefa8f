"""Whole runs in time, by a direct or the modal method, streamed into a recorder."""

from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from fe_plugin.core.arrays import Floats, Ints
from fe_plugin.core.damping import Damping
from fe_plugin.core.equations import apply
from fe_plugin.core.fields import Fields, at_steps, mapped
from fe_plugin.core.loading import Loading
from fe_plugin.core.motion import Motion, forced_motion
from fe_plugin.core.recovery import Recovery
from fe_plugin.core.result import Progress
from fe_plugin.core.spool import Spool
from fe_plugin.core.stepping.direct import Scheme, require_stable, stepper
from fe_plugin.core.stepping.envelope import Envelope
from fe_plugin.core.stepping.exact import ExactSteps
from fe_plugin.core.stepping.massless import Massless
from fe_plugin.core.stepping.meter import EnergyBalance, Meter
from fe_plugin.core.stepping.signals import Signals
from fe_plugin.core.superposition import Basis, batch_size

_CHUNK = 1024  # intervals of a modal run that are treated together
# What compression may leave out, of the largest term of its kind: round-off, or in a large model the modes' error.
_NEGLIGIBLE, _LARGE = (1e-14, 1e-8), 20_000


class Recorder:
    """Keeps the probes of every step, the envelope, and the states of the `kept` steps."""

    def __init__(
        self,
        recovery: Recovery,
        signals: Signals,
        kept: Ints,
        wanted: Collection[str] | None,
        progress: Progress | None,
    ) -> None:
        self.recovery, self.signals, self.kept = recovery, signals, kept
        self.times = signals.times[signals.steps]
        self.envelope, self.spool = Envelope(), Spool()
        self.probes: dict[str, Floats] = {}
        self.warnings: list[str] = []
        self._wanted, self._progress = wanted, progress

    def trimmed(self, motion: Motion) -> Fields:
        return self.recovery.mesh(motion, self._wanted, trim=True)

    def add(self, first: int, states: Floats, probes: Fields) -> None:
        """Record the steps from number `first` on."""
        stop = first + len(states)
        for name, values in at_steps(probes).items():
            if name not in self.probes:
                self.probes[name] = np.empty((len(self.times), *values.shape[1:]))
            self.probes[name][first:stop] = values
        for k in self.kept[np.searchsorted(self.kept, first) : np.searchsorted(self.kept, stop)]:
            self.spool.append(states[k - first])
        if self._progress:
            self._progress(stop, len(self.times))

    def add_motion(self, first: int, states: Floats, motion: Motion) -> None:
        self.envelope.add(self.recovery.mesh(motion, self._wanted))
        self.add(first, states, self.recovery.probes(motion))


Replay = Callable[[int, Floats], Motion]  # from the first step's number and the spooled states


def run_direct(
    loading: Loading, damping: Damping, scheme: Scheme, dt: float, start: Floats, recorder: Recorder
) -> tuple[Replay, EnergyBalance]:
    """`start` (2, state) holds the displacement and velocity at t = 0."""
    equations, signals, times = loading.equations, recorder.signals, recorder.times
    massless = Massless(equations, damping)
    require_stable(massless, scheme, dt)
    used = np.flatnonzero(loading.drive.any(axis=1))
    drive, channels = loading.drive[used], len(loading.channels)

    def forces(first: int, stop: int) -> Floats:
        at = signals.at_steps[first:stop]
        total = at.reshape(len(at), -1)[:, used] @ drive
        travelling = loading.travelling(times[first:stop], at[:, 0])
        return total if travelling is None else total + loading.reduced(travelling)

    def replay(first: int, states: Floats) -> Motion:
        at = signals.at_steps[first : first + len(states)]
        travelling = loading.travelling(times[first : first + len(states)], at[:, 0])
        return forced_motion(loading, damping, (states[:, 0], states[:, 1], states[:, 2]), at, travelling=travelling)

    if signals.start.any():
        start = start + massless.accelerations(signals.start @ loading.drive[2 * channels :])
    state = np.array(massless.consistent(start[0], start[1], forces(0, 1)[0], signals.slope[0] @ loading.force))
    settle = bool(massless.all) and bool(loading.moving or apply(massless.all.basis.T, drive).any())
    advance = stepper(massless, damping, scheme, dt, state, settle)
    meter = Meter(massless, state)

    def record(first: int, states: Floats, applied: Floats) -> None:
        recorder.add_motion(first, states, replay(first, states))
        meter.add(states, applied)

    # Recovery runs beside the integration, one batch behind it.
    size, pending = batch_size(equations), list[Future[None]]()
    with ThreadPoolExecutor(1) as worker:
        for first in range(0, len(times), size):
            applied = forces(first, first + size)
            states = np.empty((len(applied), 3, equations.size))
            for k, force in enumerate(applied):
                rate = signals.slope[first + k] @ loading.force if settle else None
                states[k] = advance(force, rate) if first + k else state
            pending.append(worker.submit(record, first, states, applied))
            if len(pending) > 2:
                pending.pop(0).result()
        for job in pending:
            job.result()
    recorder.warnings += meter.warnings(dt)
    return replay, meter.balance()


def run_modal(basis: Basis, dt: float, start: Floats, recorder: Recorder) -> tuple[Replay, EnergyBalance]:
    """`start` (2, shape) holds the displacements and velocities of the shapes at t = 0."""
    loading, signals, exact = basis.loading, recorder.signals, ExactSteps(basis, dt)
    count, modes = exact.count, len(basis.modes)
    on_dofs = loading.equations.system.constraints.basis @ basis.shapes[: len(basis) * bool(loading.moving)].T

    def forces(times: Floats, at: Floats) -> Floats:
        total = at.reshape(len(at), -1) @ basis.drive
        travelling = loading.travelling(times, at[:, 0])
        return total if travelling is None else total + travelling.forces @ on_dofs

    def replay(first: int, coordinates: Floats) -> Motion:
        steps = slice(first, first + len(coordinates))
        return basis.motion(coordinates, loading.travelling(recorder.times[steps], signals.at_steps[steps, 0]))

    def record(first: int, states: Floats) -> None:
        at = signals.at_steps[first : first + len(states)]
        force = forces(recorder.times[first : first + len(states)], at)
        parts = np.zeros((len(states), 3, len(basis)))
        rise = signals.slope[first : first + len(states)] @ basis.drive[: len(loading.channels)]
        parts[:, 0], parts[:, 1] = np.hstack([states[:, 0], force[:, count:]]), rise
        parts[:, 1:, :count] = np.stack(exact.rates(states[:, 0], states[:, 1], force[:, :count]), axis=1)
        parts[:, 2, modes:count] = exact.creep((rise - parts[:, 1])[:, modes:count], parts[:, 2])
        # The static part of omitted modes would spike at every kink of a load, which their mass prevents.
        parts[:, 2, modes:] = parts[:, 2, modes:] @ basis.weightless
        coordinates = np.hstack([parts.reshape(len(states), -1), at.reshape(len(at), -1)])
        if loading.moving:
            size = batch_size(basis.equations)
            for k in range(0, len(states), size):
                recorder.add_motion(first + k, coordinates[k : k + size], replay(first + k, coordinates[k : k + size]))
            return
        weights, rows = _compressed(basis, coordinates)
        recorder.envelope.add_combinations(weights, list(basis.read(recorder.trimmed, rows)))
        if basis.equations.unknowns > _LARGE:  # then reading a row costs more than all else that a probe needs
            probes = mapped(
                basis.probe(recorder.recovery.probes, rows), lambda values: np.tensordot(weights, values, 1)
            )
        else:
            probes = basis.probe(recorder.recovery.probes, coordinates)
        recorder.add(first, coordinates, probes)

    def stored(state: Floats) -> Floats:
        return np.array([exact.mass @ state[1] ** 2 / 2, exact.stiffness @ state[0] ** 2 / 2])

    state = start[:, :count] + signals.start @ basis.drive[2 * len(loading.channels) :, :count] * exact.mass
    initial, work, peak = stored(state).sum(), 0.0, 0.0
    for low in range(0, len(signals.times) - 1, _CHUNK):
        times = signals.times[low : low + _CHUNK + 1]
        high = low + len(times) - 1
        loads = (
            forces(times[:-1], signals.after[low:high])[:, :count],
            forces(times[1:], signals.before[low + 1 : high + 1])[:, :count],
        )
        states = np.r_[state[None], exact.advance(state, np.diff(times), *loads)]
        done = work + np.cumsum(exact.work(states, np.diff(times), *loads))
        state, work, peak = states[-1], done[-1], max(peak, np.abs(done).max())
        first, stop = np.searchsorted(signals.steps, [low + (low > 0), high + 1])
        if stop > first:
            record(int(first), states[signals.steps[first:stop] - low])
    # The integration is exact, so what is not stored was damped.
    damped = initial + work - stored(state).sum() if exact.viscous.any() else 0.0
    kinetic, strain = stored(state)
    return replay, EnergyBalance.of(initial, work, kinetic, strain, damped, peak)


def _compressed(basis: Basis, coordinates: Floats) -> tuple[Floats, Floats]:
    """`coordinates` as weights @ rows, with few rows when few modes respond or when they respond alike."""
    count = len(basis)
    peaks = np.abs(coordinates).max(axis=0)
    scale = np.where(peaks > 0, peaks, 1)
    # Shapes compare by their energy, so a mode that the loads do not excite drops out.
    sizes = [np.sqrt(basis.stiffness), np.sqrt(basis.mass), np.sqrt(basis.mass)]
    for k, size in enumerate(sizes):
        part = slice(k * count, (k + 1) * count)
        largest = (peaks[part] * size).max(initial=0)
        if largest:
            scale[part] = np.where(size > 0, largest / np.where(size > 0, size, 1), scale[part])
    left, values, right = np.linalg.svd(coordinates / scale, full_matrices=False)
    negligible = _NEGLIGIBLE[basis.equations.unknowns > _LARGE]
    rank = max(1, np.count_nonzero(values * np.abs(left).max(axis=0) > negligible))
    return left[:, :rank] * values[:rank], right[:rank] * scale
