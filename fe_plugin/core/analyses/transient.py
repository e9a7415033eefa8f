"""M ü + C u̇ + K u = f(t)."""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import numpy as np

from fe_plugin.core.arrays import Floats, Ints, Sparse, picker, ranks, scaled_rows, transposed
from fe_plugin.core.damping import Damping
from fe_plugin.core.equations import Equations
from fe_plugin.core.errors import InputError
from fe_plugin.core.frequency_domain import short_of
from fe_plugin.core.grid import Grid
from fe_plugin.core.linalg.blocks import split_space
from fe_plugin.core.loading import Factors, make_loading
from fe_plugin.core.loads import SupportMotion, Unbalance
from fe_plugin.core.modes import leading_component, oriented
from fe_plugin.core.result import Progress, Result, Steps, Values, as_probes, kept_steps
from fe_plugin.core.stepping.direct import Scheme
from fe_plugin.core.stepping.envelope import Envelope
from fe_plugin.core.stepping.massless import Directions
from fe_plugin.core.stepping.meter import EnergyBalance
from fe_plugin.core.stepping.runs import Recorder, run_direct, run_modal
from fe_plugin.core.stepping.signals import coarse_step, make_signals, top_frequency, with_impulses_kept
from fe_plugin.core.superposition import Basis, make_basis
from fe_plugin.core.workspace import ModeRequest, Problem, Workspace


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TransientResult(Result):
    """The probes are at every `time`, and the arrays at `frame_time`."""

    type: ClassVar[str] = "transient"

    method: str
    dt: float
    time: Floats
    energy: dict[str, float]
    _envelope: Envelope

    @property
    def frame_time(self) -> Floats:
        return self._steps.values.copy()

    @property
    def envelope(self) -> Values:
        """`X_max` and `X_min` over every step, for each array X."""
        points, cells = self._envelope_arrays()
        return points | cells

    def _envelope_arrays(self) -> tuple[Values, Values]:
        points: Values = {}
        cells: Values = {}
        for suffix, values in ("max", self._envelope.high), ("min", self._envelope.low):
            for arrays, found in zip((points, cells), self._recovery.arrays(values), strict=True):
                arrays |= {
                    f"{name}_{suffix}": np.array(array)
                    for name, array in found.items()
                    if not name.startswith("rotation_")
                }
        return points, cells

    def _summary(self) -> dict[str, Any]:
        return {"method": self.method, "dt": self.dt, "steps": len(self.time) - 1, "energy": self.energy}

    def _table(self) -> tuple[Floats, Any]:
        return self.time, self.probes


@dataclass(frozen=True, eq=False)
class Initial:
    """A scaled `mode`, a released static state, or `values` (2, node, 6), which are NaN where not given."""

    mode: int | None = None
    amplitude: float = 0.0
    loads: Factors | None = None
    values: Floats | None = None


def step_count(dt: float, duration: float) -> float:
    return float(np.ceil(duration / dt * (1 - 1e-9)))


def transient(
    workspace: Workspace,
    loads: Factors,
    *,
    dt: float,
    duration: float,
    method: Scheme | ModeRequest,
    damping: Damping,
    initial: Initial,
    prestress: Factors,
    frames: int = 200,
    fields: Collection[str] | None = None,
    progress: Progress | None = None,
) -> TransientResult:
    structure, warnings = workspace.structure, list(damping.warnings)
    structure.limits.require("steps", step_count(dt, duration), f"A duration of {duration:g} with dt = {dt:g}")
    count = int(step_count(dt, duration))
    structure.limits.require_memory(8.0 * count * (20 * len(loads) + 6 * len(structure.probes) + 6), "The transient")
    if structure.lines.loss_factor.any():
        raise InputError(
            "A material has a `loss_factor`, which has no meaning in time. Remove it, and give the transient analysis "
            '`damping.rayleigh`, or `damping.ratio` (half the loss factor) with method = "modal".'
        )
    problem, modes = workspace.problem.under(prestress), None
    if isinstance(method, ModeRequest):
        problem, modes = workspace.modes(method, prestress, warnings)
        damping.require_ratios(method.count, len(modes))
    if not problem.equations.unknowns:
        raise InputError("The model has no free DOF, so nothing moves. Set `subdivide` in [model], or remove supports.")
    loading = make_loading(problem.equations, loads)
    signals = make_signals(loading, dt, count)
    if modes is None:
        signals = with_impulses_kept(signals, loading, dt)
    warnings += [*loading.warnings, *signals.warnings, *coarse_step(loading, dt, modes is not None)]
    warnings += [
        f"The `phase` of load {channel.name!r} is for harmonic analyses. In time, "
        "give its history a `phase` or a `delay`."
        for channel in loading.channels
        if channel.load.phase and not isinstance(channel.load.action, Unbalance)
    ]
    recorder = Recorder(problem.recovery, signals, kept_steps(count + 1, frames), fields, progress)
    start = _initial_state(problem, initial)
    energy: EnergyBalance
    with np.errstate(over="ignore", invalid="ignore"):
        if isinstance(method, Scheme):
            replay, energy = run_direct(loading, damping, method, dt, start, recorder)
        else:
            assert modes is not None
            basis = make_basis(modes, loading, damping)
            warnings += [*basis.warnings, *short_of(basis, top_frequency(loading, signals, dt))]
            replay, energy = run_modal(basis, dt, _projected(basis, start, warnings), recorder)
    if not np.isfinite(energy.kinetic + energy.strain):
        raise InputError(
            "The response grew without bound. Check that the damping is not negative, and the loads' sizes."
        )
    kept, spool = recorder.kept, recorder.spool
    return TransientResult(
        warnings=(*problem.warnings, *warnings, *recorder.warnings),
        probes=as_probes(recorder.probes),
        method=method.name if isinstance(method, Scheme) else "modal",
        dt=dt,
        time=recorder.times,
        energy=asdict(energy),
        _envelope=recorder.envelope,
        _recovery=problem.recovery,
        _steps=Steps.of(recorder.times[kept], lambda k: replay(int(kept[k]), spool[k][None])),
    )


