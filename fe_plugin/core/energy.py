"""Strain energy: that of the nodes' motion, and that of each element's own loads between its clamped ends.

The two are orthogonal, so they add, and their sum does not depend on how finely a static model is meshed.
"""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from fe_plugin.core.arrays import Floats, Ints, Sparse, sparse
from fe_plugin.core.cuts import Cuts
from fe_plugin.core.elements.line import reciprocal
from fe_plugin.core.equations import Equations
from fe_plugin.core.fields import Energy
from fe_plugin.core.loads import PointForces
from fe_plugin.core.motion import Motion


class Energies:
    """Sums the energy of the `elements` into the `items` that they belong to."""

    def __init__(self, equations: Equations, elements: Ints, items: Ints) -> None:
        self._equations, self._elements, self._items = equations, elements, items
        self._count = int(items.max(initial=-1)) + 1
        springs = equations.system.springs
        rows = 6 * elements[:, None] + np.arange(6)
        self._nodal = sparse(reciprocal(springs[rows]) / 2, items[:, None], rows, (self._count, len(springs)))

    def __call__(self, motion: Motion) -> Energy:
        if not any(len(patterns.terms) for _, patterns in motion.loads):
            return Energy(motion.elastic, self._nodal)
        cuts, weights = self._quadrature
        return Energy(np.hstack([motion.elastic, cuts.load_forces(motion)]), weights)

    @cached_property
    def _quadrature(self) -> tuple[Cuts, Sparse]:
        """Four Gauss points on each stretch between point forces: exact, except under a force that moves."""
        grid = self._equations.system.grid
        place: list[Ints] = [np.arange(len(self._elements))]
        start: list[Floats] = [np.zeros(len(self._elements))]
        for load in grid.structure.loads.values():
            if isinstance(load.action, PointForces):
                element, position = grid.locate(load.action.cells, load.action.positions)
                ours = np.isin(element, self._elements)
                place.append(np.searchsorted(self._elements, element[ours]))
                start.append(position[ours])
        order = np.lexsort((np.concatenate(start), np.concatenate(place)))
        index, low = np.concatenate(place)[order], np.concatenate(start)[order]
        span = np.where(np.diff(index, append=-1) == 0, np.roll(low, -1), 1) - low
        nodes, shares = np.polynomial.legendre.leggauss(4)
        index, element = np.repeat(index, 4), np.repeat(self._elements[index], 4)
        cuts = Cuts(self._equations, element, (low[:, None] + np.outer(span, nodes + 1) / 2).ravel())
        lengths = np.outer(span, shares / 2).ravel() * grid.lines.length[element]
        factors = grid.gather(lambda block, _: block.compliance(), 6, element).T * lengths / 2
        own = sparse(factors, self._items[index], np.arange(factors.size).reshape(6, -1), (self._count, factors.size))
        return cuts, Sparse(sp.hstack([self._nodal, own], format="csr"))
