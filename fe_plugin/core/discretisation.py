"""How far the mesh puts each frequency off, and the refinement that mends it.

An element's inertia load would bend it further between its nodes. The energy of that extra deflection, over the mode's,
is the relative error of ω² to first order. Lumped mass adds the change of kinetic energy that lumping makes.
"""

from dataclasses import dataclass

import numpy as np

from fe_plugin.core.arrays import Floats, Ints, Sparse, padded
from fe_plugin.core.constraints import OUT_OF_PLANE
from fe_plugin.core.elements.line import LineElement
from fe_plugin.core.grid import is_beam
from fe_plugin.core.linalg.blocks import NULL
from fe_plugin.core.modes import Modes
from fe_plugin.core.system import System

_NEAR_RESONANCE = 0.75  # the largest share of an element's own eigenvalue for which the estimate is amplified
_RESOLVED = 0.2  # refinement keeps every mode below this share of any element's own eigenvalue
_MOST_GROWTH = 32


@dataclass(frozen=True, eq=False)
class Estimator:
    system: System
    coupling: Sparse  # on the unknowns
    flexibility: Floats  # 1 / eigenvalue, for each row
    order: Floats
    element: Ints
    lumping: Sparse | None  # consistent less lumped mass, on the local DOFs

    @classmethod
    def of(cls, system: System) -> "Estimator":
        grid, width = system.grid, LineElement.BUBBLES
        parts = [(block.bubbles(), where) for block, where in grid.blocks()]
        eigenvalue, order = np.zeros((2, len(grid.lines), width))
        for bubbles, where in parts:
            eigenvalue[where], order[where] = bubbles.eigenvalue, bubbles.order
        coupling = grid.assemble([(bubbles.coupling, where) for bubbles, where in parts])
        coupling = padded(coupling, (coupling.shape[0], system.local_mass.shape[0]))
        moving = np.ones(system.dofs.count)
        if system.structure.plane is not None:
            moving[: system.dofs.nodal].reshape(-1, 6)[:, OUT_OF_PLANE[system.structure.plane]] = 0
            moving[system.dofs.nodal :] = system.dofs.closed.power(2) @ moving[: system.dofs.nodal]
        size, gather = abs(coupling), system.dofs.gather.power(2)
        rows = np.flatnonzero(size @ (gather @ moving > NULL))
        coupling = Sparse(coupling[rows])
        # Supports that hold some of an element's fields at both ends mean to rule those fields out.
        free = (size @ (gather @ (system.constraints.basis.power(2).sum(axis=1) > NULL) > NULL)).reshape(-1, width) > 0
        counted = (free | ~free.any(axis=1, keepdims=True)).ravel()[rows]
        lumping = None
        if system.structure.lumped:
            lumping = grid.operator(
                lambda block, _: (
                    block.consistent_mass(block.inertia_per_length(lumped=True))
                    - block.mass(grid.points[block.nodes], lumped=True)
                )
            )
        return cls(system, coupling, counted / eigenvalue.ravel()[rows], order.ravel()[rows], rows // width, lumping)

    def shares(self, value: float, state: Floats) -> tuple[Floats, Floats]:
        """One mode's relative frequency error by row, and the signed part that lumping adds, by element."""
        system = self.system
        local = system.dofs.gather @ (system.constraints.basis @ state[: system.unknowns])
        rows = (self.coupling @ local) ** 2
        rows *= value / 2 / (1 - np.minimum(value * self.flexibility, _NEAR_RESONANCE))
        if self.lumping is None or not value:
            return rows, np.zeros(0)
        lines = local[: self.lumping.shape[0]]
        return rows, (lines * (self.lumping @ lines)).reshape(-1, 12).sum(axis=1) / 2

    def errors(self, modes: Modes) -> Floats:
        """Each frequency's relative error. It stops at 1, far past where it means more than "large"."""
        errors = np.zeros(len(modes))
        for k, (value, state) in enumerate(zip(modes.values, modes.states, strict=True)):
            rows, lumped = self.shares(value, state)
            errors[k] = abs(rows.sum() + lumped.sum())
        # Above an element's own frequency, a mode inside that element is missing altogether.
        missing = np.sqrt(modes.values * self.flexibility.max(initial=0)) - 1
        return np.asarray(np.clip(errors, missing, None).clip(max=1))

    def coarseness(self, value: float) -> float:
        """A rough relative error for a wave with the eigenvalue `value` in the coarsest element."""
        return float((0.4 * value * self.flexibility).max(initial=0))

    def growth(self, modes: Modes, target: float, reach: float) -> Ints:
        """How many times more elements each cell needs, to meet `target` and to resolve eigenvalues up to `reach`."""
        grid = self.system.grid
        cells = len(grid.splits)
        beams = is_beam(grid.structure.lines)
        place = grid.cell[self.element] + cells * (self.order == 4)
        errors = np.zeros((len(modes), 2 * cells))
        for k, (value, state) in enumerate(zip(modes.values, modes.states, strict=True)):
            rows, lumped = self.shares(value, state)
            errors[k] = np.bincount(place, rows, 2 * cells)
            if len(lumped):
                errors[k, :cells] += np.abs(np.bincount(grid.cell, lumped[: len(grid.cell)], cells))
        errors *= np.tile(beams, 2)
        least = np.ones(cells)
        np.maximum.at(least, grid.cell[self.element], (reach * self.flexibility / _RESOLVED) ** (1 / self.order))
        worst = errors.max(axis=0, initial=0).reshape(2, cells)

        def counts(price: float) -> Floats:
            """The counts that spend elements where each removes the most error."""
            wanted = np.maximum((price * worst[0]) ** (1 / 3), (2 * price * worst[1]) ** (1 / 5))
            return np.where(beams, np.ceil(np.maximum(wanted, least)), 1)

        low, high = 0.0, 80.0
        for _ in range(25):
            middle = (low + high) / 2
            trial = counts(np.exp(middle))
            met = (errors @ np.concatenate([trial**-2, trial**-4])).max(initial=0) <= target
            low, high = (low, middle) if met else (middle, high)
        return np.minimum(counts(np.exp(high)), _MOST_GROWTH).astype(np.intp)
