"""Members as lines, tubes or their real sections, along sampled curves."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from fe_io.errors import FileError
from fe_io.series import SECTION_SHAPES, Geometry
from fe_viz.curves import Curves, Floats, unit
from fe_viz.options import require_choice

_MOST_SOLID_ELEMENTS = 20_000
_SQUARE = np.array([(1.0, 1), (-1, 1), (-1, -1), (1, -1)])
_ANGLES = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


@dataclass(frozen=True, eq=False)
class _Profile:
    """Outlines of one kind: `corners` (element, corner, yz), joined by `edges` and closed by the quads `cap`."""

    elements: NDArray[np.intp]
    corners: Floats
    edges: NDArray[np.intp]
    cap: NDArray[np.intp]


def has_sections(model: Geometry) -> bool:
    return "section_shape" in model.cell_data and bool(model.cell_data["section_shape"].any())


def choose_style(model: Geometry, style: str | None, *, twist: bool = False) -> str:
    """By default tubes; lines for a large model; and sections in pure twist, which tubes cannot show."""
    if style is None:
        large = len(model.lines) > _MOST_SOLID_ELEMENTS
        return "lines" if large else "sections" if twist and has_sections(model) else "tubes"
    require_choice("style", style, ["lines", "tubes", "sections"])
    if style == "sections" and "section_shape" not in model.cell_data:
        raise FileError("These results come without the model's sections. Open a run's folder, or use style='tubes'.")
    return style


def tube_radius(curves: Curves) -> float:
    """Thinner as the model has more length of member for its size, and as its members are shorter."""
    lengths = curves.member_lengths / curves.size
    share = min(0.009 / (lengths.sum() or 1) ** 0.25, max(0.03 * np.median(lengths), 0.012 / len(lengths) ** 0.4))
    return float(curves.size * np.clip(share, 0.0008, 0.007))


def polylines(points: Floats) -> pv.PolyData:
    count, samples = points.shape[:2]
    cells = np.column_stack([np.full(count, samples), np.arange(count * samples).reshape(count, samples)])
    return pv.PolyData(points.reshape(-1, 3), lines=cells.ravel())


def surface(points: Floats, faces: NDArray[Any]) -> pv.PolyData:
    mesh: pv.PolyData = pv.PolyData.from_regular_faces(points, faces)
    return mesh


def members(
    curves: Curves, points: Floats, twist: Floats, values: Floats, style: str
) -> tuple[pv.PolyData, dict[str, Any]]:
    """A mesh with `values` as its point array "values", and the options to draw it with."""
    if style == "lines":
        mesh = polylines(points)
        mesh["values"] = values.ravel()
        return mesh, {"line_width": 3 if len(points) < 2000 else 1.5, "lighting": False}
    across = _section_axes(curves, points, twist)
    vertices, faces, colours, start = [], [], [], 0
    for profile in _profiles(curves, style):
        at = profile.elements
        swept = points[at, :, None] + profile.corners[:, None] @ across[at]
        faces.append(start + _faces(profile, curves.samples))
        vertices.append(swept.reshape(-1, 3))
        colours.append(np.repeat(values[at].ravel(), swept.shape[2]))
        start += len(vertices[-1])
    mesh = surface(np.vstack(vertices), np.vstack(faces))
    mesh["values"] = np.concatenate(colours)
    mesh = mesh.compute_normals(cell_normals=False, split_vertices=True, feature_angle=50, consistent_normals=False)
    return mesh, {"interpolation": "phong", "ambient": 0.3, "diffuse": 0.75, "specular": 0.15, "specular_power": 30}


def _section_axes(curves: Curves, points: Floats, twist: Floats) -> Floats:
    """(element, sample, yz, 3): the local y and z, twisted and kept square to the deformed curve."""
    tangent = unit(np.gradient(points, axis=1, edge_order=2))
    y = np.cos(twist)[..., None] * curves.axes[:, None, 1] + np.sin(twist)[..., None] * curves.axes[:, None, 2]
    z = unit(np.cross(tangent, y))
    return np.stack([np.cross(z, tangent), z], axis=2)


def _faces(profile: _Profile, samples: int) -> NDArray[np.intp]:
    count, corners = profile.corners.shape[:2]
    band = np.hstack([profile.edges, profile.edges[:, ::-1] + corners])
    sides = (band + corners * np.arange(samples - 1)[:, None, None]).reshape(-1, 4)
    one = np.vstack([sides, profile.cap[:, ::-1], profile.cap + corners * (samples - 1)])
    return np.asarray(one + corners * samples * np.arange(count)[:, None, None]).reshape(-1, 4)


def _profiles(curves: Curves, style: str) -> Iterator[_Profile]:
    """A section known only by its area is a rod of that area; an element with no section is a thin tube."""
    data, count, radius = curves.outcome.model.cell_data, len(curves.rest), tube_radius(curves)
    if style == "tubes":
        yield _solid(np.arange(count), np.full((count, 1, 1), radius) * _CIRCLE[::2])
        return
    for code in np.unique(data["section_shape"]):
        at, shape = np.flatnonzero(data["section_shape"] == code), SECTION_SHAPES[int(code)]
        height, width, web, flange = np.asarray(data["section_size"][at], dtype=float).T
        half = np.column_stack([width, height])[:, None] / 2
        outline = _SQUARE if shape in ("rectangle", "box") else _CIRCLE
        if shape == "none":
            area = np.nan_to_num(data["section_area"][at]) if "section_area" in data else np.zeros(len(at))
            yield _solid(at, np.where(area > 0, np.sqrt(np.abs(area) / np.pi), radius / 2)[:, None, None] * _CIRCLE)
        elif shape == "i":
            yield _i_profile(at, width / 2, height / 2, web / 2, height / 2 - flange)
        elif shape in ("pipe", "box"):
            yield _hollow(at, half * outline, (half - np.column_stack([web, flange])[:, None]) * outline)
        else:
            yield _solid(at, half * outline)


def _loop(corners: int) -> NDArray[np.intp]:
    return np.column_stack([np.arange(corners), np.roll(np.arange(corners), -1)])


def _solid(elements: NDArray[np.intp], corners: Floats) -> _Profile:
    count = corners.shape[1]
    cap = np.array([(0, k, k + 1, k + 2) for k in range(1, count - 2, 2)])
    return _Profile(elements, corners, _loop(count), cap)


def _hollow(elements: NDArray[np.intp], outer: Floats, inner: Floats) -> _Profile:
    outside = _loop(outer.shape[1])
    inside = outside[:, ::-1] + outer.shape[1]
    return _Profile(elements, np.hstack([outer, inner]), np.vstack([outside, inside]), np.hstack([outside, inside]))


def _i_profile(elements: NDArray[np.intp], tip: Floats, top: Floats, web: Floats, under: Floats) -> _Profile:
    upper = np.array([(web, under), (tip, under), (tip, top), (-tip, top), (-tip, under), (-web, under)])
    corners = np.vstack([upper, -upper]).transpose(2, 0, 1)
    return _Profile(elements, corners, _loop(12), np.array([(1, 2, 3, 4), (7, 8, 9, 10), (0, 5, 6, 11)]))
