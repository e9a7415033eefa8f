"""Springs and dashpots."""

import numpy as np

from fe_plugin.core.arrays import Floats
from fe_plugin.core.elements.line import LineElement


class Spring(LineElement):
    """Six springs, and six dashpots, at the middle of the line between two nodes, so rigid motion strains none."""

    def springs(self) -> Floats:
        return self.lines.stiffness


class Link(Spring):
    """A spring whose axes are free of the line between its nodes, which may coincide."""

    def span(self, corners: Floats) -> Floats:
        return np.asarray(np.einsum("nij,nj->ni", self.lines.axes, corners[:, 1] - corners[:, 0]))

    def geometric_stiffness(self, tension: Floats) -> Floats:
        return super().geometric_stiffness(0 * tension)
