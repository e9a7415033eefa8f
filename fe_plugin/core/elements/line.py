"""What all two-node elements share.

Each has twelve local DOFs (u v w θx θy θz at both nodes) and six deformations: the motion of its middle as carried
rigidly from the second node, less that carried from the first. The forces that go with them are the section forces
N Vy Vz T My Mz at the middle, and they do not couple, so an element's stiffness is six numbers.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fe_plugin.core.arrays import Floats, rigid_transfer, zero_blocks
from fe_plugin.core.elements.base import Deformations, Element
from fe_plugin.core.structure import Lines

POWERS = np.arange(4)[:, None]


@dataclass(frozen=True, eq=False)
class Bubbles:
    """Shapes that an element leaves out, which vanish at its nodes.

    A mode u with eigenvalue λ and unit mass is too stiff by the share λ·Σ(`coupling` u)². The share falls as the
    element's length to the power `order`. `eigenvalue` is each shape's own, with the nodes held.
    """

    coupling: Floats  # (n, r, 12)
    eigenvalue: Floats  # (n, r)
    order: Floats  # (n, r)


class LineElement(Element):
    """Defaults are those of a bar whose displacement is linear between its nodes."""

    BUBBLES: ClassVar[int] = 12
    carries: ClassVar[tuple[bool, ...]] = (True,) * 6  # the section forces that it reports

    def __init__(self, lines: Lines) -> None:
        self.nodes = lines.nodes
        self.lines = lines

    @abstractmethod
    def springs(self) -> Floats:
        """The stiffness (n, 6) against each deformation."""

    def span(self, corners: Floats) -> Floats:
        """The vector from the first node to the second, in local axes."""
        return np.outer(self.lines.length, [1.0, 0, 0])

    def axes(self, corners: Floats) -> Floats:
        return self.lines.axes

    def stiffness(self, corners: Floats) -> Floats:
        parts = self._deformations(corners)
        return np.asarray(np.einsum("nri,nr,nrj->nij", parts.shapes, parts.stiffness, parts.shapes))

    def mass(self, corners: Floats, lumped: bool) -> Floats:
        density = self.inertia_per_length(lumped)
        if not lumped:
            return self.consistent_mass(density)
        matrices = zero_blocks(len(density), 12, 12)
        matrices[:, range(12), range(12)] = np.tile(density * self.lines.length[:, None] / 2, 2)
        return matrices

    def inertia_per_length(self, lumped: bool) -> Floats:
        """Mass and rotary inertia per length (n, 6), by local DOF."""
        return np.outer(self.lines.mass_per_length, [1.0, 1, 1, 0, 0, 0])

    def consistent_mass(self, density: Floats) -> Floats:
        matrices = zero_blocks(len(density), 12, 12)
        for dof in range(3):
            set_pair(matrices, dof, density[:, dof] * self.lines.length / 3, density[:, dof] * self.lines.length / 6)
        return matrices

    def shape(self, weights: Floats) -> Floats:
        """The shape functions (n, 6, 12), polynomials in ξ = x / L, with each ξᵖ replaced by `weights[p]`.

        Weights sᵖ give their values at ξ = s, L / (p + 1) their integrals, and so on.
        """
        shapes = zero_blocks(len(self.lines), 6, 12)
        for dof in range(6):
            shapes[:, dof, dof], shapes[:, dof, dof + 6] = weights[0] - weights[1], weights[1]
        return shapes

    def compliance(self) -> Floats:
        """Strain per unit section force (n, 6); 0 where the element does not model it."""
        return np.zeros((len(self.lines), 6))

    def geometric_stiffness(self, tension: Floats) -> Floats:
        """∫ N (v′² + w′²) dx as matrices (n, 12, 12), for N linear between the two columns of `tension`."""
        matrices = zero_blocks(len(self.lines), 12, 12)
        string = tension.mean(axis=1) * reciprocal(self.lines.length)
        for dof in 1, 2:
            set_pair(matrices, dof, string, -string)
        return matrices

    def bubbles(self) -> Bubbles:
        count = len(self.lines)
        shape = count, self.BUBBLES
        return Bubbles(zero_blocks(count, self.BUBBLES, 12), np.full(shape, np.inf), np.full(shape, 2.0))

    def _add_rod_bubbles(self, bubbles: Bubbles, row: int, dof: int, density: Floats, compliance: Floats) -> None:
        """ξ(1 − ξ) and ξ(1 − ξ)(1 − 2ξ), in a field that obeys the wave equation."""
        length = self.lines.length
        size = density * np.sqrt(length**3 * compliance)
        bubbles.coupling[:, row, dof] = bubbles.coupling[:, row, dof + 6] = size * np.sqrt(3) / 12
        bubbles.coupling[:, row + 1, dof] = size * np.sqrt(5) / 60
        bubbles.coupling[:, row + 1, dof + 6] = -size * np.sqrt(5) / 60
        with np.errstate(divide="ignore"):
            lowest = np.pi**2 / (density * compliance * length**2)
        bubbles.eigenvalue[:, row], bubbles.eigenvalue[:, row + 1] = lowest, 4 * lowest

    def _deformations(self, corners: Floats) -> Deformations:
        half = self.span(corners) / 2
        shapes = zero_blocks(len(half), 6, 12)
        shapes[:, :, :6], shapes[:, :, 6:] = rigid_transfer(half), rigid_transfer(-half)
        shapes[:, :, :6] *= -1
        return Deformations(shapes, self.springs(), self.lines.damping, self.lines.loss_factor)


def set_pair(matrices: Floats, dof: int, own: Floats, across: Floats) -> None:
    """Put [[own, across], [across, own]] on one DOF of the two nodes."""
    matrices[:, dof, dof] = matrices[:, dof + 6, dof + 6] = own
    matrices[:, dof, dof + 6] = matrices[:, dof + 6, dof] = across


def reciprocal(values: Floats) -> Floats:
    """1 / values, with 0 for 0."""
    return np.divide(1.0, values, out=np.zeros(np.shape(values)), where=values != 0)
