"""Lengths, distances and local axes."""

import numpy as np

from fe_plugin.case.tables import Axes, Settings
from fe_plugin.core.arrays import Flags, Floats, Ints
from fe_plugin.core.errors import InputError

VERTICAL = float(np.sin(np.radians(1)))
PARALLEL = 1e-4  # the sine of an angle too small to orient anything by


def dots(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", a, b))


def norms(vectors: Floats) -> Floats:
    return np.sqrt(dots(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Vectors of length 1; a zero vector stays."""
    size = norms(vectors)[..., None]
    return vectors / np.where(size > 0, size, 1.0)


def spans(points: Floats, ends: Ints) -> Floats:
    return points[ends[:, 1]] - points[ends[:, 0]]


def lengths(points: Floats, ends: Ints) -> Floats:
    return norms(spans(points, ends))


def nearest_on_segments(point: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Where (0 to 1) each segment comes nearest to the point, or to its own of several, and how near."""
    span = end - start
    square = dots(span, span)
    position = np.clip(dots(point - start, span) / np.where(square > 0, square, 1.0), 0, 1)
    return position, norms(start + position[:, None] * span - point)


def tilt(x: Floats, up: int) -> Floats:
    """The sine of the angle between unit vectors and the vertical."""
    return np.hypot(x[:, up - 1], x[:, up - 2])


def default_axes(x: Floats, settings: Settings) -> tuple[Floats, Flags]:
    """Local axes (n, 3, 3) for the unit vectors `x`, and which of these count as vertical."""
    up = settings.up_axis
    vertical = tilt(x, up) <= VERTICAL * (1 + 1e-9)
    side = np.array([0.0, 0, -1] if up == 1 else [-1.0, 0, 0] if settings.plane == "yz" else [0.0, 1, 0])
    y = np.cross(np.eye(3)[up], x)
    y[vertical] = side - dots(x[vertical], side)[:, None] * x[vertical]
    return _from_y(x, y), vertical


def axes_towards(x: Floats, z: Floats) -> Floats:
    """Local axes whose z is as near to `z` as it can be."""
    return _from_y(x, np.cross(z, x))


def _from_y(x: Floats, y: Floats) -> Floats:
    y = unit(y)
    return np.stack([x, y, np.cross(x, y)], axis=1)


def rolled(axes: Floats, degrees: Floats) -> Floats:
    """The axes with y and z turned about x. Quarter turns are exact."""
    angle = np.radians(degrees % 360)[:, None]
    cos, sin = (np.where(np.abs(value) < 1e-15, 0.0, value) for value in (np.cos(angle), np.sin(angle)))
    x, y, z = axes.transpose(1, 0, 2)
    return np.stack([x, cos * y + sin * z, cos * z - sin * y], axis=1)


def turned_axes(table: Axes | None, settings: Settings, where: str) -> Floats:
    """The (3, 3) axes of a support or a link."""
    if table is None:
        return np.eye(3)
    if table.z is None:
        x = unit(np.array([table.x]))
        if settings.plane in (None, "xy") and abs(x[0, 2]) < 1 - PARALLEL:
            return np.asarray(axes_towards(x, np.eye(3)[2:])[0])
        return np.asarray(default_axes(x, settings)[0][0])
    z = unit(np.array([table.z]))
    nearest = np.eye(3)[int(abs(z[0, 0]) > 1 - PARALLEL)]
    x = unit(nearest - dots(z, nearest) * z if table.x is None else np.array([table.x]))
    if norms(np.cross(x, z))[0] < PARALLEL:
        raise InputError(f"{where}.axes: `x` and `z` are parallel. Give a `z` across `x`.")
    return np.asarray(axes_towards(x, z)[0])
