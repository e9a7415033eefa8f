"""Euler-Bernoulli and Timoshenko beams."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fe_plugin.core.arrays import Floats, zero_blocks
from fe_plugin.core.elements.line import Bubbles, LineElement, reciprocal, set_pair

# Coefficients [limit, DOF, power of ξ] for the DOFs w₁, Lθ₁, w₂, Lθ₂, in the limits of pure bending and pure shear.
_DEFLECTION = np.array(
    [
        [[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]],
        [[1, -1, 0, 0], [0, 0.5, -0.5, 0], [0, 1, 0, 0], [0, -0.5, 0.5, 0]],
    ]
)
_ROTATION = np.array(  # of Lθ
    [
        [[0, -6, 6, 0], [1, -4, 3, 0], [0, 6, -6, 0], [0, -2, 3, 0]],
        [[0, 0, 0, 0], [1, -1, 0, 0], [0, 0, 0, 0], [0, 1, 0, 0]],
    ]
)
_SLOPE = np.roll(_DEFLECTION * np.arange(4), -1, axis=2)

# The lowest symmetric and antisymmetric shapes with clamped ends: coefficients, ∫ strain², and (wave number × L)ⁿ.
_BENDING_BUBBLES = (([0, 0, 1, -2, 1], 4 / 5, 4.730041**4), ([0, 0, 1, -4, 5, -2], 4 / 7, 7.853205**4))
_SHEAR_BUBBLES = (([0, 1, -1], 1 / 3, np.pi**2), ([0, 1, -3, 2], 1 / 5, 4 * np.pi**2))


def _moments(weight: list[int]) -> Floats:
    """∫ weight(ξ) ξᵖ dξ over the element, for p = 0 to 6."""
    return np.asarray(1 / (np.arange(7)[:, None] + np.arange(len(weight)) + 1) @ weight)


@dataclass(frozen=True, eq=False)
class _Plane:
    """Bending in one plane."""

    across: int  # the local translation
    about: int  # the local rotation
    sign: float  # dw/dx = sign · θ
    blend: Floats  # (2, n): the shares of the two limits, 1 / (1 + Φ) and Φ / (1 + Φ)
    scale: Floats  # (4, n): from the local DOFs to w₁, Lθ₁, w₂, Lθ₂

    @property
    def dofs(self) -> list[int]:
        return [self.across, self.about, self.across + 6, self.about + 6]

    def linear(self, table: Floats, weights: Floats) -> Floats:
        """(n, 4): the polynomials of `table`, with ξᵖ replaced by weights[p]."""
        limits = table @ weights
        return np.asarray(((limits[0] * self.blend[0] + limits[1] * self.blend[1]) * self.scale).T)

    def add_square(self, matrices: Floats, table: Floats, factor: Floats, weight: list[int]) -> None:
        """Add factor · ∫ weight(ξ) f fᵀ dξ, for the polynomials f of `table`."""
        if not factor.any():
            return
        products = _moments(weight)[np.add.outer(np.arange(4), np.arange(4))]
        forms = np.einsum("aip,pq,bjq->ijab", table, products, table).reshape(4, 4, 4)
        shares = (self.blend[:, None] * self.blend).reshape(4, -1) * factor
        for i, row in enumerate(self.dofs):
            for j, column in enumerate(self.dofs[: i + 1]):
                matrices[:, row, column] += forms[i, j] @ shares * self.scale[i] * self.scale[j]
                matrices[:, column, row] = matrices[:, row, column]


class Beam(LineElement):
    """A straight prismatic beam, with shear deformation if it has shear areas.

    Its shape functions solve the static equations exactly, with Φ = 12EI / (G As L²), and the mass, the nodal loads
    and the geometric stiffness all come from them. Twist is uniform (no warping), with inertia ρ(Iy + Iz).
    """

    def compliance(self) -> Floats:
        b = self.lines
        return reciprocal(np.stack([b.E * b.A, b.G * b.Ay, b.G * b.Az, b.G * b.J, b.E * b.Iy, b.E * b.Iz])).T

    def springs(self) -> Floats:
        length = self.lines.length[:, None]
        flexibility = self.compliance() * length
        bending = flexibility[:, [5, 4]]
        flexibility[:, 1:3] = np.where(bending > 0, flexibility[:, 1:3] + bending * length**2 / 12, 0)
        return reciprocal(flexibility)

    def inertia_per_length(self, lumped: bool) -> Floats:
        b = self.lines
        density = super().inertia_per_length(lumped)
        density[:, 3] = b.density * (b.Iy + b.Iz) * (b.rotary_inertia | (not lumped))
        density[:, 4], density[:, 5] = b.density * b.Iy * b.rotary_inertia, b.density * b.Iz * b.rotary_inertia
        return density

    def consistent_mass(self, density: Floats) -> Floats:
        length = self.lines.length
        matrices = zero_blocks(len(length), 12, 12)
        for dof in 0, 3:
            set_pair(matrices, dof, density[:, dof] * length / 3, density[:, dof] * length / 6)
        for plane in self._planes():
            plane.add_square(matrices, _DEFLECTION, density[:, plane.across] * length, [1])
            plane.add_square(matrices, _ROTATION, density[:, plane.about] / length, [1])
        return matrices

    def shape(self, weights: Floats) -> Floats:
        shapes = super().shape(weights)
        for plane in self._planes():
            shapes[:, plane.across, plane.dofs] = plane.linear(_DEFLECTION, weights)
            shapes[:, plane.about, plane.dofs] = plane.linear(_ROTATION, weights * plane.sign / self.lines.length)
        return shapes

    def geometric_stiffness(self, tension: Floats) -> Floats:
        matrices = zero_blocks(len(tension), 12, 12)
        for plane in self._planes():
            plane.add_square(matrices, _SLOPE, tension[:, 0] / self.lines.length, [1, -1])
            plane.add_square(matrices, _SLOPE, tension[:, 1] / self.lines.length, [0, 1])
        return matrices

    def bubbles(self) -> Bubbles:
        bubbles = super().bubbles()
        length, compliance, density = self.lines.length, self.compliance(), self.inertia_per_length(lumped=False)
        for row, dof in (0, 0), (2, 3):
            self._add_rod_bubbles(bubbles, row, dof, density[:, dof], compliance[:, dof])
        for first, plane in zip((4, 8), self._planes(), strict=True):
            mass = density[:, plane.across] * length
            bending, shear = compliance[:, plane.about] * length**3, compliance[:, plane.across] * length
            for k, pair in enumerate(zip(_BENDING_BUBBLES, _SHEAR_BUBBLES, strict=True)):
                with np.errstate(divide="ignore"):
                    own = 1 / (mass * (bending / pair[0][2] + shear / pair[1][2]))
                for row, (weight, energy, _), flexibility in (
                    (first + k, pair[0], bending),
                    (first + k + 2, pair[1], shear),
                ):
                    if flexibility.any():
                        weights = _moments(weight)[:4, None] * (mass * np.sqrt(flexibility / energy))
                        bubbles.coupling[:, row, plane.dofs] = plane.linear(_DEFLECTION, weights)
                        bubbles.eigenvalue[:, row] = own
            bubbles.order[:, first : first + 2] = 4
        return bubbles

    def _planes(self) -> Iterator[_Plane]:
        length, compliance = self.lines.length, self.compliance()
        one = np.ones_like(length)
        for across, about, sign in (1, 5, 1.0), (2, 4, -1.0):
            bending = 1 / (1 + 12 * compliance[:, across] * reciprocal(compliance[:, about] * length**2))
            scale = np.stack([one, sign * length, one, sign * length])
            yield _Plane(across, about, sign, np.stack([bending, 1 - bending]), scale)
