"""The damping that an analysis adds to the model's dashpots and loss factors."""

from dataclasses import dataclass

import numpy as np

from fe_plugin.core.arrays import Floats
from fe_plugin.core.errors import InputError


@dataclass(frozen=True)
class Damping:
    """C = alpha·M + beta·K, a fraction of critical damping in each mode, and a stiffness K(1 + i·loss_factor)."""

    alpha: float = 0.0
    beta: float = 0.0
    ratio: float | tuple[float, ...] = 0.0
    loss_factor: float = 0.0

    def ratios(self, count: int) -> Floats:
        """One for each of `count` modes; the last one given goes on."""
        given = np.atleast_1d(np.asarray(self.ratio, float))[:count]
        return np.pad(given, (0, count - len(given)), mode="edge") if count else np.zeros(0)

    def require_ratios(self, asked: int | None, found: int) -> None:
        """`asked` is None if the modes were chosen by frequency."""
        asked = asked or found
        if (
            isinstance(self.ratio, tuple)
            and len(self.ratio) > 1
            and not min(asked, found) <= len(self.ratio) <= max(asked, found)
        ):
            raise InputError(
                f"`damping.ratio` has {len(self.ratio)} values for {found} modes. Give one, or one for each mode."
            )

    @property
    def warnings(self) -> list[str]:
        if self.alpha >= 0 and self.beta >= 0:
            return []
        where = "at every frequency"
        if self.alpha * self.beta < 0:
            omega = np.sqrt(-self.alpha / self.beta)
            where = f"{'below' if self.alpha < 0 else 'above'} {omega / (2 * np.pi):.4g} Hz (ω = {omega:.4g})"
        return [
            f"Rayleigh damping with alpha = {self.alpha:.4g} and beta = {self.beta:.4g} is negative {where}, so modes "
            "there gain energy. Choose ratios that are closer together."
        ]


def fit_rayleigh(frequencies_hz: tuple[float, float], ratios: tuple[float, float]) -> tuple[float, float]:
    """The alpha and beta with ζ = alpha / 2ω + beta·ω / 2 at two frequencies."""
    (low, high), (first, second) = 2 * np.pi * np.array(frequencies_hz), ratios
    if low == high:
        if first != second:
            raise InputError("`damping.rayleigh` has two ratios at one frequency. Give two different frequencies.")
        return float(first * low), float(first / low)
    scale = 2 / (high**2 - low**2)
    return float(scale * low * high * (first * high - second * low)), float(scale * (second * high - first * low))
