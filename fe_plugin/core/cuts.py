"""Section forces and displacements at chosen places in elements, as linear operators on a `Motion`.

A section force is that at the element's middle, carried to the cut, plus what the element's own load, inertia and
prestress add between its clamped ends.
"""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fe_plugin.core.arrays import (
    Flags,
    Floats,
    Ints,
    Numbers,
    Sparse,
    from_blocks,
    padded,
    rigid_transfer,
    scaled_rows,
    stacked,
)
from fe_plugin.core.element_loads import Patterns, effects
from fe_plugin.core.elements.line import POWERS, LineElement, reciprocal
from fe_plugin.core.equations import Equations, apply
from fe_plugin.core.grid import is_beam
from fe_plugin.core.motion import Motion
from fe_plugin.core.structure import TRUSS

_BATCH = 20_000  # cuts whose operators are built at once, to bound the memory that building takes


def weighted(factors: Numbers | None, rows: Sparse) -> Numbers:
    """Combine the rows of a sparse matrix; None takes each by itself."""
    return np.asarray(rows.toarray() if factors is None else apply(rows.T, factors))


class Cuts:
    """Cuts at `position` (0 to 1) in each `element`. Results are (step, 6, cut)."""

    def __init__(self, equations: Equations, element: Ints, position: Floats) -> None:
        self._equations, self._system = equations, equations.system
        self._grid = self._system.grid
        self.element, self._position = element, position
        self._effects: WeakKeyDictionary[Patterns, tuple[Sparse, Sparse]] = WeakKeyDictionary()

    def forces(self, motion: Motion) -> Numbers:
        values = apply(self._elastic, motion.forces)
        if motion.inertial is not None and self._inertial.nnz:
            values = _added(values, apply(self._inertial, motion.inertial))
        if motion.strained is not None and self._equations.local_geometric is not None:
            values = _added(values, apply(self._geometric, motion.strained))
        if any(len(patterns.terms) for _, patterns in motion.loads):
            values = _added(values, self.load_forces(motion))
        return values.reshape(len(motion), 6, -1)

    def load_forces(self, motion: Motion) -> Numbers:
        """(step, 6 · cut): the part that the elements' own loads cause."""
        return np.asarray(sum(weighted(factors, self._effect(patterns)[0]) for factors, patterns in motion.loads))

    def motion(self, motion: Motion, name: str) -> Numbers:
        """A kinematic quantity in global axes; a displacement includes the sag under the element's own load."""
        local = apply(self._shape, motion.kinematics[name])
        for factors, patterns in motion.loads if name.endswith("displacement") else ():
            local = local + weighted(factors, self._effect(patterns)[1])
        parts = local.reshape(len(motion), 2, 3, -1)
        return np.asarray(np.einsum("kpic,cij->kpjc", parts, self._grid.lines.axes[self.element])).reshape(
            len(motion), 6, -1
        )

    @cached_property
    def stress_factors(self) -> Floats:
        """(3, cut): the stress per unit N, My and Mz; NaN where there is no section or no modulus."""
        lines, plane = self._grid.lines, self._system.structure.plane
        beam = is_beam(lines)
        factors = np.stack([reciprocal(lines.A), reciprocal(lines.Wy), reciprocal(lines.Wz)])
        factors[1:, ~beam] = 0
        if plane is not None:
            normal = np.abs(lines.axes[:, 1:, "xyz".index(({*"xyz"} - {*plane}).pop())].T)
            factors[1:][normal < 1e-4] = 0
        factors[0, ~beam & (lines.kind != TRUSS)] = np.nan
        return factors[:, self.element]

    @cached_property
    def circular(self) -> Flags:
        return self._grid.lines.circular[self.element]

    @cached_property
    def _carried(self) -> Floats:
        return self._grid.gather(lambda block, _: np.array(block.carries, float), 6, self.element)

    @cached_property
    def _span(self) -> Floats:
        return self._grid.gather(lambda block, _: block.span(self._grid.points[block.nodes]), 3, self.element)

    def _by_component(self, matrix: Sparse, *, forces: bool = True) -> Sparse:
        if forces and not self._carried.all():
            matrix = scaled_rows(self._carried.ravel(), matrix)
            matrix.eliminate_zeros()
        return Sparse(matrix[np.arange(matrix.shape[0]).reshape(-1, 6).T.ravel()])

    def _on_dofs(self, local: Sparse) -> Sparse:
        gather = self._system.dofs.gather
        return padded(local, (local.shape[0], gather.shape[0])) @ gather

    @cached_property
    def _elastic(self) -> Sparse:
        carry = rigid_transfer((0.5 - self._position)[:, None] * self._span).mT
        return self._by_component(from_blocks(carry, 6 * self.element, len(self._system.springs)))

    def _at_ends(self, start: Any, end: Any) -> Sparse:
        """Rows that weigh the forces which the element's two nodes put on it."""
        width = self._system.local_mass.shape[0]
        return from_blocks(start, 12 * self.element, width) + from_blocks(end, 12 * self.element + 6, width)

    @cached_property
    def _inertial(self) -> Sparse:
        parts = [slice(start, start + _BATCH) for start in range(0, max(len(self.element), 1), _BATCH)]
        rows = stacked([Cuts(self._equations, self.element[k], self._position[k])._inertial_by_cut() for k in parts])
        return self._by_component(rows)

    def _inertial_by_cut(self) -> Sparse:
        position, lumped = self._position, self._system.structure.lumped
        inside = (position > 0) & (position < 1) & (not lumped)
        carry = rigid_transfer(-position[:, None] * self._span).mT
        start = carry * -1.0 * (inside | (position == 0))[:, None, None]
        rows = self._at_ends(start, np.eye(6) * (position == 1)[:, None, None]) @ self._system.local_mass
        index = np.flatnonzero(inside)
        if len(index):
            passed = self._grid.operator(
                lambda block, where: _passed_mass(block, position[index[where]]), self.element[index]
            )
            lengths = np.zeros((len(position), 6), passed.indptr.dtype)
            lengths[index] = np.diff(passed.indptr).reshape(-1, 6)
            rows = rows + Sparse(
                (passed.data, passed.indices, np.insert(np.cumsum(lengths, dtype=lengths.dtype), 0, 0)),
                shape=rows.shape,
            )
        return self._on_dofs(rows)

    @cached_property
    def _geometric(self) -> Sparse:
        geometric, position = self._equations.local_geometric, self._position
        assert geometric is not None and self._equations.tension is not None
        tension = self._equations.tension.mean(axis=1)[self.element]
        share = position[:, None, None] * np.eye(6)

        def bowing(block: LineElement, where: Ints) -> Floats:
            """The moment of the axial force about the deflected axis."""
            at = position[where]
            off = block.shape(np.where(POWERS > 1, at**POWERS - at, 0)) * tension[where, None, None]
            moments = np.zeros(off.shape)
            moments[:, 4], moments[:, 5] = -off[:, 2], off[:, 1]
            return moments

        bow = self._grid.operator(bowing, self.element)
        rows = self._at_ends(share - np.eye(6), share) @ geometric + padded(bow, (bow.shape[0], geometric.shape[0]))
        return self._by_component(self._on_dofs(rows))

    @cached_property
    def _shape(self) -> Sparse:
        rows = self._grid.operator(lambda block, where: block.shape(self._position[where] ** POWERS), self.element)
        return self._by_component(self._on_dofs(rows), forces=False)

    def _effect(self, patterns: Patterns) -> tuple[Sparse, Sparse]:
        if patterns not in self._effects:
            forces, deflections = effects(self._grid, patterns, self.element, self._position)
            forces.data *= self._carried.T.ravel()[forces.indices]
            self._effects[patterns] = forces, deflections
        return self._effects[patterns]


def _passed_mass(block: LineElement, position: Floats) -> Floats:
    """(n, 6, 12): the resultant about the cut of the inertia between the first node and the cut."""
    length, density = block.lines.length, block.inertia_per_length(lumped=False)[:, :, None]
    resultant = block.shape(length * position ** (POWERS + 1) / (POWERS + 1))
    resultant *= density
    lever = block.shape(length**2 * position ** (POWERS + 2) / ((POWERS + 1) * (POWERS + 2)))
    resultant[:, 4] += lever[:, 2] * density[:, 2]
    resultant[:, 5] -= lever[:, 1] * density[:, 1]
    return resultant


def _added(total: Numbers, more: Numbers) -> Numbers:
    return np.add(total, more, out=total if np.can_cast(more.dtype, total.dtype) else None)