def _initial_state(problem: Problem, initial: Initial) -> Floats:
    """(2, state): displacement and velocity."""
    equations = problem.equations
    start = np.zeros((2, equations.size))
    if initial.mode is not None:
        modes = oriented(problem.search.lowest(initial.mode))
        if len(modes) < initial.mode:
            raise InputError(f"`initial.mode` is {initial.mode}, but the model has only {len(modes)} modes.")
        state = modes.states[initial.mode - 1]
        start[0] = state * initial.amplitude / leading_component(equations, state)
    elif initial.loads is not None:
        if any(isinstance(equations.system.structure.loads[name].action, SupportMotion) for name in initial.loads):
            raise InputError("`initial.loads` names a support motion, which cannot be released. Name forces only.")
        start[:1] = problem.static(initial.loads, "`initial.loads`")[1]
    elif initial.values is not None:
        for k, values in enumerate(initial.values):
            values = _between_nodes(equations.system.grid, values) if k else values
            given = np.flatnonzero(~np.isnan(values))
            start[k] = _from_nodes(equations, given, values.flat[given])
    return start


def _between_nodes(grid: Grid, values: Floats) -> Floats:
    """Velocities (node, 6), interpolated on the nodes that subdivision adds between two that have one."""
    rank = ranks(grid.splits)
    inner = np.flatnonzero(rank)
    share = (rank / grid.splits[grid.cell])[inner, None]
    first, second = values[grid.structure.lines.nodes[grid.cell[inner]].T]
    filled = np.pad(values, ((0, len(grid.points) - len(values)), (0, 0)), constant_values=np.nan)
    filled[grid.lines.nodes[inner, 0]] = first * (1 - share) + second * share
    return filled


def _from_nodes(equations: Equations, dofs: Ints, values: Floats) -> Floats:
    """The state with these values, with nothing else moving but what constraints and subdivision make move."""
    system = equations.system
    unit, grid = system.dofs.unit, system.grid
    if not values.any():
        return np.zeros(equations.size)
    pure = scaled_rows(1 / unit[dofs], Sparse(system.constraints.basis[dofs])).multiply(equations.unit).tocsr()
    unknowns = split_space(Sparse(pure))[2] @ (values / unit[dofs])
    miss = np.abs(pure @ unknowns - values / unit[dofs])
    held = np.diff(pure.indptr) == 0
    if miss[~held].max(initial=0) > 1e-6 * np.abs(values / unit[dofs]).max() or not unknowns.any():
        worst = int(dofs[np.where(held & unknowns.any(), 0, miss).argmax()])
        raise InputError(
            f"`initial.nodes` moves {system.dofs.describe(worst)} in a way that supports or constraints forbid."
        )
    state = equations.state(unknowns * equations.unit)
    # Hinges, and the nodes that the solver adds, take the shape that the given nodes bend the elements into.
    inner = np.flatnonzero((equations.lead >= 6 * len(grid.structure.points)) & ~np.isin(equations.lead, dofs))
    return Directions(equations, transposed(picker(inner, equations.unknowns)), inner).settled(state)


def _projected(basis: Basis, start: Floats, warnings: list[str]) -> Floats:
    equations, count = basis.equations, len(basis.modes)
    weighted = equations.inertia(start)
    coordinates = np.zeros((2, len(basis)))
    coordinates[:, :count] = weighted @ basis.shapes[:count].T
    coordinates[0, count:] = equations.stiffness @ start[0] @ basis.shapes[count:].T
    energy = equations.projected_stiffness(start[:1]).item() + weighted[1] @ start[1, : equations.unknowns]
    kept = basis.stiffness[:count] @ coordinates[0, :count] ** 2 + coordinates[1] @ coordinates[1]
    if kept < 0.95 * energy and not basis.modes.all_found:
        warnings.append(
            f"The modes hold only {100 * kept / energy:.0f} % of the initial energy. Ask for more `modes`, "
            "or use a direct method."
        )
    return coordinates
