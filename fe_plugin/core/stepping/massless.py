"""DOFs without mass, which have no motion of their own: equilibrium sets them at every instant."""

from functools import cached_property

import numpy as np

from fe_plugin.core.arrays import Floats, Ints, Sparse, congruent, diagonal, scaled_rows, transposed
from fe_plugin.core.damping import Damping
from fe_plugin.core.elements.line import reciprocal
from fe_plugin.core.equations import Equations, Solver, apply
from fe_plugin.core.linalg.blocks import eigen_blocks, within

_NONE = 1e-13  # an eigenvalue of a matrix with a unit diagonal


class Directions:
    """Some directions among the unknowns, in which a state can be moved until it balances a force."""

    def __init__(
        self, equations: Equations, basis: Sparse, places: Ints, stiffness: float = 1, dashpots: float = 0
    ) -> None:
        self.basis, self._places, self._equations = basis, places, equations
        self._factors = stiffness, 0.0, dashpots

    def __bool__(self) -> bool:
        return len(self._places) > 0

    @cached_property
    def _solver(self) -> Solver:
        return self._equations.restricted(self.basis, self._places).solver(*self._factors)

    def under(self, forces: Floats) -> Floats:
        """The change of state that takes up these directions' share of `forces`."""
        count = len(self._places)
        state = self._solver(apply(self.basis.T, forces))
        return np.concatenate([apply(self.basis, state[..., :count]), state[..., count:]], axis=-1)

    def settled(self, state: Floats, forces: Floats | float = 0.0) -> Floats:
        return state + self.under(forces - apply(self._equations.stiffness, state)) if self else state


class Massless:
    """`elastic` directions have no damping either; `viscous` ones creep."""

    def __init__(self, equations: Equations, damping: Damping) -> None:
        self.equations, self._damping = equations, damping
        values, vectors = _scaled_eigen(equations.mass, equations.system.dofs.owner(equations.lead))
        self._places = np.flatnonzero(values <= _NONE)
        self._basis = Sparse(vectors[:, self._places])

    @cached_property
    def all(self) -> Directions:
        return Directions(self.equations, self._basis, self._places)

    @cached_property
    def _split(self) -> tuple[Directions, Directions]:
        equations, beta = self.equations, self._damping.beta
        basis, damped = self._basis, np.full(len(self._places), bool(beta))
        if not beta and len(damped) and equations.system.has_dashpots:
            values, turn = _scaled_eigen(congruent(equations.dashpots, basis), np.zeros_like(self._places))
            basis, damped = basis @ turn, values > _NONE
        return (
            Directions(equations, Sparse(basis[:, ~damped]), self._places[~damped]),
            Directions(equations, Sparse(basis[:, damped]), self._places[damped], beta, 1.0),
        )

    @property
    def elastic(self) -> Directions:
        return self._split[0]

    @property
    def viscous(self) -> Directions:
        return self._split[1]

    @cached_property
    def filler(self) -> Sparse:
        """A mass in the massless directions alone, which makes M invertible and changes nothing else."""
        equations = self.equations
        size = (equations.mass.diagonal() * equations.unit**2).max(initial=0) or 1.0
        rows = transposed(scaled_rows(1 / equations.unit, self._basis))
        rows = scaled_rows(reciprocal(np.sqrt(rows.power(2).sum(axis=1))), rows) @ diagonal(1 / equations.unit)
        return size * (transposed(rows) @ rows)

    @cached_property
    def accelerations(self) -> Solver:
        """M⁻¹, for forces that leave the massless directions alone."""
        return self.equations.solver(0.0, 1.0, extra=self.filler)

    def damping_force(self, velocity: Floats) -> Floats:
        equations, damping = self.equations, self._damping
        force = apply(equations.dashpots, velocity[..., : equations.unknowns])
        if damping.alpha:
            force += damping.alpha * equations.inertia(velocity)
        return force + damping.beta * apply(equations.stiffness, velocity) if damping.beta else force

    def consistent(self, x: Floats, v: Floats, force: Floats, rate: Floats) -> tuple[Floats, Floats, Floats]:
        """The displacement, velocity and acceleration in equilibrium with `force`, which changes at `rate`."""
        stiffness, elastic, viscous = self.equations.stiffness, self.elastic, self.viscous
        x = elastic.settled(x, force)
        if viscous:
            v = v + viscous.under(force - apply(stiffness, x) - self.damping_force(v))
        v = elastic.settled(v, rate)
        left = force - apply(stiffness, x) - self.damping_force(v)
        a = self.accelerations(left) if left.any() else np.zeros_like(x)
        return x, v, self.crept(v, a, rate)

    def crept(self, v: Floats, a: Floats, rate: Floats) -> Floats:
        """The acceleration `a` with its massless part set by the rate of change of equilibrium."""
        if self.viscous:
            a = a + self.viscous.under(rate - apply(self.equations.stiffness, v) - self.damping_force(a))
        return self.elastic.settled(a)


def _scaled_eigen(matrix: Sparse, groups: Ints) -> tuple[Floats, Sparse]:
    """The eigenvalues, for a unit diagonal, and the eigenvectors of the blocks within `groups`."""
    own = matrix.diagonal()
    scale = np.where(own > 0, np.sqrt(reciprocal(np.abs(own))), 1)
    blocks = within(congruent(matrix, diagonal(scale)), groups)
    blocks.data[np.abs(blocks.data) < 1e-15] = 0
    blocks.eliminate_zeros()
    values, vectors = eigen_blocks(blocks)
    return values, scaled_rows(scale, vectors) @ diagonal(1 / scale)
