"""The modal equations, integrated exactly for loads that are linear between the times of a grid."""

from functools import lru_cache

import numpy as np
import scipy.linalg

from fe_plugin.core.arrays import Floats
from fe_plugin.core.superposition import Basis

_INSTANT = 1e-7  # of a step; a shape that creeps faster than this follows its load at once


class ExactSteps:
    """Steps m ẍ + C ẋ + k x = f for the modes, and for the massless shapes that damping makes creep.

    These are the first `count` shapes of the basis. A state (2, count) holds x, and ẋ for the modes.
    """

    def __init__(self, basis: Basis, dt: float) -> None:
        modes = len(basis.modes)
        self.count = count = modes + int(np.count_nonzero(basis.viscous.diagonal()[modes:] > _INSTANT * dt))
        self.mass, self.stiffness = basis.mass[:count], basis.stiffness[:count]
        self.viscous = basis.viscous[:count, :count]
        self._modes, self._dt, self._coupled = modes, dt, basis.coupled
        self._mobility = np.linalg.inv(self.viscous[modes:, modes:])
        self._transition = lru_cache(maxsize=64 if basis.coupled else 1024)(self._make_transition)

    def rates(self, x: Floats, v: Floats, force: Floats) -> tuple[Floats, Floats]:
        """ẋ of all shapes and ẍ of the modes, for rows of states. The massless shapes' ẍ is left 0."""
        modes, left = self._modes, force - x * self.stiffness
        v = np.hstack([v[:, :modes], self.creep(left[:, modes:], v)])
        return v, (left - v @ self.viscous) * self.mass

    def creep(self, force: Floats, v: Floats) -> Floats:
        """The massless shapes' rates under `force`, less the drag of the modes' rates `v`."""
        return np.asarray((force - v[:, : self._modes] @ self.viscous[: self._modes, self._modes :]) @ self._mobility)

    def advance(self, state: Floats, spans: Floats, first: Floats, last: Floats) -> Floats:
        """The states (interval, 2, shape) after each interval, in which the force goes from `first` to `last`."""
        inputs = np.empty((len(spans) + 1, 4, self.count))
        inputs[0, :2], inputs[:-1, 2], inputs[:-1, 3] = state, first, last - first
        for k, share in enumerate(np.round(spans / self._dt, 9).tolist()):
            matrix = self._transition(share)
            if self._coupled:
                inputs[k + 1, :2] = (matrix @ inputs[k].ravel()).reshape(2, -1)
            else:
                inputs[k + 1, :2] = (matrix * inputs[k]).sum(axis=1)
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
        """From x, v, f and the rise of f to the next x and v: a matrix exponential, in variables of one scale."""
        span, count = max(share, 1e-9) * self._dt, self.count
        # Uncoupled shapes can all be probed by one row for each of x, v and f.
        width = count if self._coupled else 1
        probes = np.kron(np.eye(3), np.eye(count) if self._coupled else np.ones((1, count)))
        system = np.zeros((4, count, 4, width))
        rates = np.array(self.rates(*np.hsplit(probes, 3)))
        system[:2, :, :3] = span * rates.reshape(2, 3, width, count).transpose(0, 3, 1, 2)
        system[2, :, 3] = np.eye(count) if self._coupled else 1
        rate = np.sqrt(np.maximum(self.stiffness, self.mass / span**2))
        scale = np.stack([rate, np.ones(count), 1 / rate, 1 / rate])
        if self._coupled:
            balance = scale.reshape(-1, 1) / scale.ravel()
            return np.asarray(scipy.linalg.expm(system.reshape(balance.shape) * balance) / balance)[: 2 * count]
        balance = (scale[:, None] / scale).transpose(2, 0, 1)
        blocks = scipy.linalg.expm(system[..., 0].transpose(1, 0, 2) * balance) / balance
        return np.ascontiguousarray(blocks[:, :2].transpose(1, 2, 0))
