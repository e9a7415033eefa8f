"""A set of loads on the equations: fixed patterns that signals scale, support motions, and forces that travel.

With the quasi-static motion of the supports taken out, the force on the unknowns is
g·`force` + ġ·`viscous` + g̈·`inertial` for the signal g of each channel.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_plugin.core.arrays import Floats, Ints, Numbers, Sparse, ranks, sparse, stacked
from fe_plugin.core.element_loads import POINT, RAMP, UNIFORM, Patterns, Terms
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.load_checks import across_bars, require_held, require_resisted
from fe_plugin.core.loads import (
    Action,
    Gravity,
    LineForces,
    Load,
    MovingForce,
    NodalForces,
    PointForces,
    SupportMotion,
    Unbalance,
)
from fe_plugin.core.support_motion import is_uniform, quasi_static
from fe_plugin.core.system import System

Factors = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Channel:
    """One pattern of a load. An unbalance has two, the second a quarter turn on."""

    name: str
    load: Load
    factor: float
    quarter: int = 0


@dataclass(frozen=True, eq=False)
class Loading:
    equations: Equations
    channels: tuple[Channel, ...]
    patterns: Patterns
    supports: Ints  # the channels that move supports
    shift: Floats  # (support channel, DOF): the quasi-static motion
    shift_elastic: Floats  # (support channel, deformation): its elastic forces
    warnings: tuple[str, ...]

    @cached_property
    def relative(self) -> Floats:
        """1 for each support channel whose quasi-static motion is taken out of the results."""
        actions = [self.channels[k].load.action for k in self.supports]
        return np.array([float(isinstance(action, SupportMotion) and action.relative) for action in actions])

    @cached_property
    def moving(self) -> list[int]:
        return [k for k, channel in enumerate(self.channels) if isinstance(channel.load.action, MovingForce)]

    @cached_property
    def force(self) -> Floats:
        return self.reduced(self.patterns)

    @cached_property
    def shift_viscous(self) -> Floats:
        """(support channel, deformation): the dashpots' forces per unit speed."""
        system = self.equations.system
        return np.asarray(apply(system.strain, self.shift) * system.dashpots * self._strains[:, None])

    @cached_property
    def strains(self) -> bool:
        """Whether the supports move against one another."""
        return bool(self._strains.any())

    @cached_property
    def _strains(self) -> Floats:
        """0 for a channel that moves everything as one."""
        system = self.equations.system
        return np.array([float(not is_uniform(system, self.channels[k].load.action)) for k in self.supports])

    @cached_property
    def drive(self) -> Floats:
        """(3 · channel, unknown): the forces per unit g, then per unit ġ, then per unit g̈."""
        system = self.equations.system
        drive = np.zeros((3, len(self.channels), system.unknowns))
        drive[0] = self.force
        drive[1, self.supports] = -apply(self.equations.strain.T, self.shift_viscous)
        drive[2, self.supports] = -apply(system.constraints.basis.T, apply(system.mass, self.shift))
        return drive.reshape(3 * len(self.channels), system.unknowns)

    @cached_property
    def hysteretic(self) -> Floats:
        """(channel, unknown): the forces per unit i·g from the materials' loss factors."""
        forces = np.zeros((len(self.channels), self.equations.unknowns))
        forces[self.supports] = -apply(self.equations.strain.T, self.shift_elastic * self.equations.system.loss_factors)
        return forces

    def reduced(self, patterns: Patterns) -> Floats:
        return np.asarray((patterns.forces @ self.equations.system.constraints.basis).toarray())

    def travelling(self, times: Floats, signals: Numbers) -> Patterns | None:
        """The moving forces, as one pattern for each time; `signals` (time, channel) scale them."""
        if not self.moving:
            return None
        system, parts = self.equations.system, []
        for k in self.moving:
            action = self.channels[k].load.action
            assert isinstance(action, MovingForce)
            lengths = system.structure.lines.length[action.cells]
            ends, distance = np.cumsum(lengths), action.offset + action.speed * times
            on = np.flatnonzero((distance >= -1e-9 * ends[-1]) & (distance <= ends[-1] * (1 + 1e-9)))
            leg = np.minimum(np.searchsorted(ends, distance[on]), len(ends) - 1)
            left = np.clip((ends[leg] - distance[on]) / lengths[leg], 0, 1)
            element, position = system.grid.locate(action.cells[leg], np.where(action.forward[leg], 1 - left, left))
            vectors = action.forces[leg] * signals[on, k, None] * self.channels[k].factor
            parts.append(Terms.of(system.grid, element, POINT, position, vectors, on))
        return Patterns.of(
            system.grid, system.dofs.gather, Terms.joined(parts), Sparse((len(times), system.dofs.count))
        )


