"""The pin-ended bar."""

import numpy as np

from fe_plugin.core.arrays import Floats
from fe_plugin.core.elements.line import Bubbles, LineElement, reciprocal


class Truss(LineElement):
    """Stiffness EA / L along its axis and inertia in all three directions. Loads across it go straight to its ends."""

    carries = (True, False, False, False, False, False)

    def springs(self) -> Floats:
        lines = self.lines
        return np.outer(lines.E * lines.A / lines.length, self.carries)

    def compliance(self) -> Floats:
        return np.outer(reciprocal(self.lines.E * self.lines.A), self.carries)

    def bubbles(self) -> Bubbles:
        bubbles = super().bubbles()
        self._add_rod_bubbles(bubbles, 0, 0, self.lines.mass_per_length, self.compliance()[:, 0])
        return bubbles
