"""What a problem of the catalogue is, and how its values are compared."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

import fe_plugin as fe

ROUND_OFF = 1e-9


@dataclass(frozen=True, eq=False)
class Row:
    """One quantity, or a list of them. Differences are divided by `scale`, and may then be `tolerance` at most."""

    quantity: str
    reference: np.ndarray
    ours: np.ndarray
    scale: np.ndarray
    tolerance: np.ndarray
    digits: tuple[str, ...] = ()
    to_last_digit: bool = False

    @property
    def error(self):
        return np.abs(self.ours - self.reference) / self.scale

    @property
    def passed(self):
        return bool((self.error <= self.tolerance).all())


@dataclass(frozen=True)
class Problem:
    title: str
    source: str
    solve: Callable[[], Iterator[Row]]

    @property
    def description(self):
        return " ".join(inspect.getdoc(self.solve).split())

    def rows(self):
        """Many of the meshes are coarse on purpose, so the warnings about them are not shown."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fe.ModelWarning)
            return list(self.solve())


def problem(title, source):
    """Make a problem of a function that yields rows. Its docstring states the model."""
    return lambda solve: Problem(title, source, solve)


def printed(quantity, text, ours, within=None):
    """Against the numbers in `text`: to half a unit of each one's last digit, or `within` a relative error."""
    digits = tuple(text.split())
    reference, ours = _paired(quantity, [float(word) for word in digits], ours)
    scale = np.abs(reference)
    half_unit = np.array([0.5 * 10.0 ** Decimal(word).as_tuple().exponent for word in digits])
    tolerance = half_unit / scale + ROUND_OFF if within is None else np.full(len(scale), within)
    return Row(quantity, reference, ours, scale, tolerance, digits, within is None)


def exact(quantity, reference, ours, within=ROUND_OFF):
    """Each value relative to its reference. A reference of 0 takes the largest one as its scale, or else 1."""
    reference, ours = _paired(quantity, reference, ours)
    scale = np.where(reference == 0, np.abs(reference).max() or 1, np.abs(reference))
    return Row(quantity, reference, ours, scale, np.full(len(scale), within))


def curve(quantity, reference, ours, within=ROUND_OFF):
    """A history or a distribution, relative to the reference's peak."""
    reference, ours = _paired(quantity, reference, ours)
    ones = np.ones(len(reference))
    return Row(quantity, reference, ours, np.abs(reference).max() * ones, within * ones)


def _paired(quantity, reference, ours):
    reference, ours = np.ravel(reference) * 1.0, np.ravel(ours) * 1.0
    if len(reference) != len(ours):
        raise ValueError(f"{quantity}: there are {len(ours)} values for {len(reference)} references.")
    return reference, ours
