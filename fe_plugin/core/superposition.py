"""Modal superposition: a small set of equations on the modes and on static shapes that stand in for the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_plugin.core.arrays import Flags, Floats, Numbers, Sparse
from fe_plugin.core.damping import Damping
from fe_plugin.core.element_loads import Patterns
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.fields import Fields, joined_fields, mapped
from fe_plugin.core.loading import Loading
from fe_plugin.core.modes import Modes
from fe_plugin.core.motion import Motion, forced_motion
from fe_plugin.core.recovery import Reader

_MOST_DASHPOTS = 400
_LOSS_PASSES = 3


def batch_size(equations: Equations, values: float = 2e5, least: int = 24) -> int:
    """How many steps to treat at once, so that an array of them has about so many values.

    Fewer than `least` are slower together than one by one, because their arrays come out with very short rows.
    """
    size = min(int(values // equations.system.dofs.count), 512)
    return size if size >= least else 1


@dataclass(frozen=True, eq=False)
class Basis:
    """Shapes with diagonal `mass` and `stiffness`: the modes, the shapes that dashpots need, and the loads' remainders.

    Only the modes have mass: the others are the static part of the omitted modes, the most damped first.
    A row of *coordinates* holds the displacements, velocities and accelerations of the shapes, then g, ġ and g̈.
    """

    modes: Modes
    loading: Loading
    damping: Damping
    states: Floats
    mass: Floats
    stiffness: Floats
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.mass)

    @property
    def equations(self) -> Equations:
        return self.modes.equations

    @property
    def shapes(self) -> Floats:
        return self.states[:, : self.equations.unknowns]

    @cached_property
    def _modal_drag(self) -> Floats:
        """2ζω for each shape."""
        omega = np.sqrt(np.divide(self.stiffness, self.mass, out=np.zeros(len(self)), where=self.mass > 0))
        return 2 * self.damping.ratios(len(self)) * omega

    @cached_property
    def viscous(self) -> Floats:
        own = (self.damping.alpha + self._modal_drag) * self.mass + self.damping.beta * self.stiffness
        return np.diag(own) + apply(self.equations.dashpots, self.shapes) @ self.shapes.T

    @cached_property
    def hysteretic(self) -> Floats:
        matrix = np.diag(self.damping.loss_factor * self.stiffness)
        loss = self.equations.system.loss_factors
        if loss.any():
            factors = self.equations.energy_factors(self.states)
            matrix += factors * loss @ factors.T
        return matrix

    @property
    def coupled(self) -> bool:
        return self.equations.system.has_dashpots or bool(self.equations.system.loss_factors.any())

    @cached_property
    def drive(self) -> Floats:
        return self.loading.drive @ self.shapes.T

    @cached_property
    def weightless(self) -> Floats:
        """The projection of the static shapes' coordinates on motions of DOFs that truly have no mass."""
        shapes = self.shapes[len(self.modes) :]
        masses, turn = np.linalg.eigh(self.equations.inertia(shapes) @ shapes.T)
        turn = turn[:, (masses <= _no_mass(self.modes)) | self.modes.all_found]
        return np.asarray(turn @ turn.T)

    def remainder(self, forces: Floats) -> Floats:
        """The static response to `forces` that the shapes cannot show."""
        count = len(self.modes)
        return _remainder(self.modes, forces, self.states[count:])

    def motion(self, coordinates: Numbers, travelling: Patterns | None = None) -> Motion:
        count = len(self)
        x, v, a = (coordinates[:, k * count : (k + 1) * count] for k in range(3))
        signals = coordinates[:, 3 * count :].reshape(len(coordinates), 3, -1)
        inertial = np.where(self.mass > 0, a + self._modal_drag * v, -self.damping.alpha * v)
        states = [_times(part, self.states) for part in (x, v, a, inertial)]
        if travelling is not None:
            states[0] += self.remainder(self.loading.reduced(travelling))
        return forced_motion(
            self.loading,
            self.damping,
            (states[0], states[1], states[2]),
            signals,
            inertial=states[3],
            travelling=travelling,
        )

    def read(self, reader: Reader, coordinates: Numbers) -> Iterator[Fields]:
        """The fields of the rows of `coordinates`, a batch at a time."""
        size = batch_size(self.equations, 1e6, least=2)
        for start in range(0, max(len(coordinates), 1), size):
            yield reader(self.motion(coordinates[start : start + size]))

    def probe(self, reader: Reader, coordinates: Numbers) -> Fields:
        """The probes at many rows of `coordinates`."""
        count = coordinates.shape[1]
        if not self.equations.system.structure.probes:
            return {}
        if len(coordinates) <= count:
            return joined_fields(list(self.read(reader, coordinates)))
        unit = joined_fields(list(self.read(reader, np.eye(count, dtype=coordinates.dtype))))
        return mapped(unit, lambda values: np.tensordot(coordinates, values, 1))

    def poles(self) -> tuple[Numbers, Numbers]:
        """The roots s of the free motion e^{st} with Im s ≥ 0, by rising |s|, and their coordinates (root, shape)."""
        count, mass, stiffness = len(self), self.mass, self.stiffness
        elastic = (stiffness > 0) & (mass > 0)
        viscous, hysteretic = self.viscous, self.hysteretic
        rate = np.sqrt((stiffness[elastic] / mass[elastic]).min()) if elastic.any() else 1.0
        scale = 1 / np.sqrt(stiffness + rate**2 * mass)
        spring = np.diag(stiffness) + (1j * hysteretic if hysteretic.any() else 0)
        k, c, m = (x * np.outer(scale, scale) for x in (spring, rate * viscous, np.diag(rate**2 * mass)))
        # With s = rate · (1 + 1/μ), the lowest roots are the largest μ, and massless shapes give μ = 0.
        lower = -np.linalg.solve(k + c + m, np.hstack([m, c + 2 * m]))
        inverse, vectors = np.linalg.eig(np.vstack([np.eye(count, 2 * count, count), lower]))
        finite = np.abs(inverse) > 1e-7
        roots = rate * (1 + 1 / inverse[finite].astype(complex))
        keep = np.flatnonzero((roots.imag >= 0) & (np.abs(roots) > 1e-5 * rate))
        keep = keep[np.argsort(np.abs(roots[keep]), kind="stable")]
        return roots[keep], (vectors[:count, finite][:, keep].T * scale).astype(complex)


