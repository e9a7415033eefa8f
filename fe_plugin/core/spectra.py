"""Response spectra: from a table, or from a record."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import ztbtrs

from fe_plugin.core.arrays import Floats
from fe_plugin.core.errors import InputError
from fe_plugin.core.history import Points
from fe_plugin.core.loads import Load, SupportMotion
from fe_plugin.core.stepping.signals import history_of

_ENOUGH = 20  # samples a period at which the peak is read at the record's own samples, as published spectra do
_PER_PERIOD = 200  # samples a period otherwise
_MOST_SAMPLES = 2_000_000


class Spectrum(Protocol):
    def __call__(self, frequency_hz: Floats, ratio: Floats) -> Floats:
        """The pseudo-acceleration of oscillators."""

    def rigid(self) -> float:
        """The acceleration of a rigid body."""


@dataclass(frozen=True, eq=False)
class TableSpectrum:
    """`values` at rising `places`, interpolated as they are given. Stiffer modes keep the last acceleration."""

    places: Floats
    values: Floats
    periods: bool
    displacements: bool
    log: bool

    def __call__(self, frequency_hz: Floats, ratio: Floats) -> Floats:
        low, high = self._range
        if (frequency_hz < low * (1 - 1e-9)).any():
            raise InputError(
                f"The first mode, at {frequency_hz.min():.5g} Hz (period {1 / frequency_hz.min():.5g}), "
                "is longer in period "
                f"than the spectrum, which ends at {low:.5g} Hz (period {1 / low if low < np.inf else 0:.5g}). "
                "Extend the table."
            )
        inside = np.minimum(frequency_hz, high)
        place = 1 / inside if self.periods else inside
        if self.log:
            values = np.exp(np.interp(np.log(place), np.log(self.places), np.log(self.values)))
        else:
            values = np.interp(place, self.places, self.values)
        return np.asarray(values * (2 * np.pi * inside) ** 2 if self.displacements else values)

    @property
    def _range(self) -> Floats:
        with np.errstate(divide="ignore"):
            return 1 / self.places[[-1, 0]] if self.periods else self.places[[0, -1]]

    def rigid(self) -> float:
        high = self._range[1]
        if np.isinf(high) and self.displacements and len(self.places) > 1:
            high = 1 / self.places[1]
        return float(self(np.array([high]), np.zeros(1))[0])


@dataclass(frozen=True, eq=False)
class RecordSpectrum:
    """The peak response to a ground acceleration that is linear between evenly spaced samples, integrated exactly."""

    dt: float
    acceleration: Floats

    def __call__(self, frequency_hz: Floats, ratio: Floats) -> Floats:
        if (ratio >= 1).any():
            raise InputError(
                "A mode's damping is critical or more, so it has no response spectrum. Reduce the damping."
            )
        return np.array([self._peak(hz, zeta) for hz, zeta in zip(frequency_hz, ratio, strict=True)])

    def rigid(self) -> float:
        return float(np.abs(self.acceleration).max())

    def _peak(self, hz: float, ratio: float) -> float:
        if np.isinf(hz):
            return self.rigid()
        count, split = len(self.acceleration), 1
        if _ENOUGH * self.dt * hz > 1:
            split = int(max(1, min(np.ceil(_PER_PERIOD * self.dt * hz), _MOST_SAMPLES // count)))
        force = np.interp(np.arange((count - 1) * split + 1) / split, np.arange(count), self.acceleration)
        omega, step = 2 * np.pi * hz, self.dt / split
        # With z′ = s·z + f, the displacement is Im z / Im s. The steps of z form a bidiagonal system.
        root = omega * complex(-ratio, np.sqrt(1 - ratio**2))
        growth = np.expm1(root * step)
        late = (growth / (root * step) - 1) / root
        bands = np.full((2, len(force) - 1), -1 - growth, order="F")
        z = ztbtrs(bands, (growth / root - late) * force[:-1] + late * force[1:], uplo="L", diag="U")[0]
        turn = (np.arctan2(root.imag, -root.real) - np.angle(z[-1])) % np.pi
        after = z[-1] * np.exp(root * turn / root.imag)
        return float(max(np.abs(z.imag).max(), abs(after.imag)) / root.imag * omega**2)


def spectrum_of_load(name: str, load: Load, scale: float) -> RecordSpectrum:
    """The spectrum of a ground load's acceleration, the length of its direction included."""
    action, history = load.action, history_of(name, load)
    if not (isinstance(action, SupportMotion) and action.relative):
        raise InputError(f"Load {name!r} is not a `ground` load, so it has no response spectrum. Name one that is.")
    start, stop = history.knots[[0, -1]]
    if stop <= start:
        raise InputError(
            f"Load {name!r} never ends, so it has no response spectrum. Give it a record, or a `duration`."
        )
    if isinstance(history, Points):
        spans = np.diff(history.times)
        even = spans.min() > 0.999 * spans.max()
        step = spans.mean() if even else min(spans[spans > 0].min() / 4, (stop - start) / 2000)
    else:
        step = min(history.finest_step / 20, (stop - start) / 200)
    count = min(round((stop - start) / step), _MOST_SAMPLES)
    order = ("acceleration", "velocity", "displacement").index(action.quantity)
    values = history(np.linspace(start, stop, count + 1), order)
    return RecordSpectrum((stop - start) / count, scale * np.linalg.norm(action.values[0, :3]) * values)
