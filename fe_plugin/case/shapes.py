"""Section properties from dimensions. `height` lies along local z; corners are sharp.

Shear areas are Cowper's for a Poisson's ratio of 0, so that they belong to the section alone.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

Numbers: TypeAlias = Any  # a float, or an array with a value for each element
Properties: TypeAlias = dict[str, Numbers]

PROPERTIES = ("A", "Iy", "Iz", "J", "Ay", "Az", "Wy", "Wz")
DIMENSIONS = {
    "rectangle": ("height", "width"),
    "circle": ("diameter",),
    "pipe": ("diameter", "thickness"),
    "box": ("height", "width", "thickness"),
    "i": ("height", "width", "web", "flange"),
}
SMALLEST, LARGEST = 1e-20, 1e20  # of a dimension; its powers stay finite
IN_RANGE = f"from {SMALLEST:g} to {LARGEST:g}"
# (part, count, whole): `count` of the part must fit in the whole.
FITS = {
    "pipe": (("thickness", 2, "diameter"),),
    "box": (("thickness", 2, "height"), ("thickness", 2, "width")),
    "i": (("flange", 2, "height"), ("web", 1, "width")),
}


def properties(shape: str, size: Mapping[str, Numbers]) -> Properties:
    """Every one of PROPERTIES."""
    values = _SHAPES[shape](**size)
    height, width, _, _ = outline(size)
    return {**values, "Wy": 2 * values["Iy"] / height, "Wz": 2 * values["Iz"] / width}


def outline(size: Mapping[str, Numbers]) -> tuple[Numbers, Numbers, Numbers, Numbers]:
    """Height, width, web and flange; a diameter is both of the first two, and a wall both of the others."""
    diameter, wall = size.get("diameter", 0.0), size.get("thickness", 0.0)
    return size.get("height", diameter), size.get("width", diameter), size.get("web", wall), size.get("flange", wall)


def misfit(part: str, count: int, whole: str, size: float, room: float) -> str:
    share = "half of " if count == 2 else ""
    return f"`{part}` = {size:g} is more than {share}`{whole}` = {room:g}. Check that both are in the same unit."


def _solid_torsion(a: Numbers, b: Numbers) -> Numbers:
    """Saint-Venant's series for a rectangle."""
    long, short = np.maximum(a, b), np.minimum(a, b)
    odd_fifth_powers = 1.0045237627951396  # the sum of 1/n⁵ over odd n
    series = odd_fifth_powers - sum((1 - np.tanh(n * np.pi * long / (2 * short))) / n**5 for n in (1, 3, 5, 7))
    return long * short**3 / 3 * (1 - 192 / np.pi**5 * short / long * series)


def _rectangle(height: Numbers, width: Numbers) -> Properties:
    area = height * width
    bending = {"Iy": area * height**2 / 12, "Iz": area * width**2 / 12}
    return {"A": area, **bending, "J": _solid_torsion(height, width), "Ay": area * 5 / 6, "Az": area * 5 / 6}


def _pipe(diameter: Numbers, thickness: Numbers) -> Properties:
    bore = (1 - 2 * thickness / diameter) ** 2
    area = np.pi * thickness * (diameter - thickness)
    inertia = area * diameter**2 * (1 + bore) / 16
    shear = area * 6 * (1 + bore) ** 2 / (7 * (1 + bore) ** 2 + 20 * bore)
    return {"A": area, "Iy": inertia, "Iz": inertia, "J": 2 * inertia, "Ay": shear, "Az": shear}


def _circle(diameter: Numbers) -> Properties:
    return _pipe(diameter, diameter / 2)


def _flanged_shear(flanges_to_webs: Numbers, width_to_depth: Numbers, filled: Numbers) -> Numbers:
    """The shear coefficient of thin webs between flanges, tending to a rectangle's as `filled` of the outline is."""
    m, n = flanges_to_webs, width_to_depth
    thin = 10 * (1 + 3 * m) ** 2 / (12 + 72 * m + 150 * m**2 + 90 * m**3 + 30 * n**2 * (m + m**2))
    solid = 0.17 * filled + 0.83 * filled**4.5  # fitted to finite-element solutions of thick boxes
    return thin ** (1 - solid) * (5 / 6) ** solid


def _box(height: Numbers, width: Numbers, thickness: Numbers) -> Properties:
    h, b, t = height - thickness, width - thickness, thickness
    area = 2 * t * (h + b)
    filled = area / (height * width)
    closed = 2 * t * (h * b) ** 2 / (h + b) + area * t**2 / 3
    return {
        "A": area,
        "Iy": (width * height**3 - (b - t) * (h - t) ** 3) / 12,
        "Iz": (height * width**3 - (h - t) * (b - t) ** 3) / 12,
        "J": np.minimum(closed, _solid_torsion(height, width)),
        "Ay": area * _flanged_shear(h / b, h / b, filled),
        "Az": area * _flanged_shear(b / h, b / h, filled),
    }


def _i(height: Numbers, width: Numbers, web: Numbers, flange: Numbers) -> Properties:
    clear, depth = height - 2 * flange, height - flange
    area = 2 * width * flange + clear * web
    filled = area / (height * width)
    ratio = np.minimum(web / flange, 1.5)
    # El Darwish and Johnston's term for the two junctions of web and flange.
    junctions = 2 * np.maximum(0.2204 * ratio - 0.0725 * ratio**2 - 0.042, 0) * (flange * (1 + ratio**2 / 4)) ** 4
    open_section = 2 * _solid_torsion(width, flange) + clear * web**3 / 3 + junctions
    return {
        "A": area,
        "Iy": (width * height**3 - (width - web) * clear**3) / 12,
        "Iz": (2 * flange * width**3 + clear * web**3) / 12,
        "J": np.minimum(open_section, _solid_torsion(height, width)),
        "Ay": 5 / 6 * (2 * width * flange + clear * web * web / width),
        "Az": area * _flanged_shear(2 * width * flange / (depth * web), width / depth, filled),
    }


_SHAPES: dict[str, Callable[..., Properties]] = {
    "rectangle": _rectangle,
    "circle": _circle,
    "pipe": _pipe,
    "box": _box,
    "i": _i,
}
