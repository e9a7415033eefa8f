"""Rigid masses on nodes."""

import numpy as np

from fe_plugin.core.arrays import Floats, rigid_transfer
from fe_plugin.core.elements.base import Deformations, Element
from fe_plugin.core.structure import Masses


class PointMass(Element):
    """M = Rᵀ diag(mass, inertia) R, where R carries the node's motion to the centre of the mass."""

    def __init__(self, masses: Masses) -> None:
        super().__init__(masses.nodes[:, None])
        self._masses = masses

    def stiffness(self, corners: Floats) -> Floats:
        return np.zeros((len(self.nodes), 6, 6))

    def mass(self, corners: Floats, lumped: bool) -> Floats:
        transfer = rigid_transfer(self._masses.offset)
        return np.asarray(transfer.mT @ (np.c_[self._masses.mass, self._masses.inertia][:, :, None] * transfer))

    def _deformations(self, corners: Floats) -> Deformations:
        count = len(self.nodes)
        return Deformations(np.zeros((count, 0, 6)), np.zeros((count, 0)), np.zeros((count, 0)), np.zeros(count))