def make_loading(equations: Equations, factors: Factors, loads: Mapping[str, Load] | None = None) -> Loading:
    system = equations.system
    loads = system.structure.loads if loads is None else loads
    channels = tuple(
        Channel(name, loads[name], factor, quarter)
        for name, factor in factors.items()
        for quarter in range(2 if isinstance(loads[name].action, Unbalance) else 1)
    )
    patterns = load_patterns(system, channels)
    warnings = []
    supports, shifts = [], []
    for k, channel in enumerate(channels):
        action = channel.load.action
        forces = _whole_path(system, action) if isinstance(action, MovingForce) else Sparse(patterns.forces[[k]])
        if isinstance(action, SupportMotion):
            supports.append(k)
            shifts.append([channel.factor * part for part in quasi_static(equations, channel.name, action)])
            if is_uniform(system, action):
                forces = Sparse((system.mass @ shifts[-1][0])[None])
        require_held(system, channel.name, forces)
        require_resisted(equations, channel.name, forces)
        if isinstance(action, NodalForces):
            warnings += across_bars(system, channel.name, action)
    shift = np.reshape([part[0] for part in shifts], (len(shifts), system.dofs.count))
    elastic = np.reshape([part[1] for part in shifts], (len(shifts), len(system.springs)))
    return Loading(equations, channels, patterns, np.array(supports, np.intp), shift, elastic, tuple(warnings))


def load_patterns(system: System, channels: tuple[Channel, ...]) -> Patterns:
    rows, terms = [Sparse((0, system.dofs.count))], []
    for k, channel in enumerate(channels):
        rows.append(channel.factor * nodal_forces(system, channel.load.action, channel.quarter))
        terms += _terms(system, channel.load.action, channel.factor, k)
    return Patterns.of(system.grid, system.dofs.gather, Terms.joined(terms), stacked(rows))


def nodal_forces(system: System, action: Action, quarter: int = 0) -> Sparse:
    """(1, DOF): the part of an action that does not lie along lines."""
    dofs = system.dofs
    if isinstance(action, NodalForces):
        return sparse(action.values, 0, dofs.of(action.nodes), (1, dofs.count))
    if isinstance(action, Unbalance):
        # It starts along the global axis that follows the one nearest to its own: +x for a shaft along z.
        start = np.roll(np.eye(3)[np.abs(action.axis).argmax()], 1)
        start -= start @ action.axis * action.axis
        direction = np.cross(action.axis, start) if quarter else start
        force = action.mass_radius * direction / np.linalg.norm(direction)
        return sparse(force, 0, dofs.of(action.nodes)[:, :3], (1, dofs.count))
    if isinstance(action, Gravity) and system.others:
        local = dofs.gather @ (action.acceleration @ dofs.rigid_motions(np.zeros(3))[:3])
        local[: 12 * len(system.grid.lines)] = 0
        return Sparse((dofs.gather.T @ (system.local_mass @ local))[None])
    return Sparse((1, dofs.count))


def _terms(system: System, action: Action, factor: float, pattern: int) -> list[Terms]:
    grid = system.grid
    if isinstance(action, Gravity):
        weight = grid.lines.mass_per_length[:, None] * action.acceleration * factor
        return [Terms.of(grid, np.arange(len(grid.lines)), UNIFORM, 0.0, weight, pattern)]
    if isinstance(action, PointForces):
        element, position = grid.locate(action.cells, action.positions)
        return [Terms.of(grid, element, POINT, position, action.forces * factor, pattern)]
    if isinstance(action, LineForces):
        splits = grid.splits[action.cells]
        row, rank = np.repeat(np.arange(len(splits)), splits), ranks(splits)
        element = grid.first[action.cells[row]] + rank
        rise = factor * (action.end - action.start)[row] / splits[row, None]
        return [
            Terms.of(grid, element, UNIFORM, 0.0, factor * action.start[row] + rise * rank[:, None], pattern),
            Terms.of(grid, element, RAMP, 0.0, rise / grid.lines.length[element, None], pattern),
        ]
    return []


def _whole_path(system: System, action: MovingForce) -> Sparse:
    element, position = system.grid.locate(action.cells, np.full(len(action.cells), 0.5))
    terms = Terms.of(system.grid, element, POINT, position, action.forces, 0)
    return Patterns.of(system.grid, system.dofs.gather, terms, Sparse((1, system.dofs.count))).forces