def make_basis(modes: Modes, loading: Loading, damping: Damping, *, heavy: bool = False) -> Basis:
    """With `heavy` the dashpots' shapes keep their mass, which sharpens eigenvalues but unbalances forces a little."""
    equations = modes.equations
    rows = np.flatnonzero(equations.system.dashpots)
    extra, masses, warnings = modes.states[:0], np.zeros(0), []
    if len(rows) > _MOST_DASHPOTS:
        warnings.append(
            f"With {len(rows)} dashpots, only the modes themselves carry their effect. Check the result against more "
            "modes, or against a direct method."
        )
    elif len(rows):
        extra = _independent(modes, Sparse(equations.strain[rows]).toarray(), extra)
        shapes = extra[:, : equations.unknowns]
        sizes, turn = np.linalg.eigh(apply(equations.mass if heavy else equations.dashpots, shapes) @ shapes.T)
        extra, masses = turn.T[::-1] @ extra, np.where(heavy & (sizes > _no_mass(modes)), sizes, 0)[::-1]
    extra = np.r_[extra, _independent(modes, np.r_[loading.drive, loading.hysteretic], extra)]
    extra = _with_loss_shapes(modes, extra)
    mass = np.r_[np.ones(len(modes)), masses, np.zeros(len(extra) - len(masses))]
    stiffness = np.r_[modes.values, np.ones(len(extra))]
    return Basis(modes, loading, damping, np.r_[modes.states, extra], mass, stiffness, tuple(warnings))


def _with_loss_shapes(modes: Modes, extra: Floats) -> Floats:
    """Add the static response to the loss forces of uneven loss factors, and to those of that response in turn."""
    equations = modes.equations
    loss = equations.system.loss_factors
    if not loss.any() or not np.ptp(loss[equations.system.springs > 0]):
        return extra
    latest = np.r_[modes.states, extra]
    for _ in range(_LOSS_PASSES):
        latest = _independent(modes, apply(equations.strain.T, apply(equations.elastic, latest) * loss), extra)
        extra = np.r_[extra, latest]
    return extra


def _no_mass(modes: Modes) -> float:
    """The mass that is round-off in a shape of unit stiffness."""
    return 1e-12 / modes.values.max() if modes.values.any() else 0.0


def _times(coordinates: Numbers, states: Floats) -> Numbers:
    if np.iscomplexobj(coordinates):
        return np.asarray(coordinates.real @ states + 1j * (coordinates.imag @ states))
    return np.asarray(coordinates @ states)


def _unexplained(modes: Modes, forces: Floats) -> Floats:
    """The forces less the inertia forces of the modes that they excite."""
    shapes = modes.states[:, : modes.equations.unknowns]
    for _ in range(2):
        forces = forces - modes.equations.inertia(forces @ shapes.T @ shapes)
    return forces


def _remainder(modes: Modes, forces: Floats, known: Floats) -> Floats:
    """K⁻¹ f without the modes, and without the `known` shapes of unit stiffness."""
    equations, count = modes.equations, modes.equations.unknowns
    forces = _unexplained(modes, forces)
    states = equations.static(forces)
    states = states - equations.inertia(states) @ modes.states[:, :count].T @ modes.states
    return np.asarray(states - forces @ known[:, :count].T @ known)


def _independent(modes: Modes, forces: Floats, known: Floats) -> Floats:
    """Shapes of unit stiffness that span the remainders of `forces`."""
    equations = modes.equations

    def size(rows: Floats) -> Floats:
        return np.asarray(np.abs(rows * equations.unit).max(axis=1, initial=0))

    forces = forces[size(forces) > 0]
    left: Flags = size(_unexplained(modes, forces)) > 1e-8 * size(forces)
    if not left.any():
        return known[:0]
    forces = _unexplained(modes, forces[left])
    states = _remainder(modes, forces, known)
    whole = np.einsum("ki,ki->k", forces, states[:, : equations.unknowns]) + np.sum(
        (forces @ known[:, : equations.unknowns].T) ** 2, axis=1
    )
    states /= np.sqrt(np.maximum(whole, np.finfo(float).tiny))[:, None]
    energies, turn = np.linalg.eigh(equations.projected_stiffness(states))
    keep = energies > 1e-10
    return np.asarray((turn[:, keep] / np.sqrt(energies[keep])).T @ states)
