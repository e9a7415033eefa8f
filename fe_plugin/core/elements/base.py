"""What the solver asks of an element."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fe_plugin.core.arrays import DOFS, Floats, Ints

_NO_STIFFNESS = 1e-12  # of an element's largest eigenvalue


@dataclass(frozen=True, eq=False)
class Deformations:
    """The ways in which n elements strain, each resisted by itself: K = Bᵀ diag(stiffness) B.

    The solver keeps this form because it still holds every digit where the summed K does not.
    """

    shapes: Floats  # B, (n, r, d)
    stiffness: Floats  # (n, r)
    damping: Floats  # (n, r): dashpots beside the springs
    loss_factor: Floats  # (n,)


class Element(ABC):
    """All the elements of one type. Subclass it to add a type, and hand an instance to `Model.elements`.

    `nodes` (n, k) holds indices into the mesh's points. `dofs` names the DOFs that each node has, so an element has
    d = k · len(dofs), node by node. Both methods get the elements' corner coordinates (n, k, 3) and return (n, d, d),
    in the axes that `axes` gives: the global ones by default.
    """

    dofs: ClassVar[tuple[str, ...]] = DOFS

    def __init__(self, nodes: ArrayLike) -> None:
        self.nodes: Ints = np.array(nodes, dtype=np.intp, ndmin=2)

    @abstractmethod
    def stiffness(self, corners: Floats) -> Floats:
        """Symmetric matrices with no negative eigenvalue, which rigid motion does not strain."""

    @abstractmethod
    def mass(self, corners: Floats, lumped: bool) -> Floats:
        """Symmetric matrices with no negative eigenvalue."""

    def axes(self, corners: Floats) -> Floats:
        """Rotations (n, 3, 3) whose rows are each element's local x, y and z."""
        return np.broadcast_to(np.eye(3), (len(corners), 3, 3))

    def _deformations(self, corners: Floats) -> Deformations:
        matrices = np.asarray(self.stiffness(corners), float)
        scale = np.sqrt(np.einsum("nii->ni", matrices))
        inverse = np.divide(1, scale, out=np.zeros_like(scale), where=scale > 0)
        values, vectors = np.linalg.eigh(matrices * inverse[:, :, None] * inverse[:, None])
        values[values < _NO_STIFFNESS * values[:, -1:]] = 0
        shapes = vectors.transpose(0, 2, 1) * scale[:, None]
        return Deformations(shapes, values, np.zeros_like(values), np.zeros(len(values)))
