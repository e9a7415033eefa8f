"""The rigid link."""

import numpy as np

from fe_plugin.core.arrays import Floats
from fe_plugin.core.elements.line import LineElement


class Rigid(LineElement):
    """Carries mass and loads. It has no stiffness: a constraint ties its nodes, and equilibrium gives its forces."""

    def springs(self) -> Floats:
        return np.zeros((len(self.lines), 6))
