"""The modal equations, integrated exactly for loads that are linear between the times of a grid."""

from functools import lru_cache

import numpy as np
import scipy.linalg

from fe_plugin.core.arrays import Floats
from fe_plugin.core.superposition import Basis


class ExactSteps:
    """Steps m ẍ + C ẋ + k x = f for the shapes of a basis that are not static."""

    def __init__(self, basis: Basis, dt: float) -> None:
        count = basis.dynamic
        self.stiffness, self.viscous, self._dt = basis.stiffness[:count], basis.viscous[:count, :count], dt
        # A shape that only a dashpot resists gets a mass too small to matter, so that one form serves all.
        fastest = max(basis.modes.values.max(initial=0), dt**-2)
        self.mass = np.maximum(basis.mass[:count], self.stiffness / (1e8 * fastest))
        self._coupled = basis.coupled
        self._transition = lru_cache(maxsize=64 if basis.coupled else 1024)(self._make_transition)

    def accelerations(self, x: Floats, v: Floats, force: Floats) -> Floats:
        return np.asarray((force - v @ self.viscous - x * self.stiffness) / self.mass)

    def advance(self, state: Floats, spans: Floats, first: Floats, last: Floats) -> Floats:
        """The states (interval, 2, shape) after each interval, in which the force goes from `first` to `last`."""
        inputs = np.empty((len(spans) + 1, 4, len(self.mass)))
        inputs[0, :2], inputs[:-1, 2], inputs[:-1, 3] = state, first, last - first
        for k, share in enumerate(np.round(spans / self._dt, 9).tolist()):
            matrix = self._transition(share)
            inputs[k + 1, :2] = (
                (matrix @ inputs[k].ravel()).reshape(2, -1) if self._coupled else (matrix * inputs[k]).sum(axis=1)
            )
        return inputs[1:, :2]

    def work(self, states: Floats, spans: Floats, first: Floats, last: Floats) -> Floats:
        """∫ f·ẋ dt over each interval between `states`, by parts, with ∫ x dt from the equation itself."""
        x, v, span = states[:, 0], states[:, 1], spans[:, None]
        dx, dv = np.diff(x, axis=0), np.diff(v, axis=0)
        slow = self.stiffness * span**2 < 1e-4 * self.mass
        mean = ((first + last) / 2 - (self.mass * dv + dx @ self.viscous) / span) / np.where(slow, 1, self.stiffness)
        mean = np.where(slow, (x[:-1] + x[1:]) / 2 - span * dv / 12, mean)
        return np.asarray((last * (x[1:] - mean) + first * (mean - x[:-1])).sum(axis=1))

    def _make_transition(self, share: float) -> Floats:
        """From x, v, f and the rise of f to the next x and v: a matrix exponential, in scaled variables."""
        span, count = max(share, 1e-9) * self._dt, len(self.mass)
        root = np.sqrt(self.mass)
        squared = self.stiffness / self.mass * span**2
        rate = np.maximum(np.sqrt(squared), 1)
        drag = self.viscous / np.outer(root, root) * span
        system = np.zeros((count, 4, 4))
        system[:, 0, 1], system[:, 1, 0], system[:, 1, 2], system[:, 2, 3] = rate, -squared / rate, rate, 1
        scale = np.stack([root * rate, root * span, span**2 / (root * rate), span**2 / (root * rate)])
        if not self._coupled:
            system[:, 1, 1] = -drag.diagonal()
            return np.asarray(scipy.linalg.expm(system)[:, :2].transpose(1, 2, 0) * scale / scale[:2, None])
        whole = np.einsum("kij,kl->ikjl", system, np.eye(count))
        whole[1, :, 1] = -drag
        flat = scale.ravel()
        return np.asarray(scipy.linalg.expm(whole.reshape(4 * count, -1))[: 2 * count] * flat / flat[: 2 * count, None])
