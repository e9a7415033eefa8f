"""Functions of time that scale loads."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fe_plugin.core.arrays import Floats

_SAME_TIME = 1e-12  # relative; a step and a knot that differ by round-off alone are one instant


@dataclass(frozen=True, eq=False, kw_only=True)
class History(ABC):
    """`scale` times a shape that is zero before `delay`. Angles are in radians."""

    scale: float = 1.0
    delay: float = 0.0

    def __call__(self, time: Floats, order: int = 0, side: int = 0) -> Floats:
        """The value, or its derivative of `order`.

        At a jump, `side` picks the value before (-1) or after (+1); 0 takes the side on which the load is on.
        """
        knots = self._knots
        local = np.asarray(time, float) - self.delay
        nudge = _SAME_TIME * (np.abs(time) + abs(self.delay))
        after = np.searchsorted(knots, local + nudge, side="right")
        before = np.searchsorted(knots, local - nudge, side="left")
        piece = before if side < 0 else after
        if side == 0 and not self._holds:
            piece = np.where(after == len(knots), before, after)
        on = (piece > 0) & ((piece < len(knots)) | self._holds)
        values = np.zeros(local.shape)
        values[on] = self._shape(local[on], piece[on] - 1, order)
        return self.scale * values

    @property
    def knots(self) -> Floats:
        """The times at which the value or a derivative may jump."""
        return self._knots + self.delay

    @property
    def finest_step(self) -> float:
        """The longest time step that still follows the shape."""
        return np.inf

    @property
    def straight(self) -> bool:
        """Whether the shape is linear between its knots."""
        return True

    @property
    @abstractmethod
    def _knots(self) -> Floats: ...

    @property
    def _holds(self) -> bool:
        """Whether the shape goes on after its last knot."""
        return len(self._knots) == 1

    @abstractmethod
    def _shape(self, time: Floats, piece: Any, order: int) -> Floats:
        """The derivative of `order` at times that lie after knot number `piece`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Step(History):
    duration: float | None = None

    @property
    def _knots(self) -> Floats:
        return np.array([0.0] if self.duration is None else [0.0, self.duration])

    @property
    def finest_step(self) -> float:
        return np.inf if self.duration is None else self.duration / 5

    def _shape(self, time: Floats, piece: Any, order: int) -> Floats:
        return np.full(time.shape, float(order == 0))


@dataclass(frozen=True, eq=False, kw_only=True)
class Ramp(History):
    duration: float

    @property
    def _knots(self) -> Floats:
        return np.array([0.0, self.duration])

    @property
    def _holds(self) -> bool:
        return True

    @property
    def finest_step(self) -> float:
        return self.duration

    def _shape(self, time: Floats, piece: Any, order: int) -> Floats:
        rising = (time / self.duration, 1 / self.duration, 0.0)[order]
        return np.where(piece == 0, rising, float(order == 0))


@dataclass(frozen=True, eq=False, kw_only=True)
class Sine(History):
    """A sine, a half sine (frequency = 1 / (2 duration)), or with `frequency_end` a linear chirp."""

    frequency: float
    frequency_end: float | None = None
    phase: float = 0.0
    duration: float | None = None

    @property
    def _knots(self) -> Floats:
        return np.array([0.0] if self.duration is None else [0.0, self.duration])

    @property
    def top_frequency(self) -> float:
        return max(self.frequency, self.frequency_end or 0.0)

    @property
    def finest_step(self) -> float:
        return 0.1 / self.top_frequency if self.top_frequency else np.inf

    @property
    def straight(self) -> bool:
        return False

    def _shape(self, time: Floats, piece: Any, order: int) -> Floats:
        sweep = 0.0
        if self.frequency_end is not None and self.duration is not None:
            sweep = 2 * np.pi * (self.frequency_end - self.frequency) / self.duration
        rate = 2 * np.pi * self.frequency + sweep * time
        angle = (2 * np.pi * self.frequency + sweep * time / 2) * time + self.phase
        if order == 0:
            return np.sin(angle)
        return rate * np.cos(angle) if order == 1 else sweep * np.cos(angle) - rate**2 * np.sin(angle)


@dataclass(frozen=True, eq=False, kw_only=True)
class Points(History):
    """Linear between two or more points, and zero outside them. Times do not fall; a repeated one is a jump."""

    times: Floats
    values: Floats

    @property
    def _knots(self) -> Floats:
        return self.times

    @property
    def finest_step(self) -> float:
        steps = np.diff(self.times)
        return float(np.median(steps[steps > 0])) if steps.any() else np.inf

    def _shape(self, time: Floats, piece: Any, order: int) -> Floats:
        span = self.times[piece + 1] - self.times[piece]
        slope = (self.values[piece + 1] - self.values[piece]) / np.where(span > 0, span, np.inf)
        return np.asarray((self.values[piece] + slope * (time - self.times[piece]), slope, 0 * slope)[order])


@dataclass(frozen=True, eq=False, kw_only=True)
class Spline(Points):
    """A cubic spline through points whose times rise. With `hold` it keeps its last value."""

    hold: bool

    @property
    def _holds(self) -> bool:
        return self.hold

    @property
    def straight(self) -> bool:
        return False

    @cached_property
    def _curve(self) -> Any:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.times, self.values)

    def _shape(self, time: Floats, piece: Any, order: int) -> Floats:
        curve: Floats = self._curve(time, order)
        return np.where(piece < len(self.times) - 1, curve, self.values[-1] * (order == 0))
