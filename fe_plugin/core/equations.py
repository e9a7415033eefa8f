"""The equations of motion on the independent unknowns, in a form that keeps its digits.

Vectors are rows. A *state* holds the unknowns and then the forces of the `mixed` deformations, those so stiff that
differences of displacements would lose them. Sums of states are states, so analyses need not know which there are.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from fe_plugin.core.arrays import (
    Floats,
    Ints,
    Numbers,
    Sparse,
    congruent,
    diagonal,
    padded,
    scaled_rows,
    sparse,
    transposed,
)
from fe_plugin.core.elements.line import reciprocal
from fe_plugin.core.linalg.backends import Factor
from fe_plugin.core.linalg.factor import Factorizer
from fe_plugin.core.linalg.mixed import factorize_mixed, tree_groups
from fe_plugin.core.system import System

_MOST_CORRECTIONS = 6


def apply(matrix: Any, rows: Numbers) -> Numbers:
    """The matrix times a vector, or times each row."""
    return np.asarray(matrix @ rows.T).T


@dataclass(frozen=True, eq=False)
class Solver:
    """Gives the states under forces (k, unknown), with `gaps` (k, mixed) imposed on the mixed deformations."""

    factor: Factor
    _solve: Callable[[Numbers, Numbers | None], Numbers]
    _offset: int = 0

    def __call__(self, forces: Numbers, gaps: Numbers | None = None) -> Numbers:
        return self._solve(forces, gaps)

    def negative(self) -> int | None:
        count = self.factor.negative()
        return None if count is None else count - self._offset


@dataclass(frozen=True, eq=False)
class Equations:
    system: System
    strain: Sparse
    mass: Sparse
    lead: Ints
    mixed: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    summable: bool = False  # whether summing those too still gives a fair first guess
    rigid: Floats | None = None  # the rigid-body modes (k, unknown), with unit mass
    anchors: Sparse | None = None  # springs that hold those modes and nothing more
    idle: Floats | None = None  # rigid motions that move no mass, such as the twist of a lumped beam
    pins: Sparse | None = None  # springs that hold those, in every analysis; no load may work on them
    tension: Floats | None = None  # the prestress: the axial force at both ends of each line
    local_geometric: Sparse | None = None  # its stiffness, on the local DOFs
    geometric: Sparse | None = None  # and on the unknowns
    error: float = 0.0  # the relative round-off that was measured in a solve

    @property
    def unknowns(self) -> int:
        return self.strain.shape[1]

    @property
    def size(self) -> int:
        return self.unknowns + len(self.mixed)

    @property
    def rigid_count(self) -> int:
        return 0 if self.rigid is None else len(self.rigid)

    @cached_property
    def unit(self) -> Floats:
        return self.system.dofs.unit[self.lead]

    @cached_property
    def _summed(self) -> Floats:
        """The springs that go into a stiffness matrix."""
        springs = self.system.springs.copy()
        springs[self.mixed] = 0
        return springs

    @cached_property
    def summed_stiffness(self) -> Sparse:
        matrix = transposed(self.strain) @ scaled_rows(self._summed, self.strain)
        return sum((more for more in (self.geometric, self.pins) if more is not None), matrix)

    @cached_property
    def elastic(self) -> Sparse:
        """From a state to the elastic force of each deformation."""
        shape = self.strain.shape[0], self.size
        matrix = padded(scaled_rows(self._summed, self.strain), shape)
        return (
            matrix + sparse(1.0, self.mixed, np.arange(self.unknowns, self.size), shape) if len(self.mixed) else matrix
        )

    @cached_property
    def stiffness(self) -> Sparse:
        """From a state to the forces on the unknowns."""
        if not len(self.mixed):
            return self.summed_stiffness
        return Sparse(sp.hstack([self.summed_stiffness, transposed(self._mixed_strain)], format="csr"))

    @cached_property
    def dashpots(self) -> Sparse:
        rows = np.flatnonzero(self.system.dashpots)
        return congruent(diagonal(self.system.dashpots[rows]), Sparse(self.strain[rows]))

    @cached_property
    def _lossy_stiffness(self) -> Sparse:
        return transposed(self.strain) @ scaled_rows(self._summed * self.system.loss_factors, self.strain)

    @cached_property
    def _mixed_strain(self) -> Sparse:
        return Sparse(self.strain[self.mixed])

    def inertia(self, states: Numbers) -> Numbers:
        """M x."""
        return apply(self.mass, states[..., : self.unknowns])

    def state(self, unknowns: Numbers) -> Numbers:
        """States from displacements alone."""
        if not len(self.mixed):
            return unknowns
        return np.concatenate(
            [unknowns, apply(self._mixed_strain, unknowns) * self.system.springs[self.mixed]], axis=-1
        )

    @cached_property
    def _root_flexibility(self) -> Floats:
        return np.sqrt(reciprocal(self.system.springs))

    def energy_factors(self, states: Floats) -> Floats:
        """Rows whose products are xᵀ K y without prestress, with none of the cancellation that K has."""
        return np.asarray(apply(self.elastic, states) * self._root_flexibility)

    def projected_stiffness(self, states: Floats) -> Floats:
        """X K Xᵀ."""
        factors = self.energy_factors(states)
        matrix = factors @ factors.T
        if self.geometric is not None:
            matrix += apply(self.geometric, states[:, : self.unknowns]) @ states[:, : self.unknowns].T
        return matrix

    def prestressed(self, tension: Floats) -> "Equations":
        system = self.system
        local = system.geometric_stiffness(tension)
        geometric = congruent(local, system.dofs.gather @ system.constraints.basis)
        return replace(self, tension=tension, local_geometric=local, geometric=geometric)

    def restricted(self, basis: Sparse, places: Ints) -> "Equations":
        """The equations with all but the columns of `basis` held; each stands for the unknown in `places`."""
        geometric = None if self.geometric is None else congruent(self.geometric, basis)
        return replace(
            self,
            strain=self.strain @ basis,
            mass=congruent(self.mass, basis),
            lead=self.lead[places],
            geometric=geometric,
            pins=None if self.pins is None else congruent(self.pins, basis),
            idle=None,
            rigid=None,
            anchors=None,
        )

    def solver(
        self,
        stiffness: complex = 1.0,
        mass: complex = 0.0,
        dashpots: complex = 0.0,
        loss: complex = 0.0,
        extra: Sparse | None = None,
    ) -> Solver:
        """Factorise stiffness·K + mass·M + dashpots·C + loss·(K times the materials' loss factors) + extra."""
        terms = [self.summed_stiffness * stiffness] if stiffness != 1 else [self.summed_stiffness]
        terms += [self.mass * mass] if mass else []
        terms += [self.dashpots * dashpots] if dashpots and self.system.has_dashpots else []
        terms += [self._lossy_stiffness * loss] if loss and self.system.loss_factors.any() else []
        terms += [] if extra is None else [extra]
        matrix = sum(terms[1:], terms[0])
        del terms
        matrix = matrix.astype(np.result_type(float, stiffness, mass, dashpots, loss), copy=False)
        if len(self.mixed) and stiffness:
            factors = stiffness + loss * self.system.loss_factors[self.mixed]
            if not self.summable:
                return self._mixed_solver(matrix, factors)
            static = (stiffness, mass, dashpots, loss) == (1, 0, 0, 0) and extra is self.anchors
            rough = self.rough.static if static else self.rough.solver(stiffness, mass, dashpots, loss, extra)
            return self._refining_solver(rough, matrix, factors)
        factor, kind = self._factorize(matrix), matrix.dtype
        return Solver(factor, lambda forces, _: self.state(factor.solve(forces.T.astype(kind, copy=False)).T))

    @cached_property
    def rough(self) -> "Equations":
        """The same equations with every deformation summed."""
        return replace(self, mixed=self.mixed[:0], summable=False)

    def with_mixed(self, mixed: Ints, summable: bool) -> "Equations":
        equations = replace(self, mixed=mixed, summable=summable)
        if summable:
            vars(equations)["rough"] = self  # with its factorisation
        return equations

    @cached_property
    def static(self) -> Solver:
        return self.solver(extra=self.anchors)

    def flexibility(self, forces: Floats) -> Floats:
        """K⁻¹ f; for a free body, the deformation while it accelerates under f."""
        if self.rigid is None:
            return self.static(forces)
        weights = self.inertia(self.rigid)
        states = self.static(forces - forces @ self.rigid.T @ weights)
        states[:, : self.unknowns] -= states[:, : self.unknowns] @ weights.T @ self.rigid
        return states

    @cached_property
    def _factorize(self) -> Factorizer:
        """Nodes that have two neighbours at most count as inside members."""
        system = self.system
        lines, dofs = system.grid.lines, system.dofs
        degree = np.bincount(lines.nodes.ravel(), minlength=len(system.grid.points) + len(dofs.hinges))
        for element in system.structure.custom:
            degree[element.nodes] = 3
        moved = np.bincount(system.constraints.basis.indices, minlength=system.unknowns)
        shared = dofs.owner(system.constraints.lead[moved > 6])
        degree[shared] = 3
        return Factorizer(dofs.owner(self.lead), degree[dofs.owner(self.lead)] <= 2, system.structure.limits)

    @cached_property
    def _groups(self) -> Ints:
        return tree_groups(self._mixed_strain, self.system.row_element[self.mixed], self.system.dofs.owner(self.lead))

    @cached_property
    def _mixed_scale(self) -> Floats:
        """Makes B of order one, and measures F against the flexibility of all mixed deformations in a row."""
        entries = abs(self._mixed_strain @ diagonal(self.unit)).tocoo()
        reach = np.zeros(len(self.mixed))
        np.maximum.at(reach, entries.row, entries.data)
        reach[reach == 0] = 1
        energy = 1 / np.sum(1 / (self.system.springs[self.mixed] * reach**2))
        return np.concatenate([self.unit / np.sqrt(energy), np.sqrt(energy) / reach])

    def _refining_solver(self, rough: Solver, summed: Sparse, factors: Numbers) -> Solver:
        """The forces of the mixed deformations are summed from corrections, and never formed anew."""
        strain, springs = self._mixed_strain, self.system.springs[self.mixed]

        def solve(forces: Numbers, gaps: Numbers | None) -> Numbers:
            motion, inner = np.zeros(1), np.zeros(1) if gaps is None else gaps * springs
            left = forces if gaps is None else forces - apply(strain.T, inner * factors)
            for _ in range(_MOST_CORRECTIONS):
                change = rough(left)
                motion, inner = motion + change, inner + apply(strain, change) * springs
                if (np.abs(change / self.unit).max(axis=-1) <= 1e-5 * np.abs(motion / self.unit).max(axis=-1)).all():
                    break
                left = forces - apply(summed, motion) - apply(strain.T, inner * factors)
            return np.concatenate([motion, inner], axis=-1)

        return Solver(rough.factor, solve)

    def _mixed_solver(self, summed: Sparse, factors: Numbers) -> Solver:
        strain, scale, count = self._mixed_strain, self._mixed_scale, self.unknowns
        flexibility = diagonal(-1 / (self.system.springs[self.mixed] * factors))
        matrix = scaled_rows(scale, Sparse(sp.block_array([[summed, strain.T], [strain, flexibility]], format="csr")))
        matrix.data *= scale[matrix.indices]
        kind = matrix.dtype
        factor = factorize_mixed(matrix, self._groups)
        back = scale / np.concatenate([np.ones(count), factors])

        def solve(forces: Numbers, gaps: Numbers | None) -> Numbers:
            rhs = np.zeros((*forces.shape[:-1], len(scale)), kind)
            rhs[..., :count] = forces
            if gaps is not None:
                rhs[..., count:] = -gaps
            return np.asarray(factor.solve((rhs * scale).T).T * back)

        return Solver(factor, solve, len(self.mixed))
