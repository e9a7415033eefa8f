"""Checks on a run in time: its energy balance, and whether the steps follow the motion."""

from dataclasses import dataclass

import numpy as np

from fe_plugin.core.arrays import Floats
from fe_plugin.core.stepping.massless import Massless

_SAMPLED = 500  # unknowns that stand for the whole motion
_ROUGH = 0.6  # second differences over displacements; a sine has this at eight steps a period


@dataclass(frozen=True)
class EnergyBalance:
    """Of the motion relative to the supports, at the last step. `error` is the share not accounted for."""

    initial: float
    input: float
    kinetic: float
    strain: float
    damped: float
    error: float

    @classmethod
    def of(
        cls, initial: float, work: float, kinetic: float, strain: float, damped: float, peak: float
    ) -> "EnergyBalance":
        scale = max(abs(initial) + peak, kinetic + abs(strain))
        error = abs(initial + work - kinetic - strain - damped) / scale if scale else 0.0
        return cls(*map(float, (initial, work, kinetic, strain, damped, error)))


class Meter:
    """Sums work and dissipation by the trapezoidal rule."""

    def __init__(self, massless: Massless, state: Floats) -> None:
        self._massless, self._last = massless, state
        self._initial = sum(self._stored(state))
        self._forces: tuple[Floats, Floats] | None = None
        self._sums, self._peak = np.zeros(2), 0.0
        mass = massless.equations.mass.diagonal()
        self._sample = np.random.default_rng(0).permutation(len(mass))[:_SAMPLED]
        self._weights, self._recent = mass[self._sample], np.zeros((0, len(self._sample)))
        self._squares = np.zeros(2)

    def _stored(self, state: Floats) -> tuple[float, float]:
        equations = self._massless.equations
        kinetic = equations.inertia(state[1]) @ state[1, : equations.unknowns] / 2
        return float(kinetic), equations.projected_stiffness(state[:1]).item() / 2

    def add(self, states: Floats, applied: Floats) -> None:
        count = self._massless.equations.unknowns
        x = states[:, 0, :count]
        forces = applied, self._massless.damping_force(states[:, 1])
        entry, inside = x[0] - self._last[0, :count], np.diff(x, axis=0)
        for k, (now, before) in enumerate(zip(forces, self._forces or (applied[0], applied[0]), strict=True)):
            steps = np.r_[entry @ now[0] + entry @ before, np.einsum("ki,ki->k", inside, now[1:] + now[:-1])] / 2
            if k == 0:
                self._peak = max(self._peak, np.abs(self._sums[0] + np.cumsum(steps)).max())
            self._sums[k] += steps.sum()
        recent = np.r_[self._recent, x[:, self._sample]]
        self._squares += [np.sum(part**2 @ self._weights) for part in (np.diff(recent, 2, axis=0), recent[2:])]
        self._recent = recent[-2:]
        self._last, self._forces = states[-1], (forces[0][-1], forces[1][-1])

    def balance(self) -> EnergyBalance:
        return EnergyBalance.of(self._initial, self._sums[0], *self._stored(self._last), self._sums[1], self._peak)

    def warnings(self, dt: float) -> list[str]:
        bends, sizes = self._squares
        if not bends > _ROUGH**2 * sizes:
            return []
        return [
            f"`dt` = {dt:g} is too coarse for the structure: much of its motion has fewer than eight steps a period, "
            'which puts periods off by 5 % or more. Use a smaller step, or method = "modal".'
        ]
