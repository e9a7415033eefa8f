"""The supports, loads and masses of a model, as places and directions for any renderer."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_io.series import Geometry
from fe_viz.curves import Floats, extent, unit

_LOAD_KINDS = ("force", "moment", "support_motion", "line_load")
_ALONG = np.cos(np.radians(10))


@dataclass(frozen=True, eq=False)
class Arrows:
    """Arrows that end at `tips`. `kind` is the start of the model's array name, and `load` the rest."""

    load: str
    kind: str
    tips: Floats
    vectors: Floats

    @property
    def ends(self) -> Floats:
        return np.vstack([self.tips, self.tips - self.vectors])


def flags(model: Geometry, name: str) -> Floats:
    return np.asarray(model.point_data.get(name, np.zeros((len(model.points), 6))), dtype=float)


def supports(model: Geometry, plane: str | None) -> dict[str, Floats]:
    """The supported points by kind. A plane model is judged by the DOFs in its plane."""
    moves = np.array([plane is None or axis in plane for axis in "xyz"])
    turns = ~moves if plane else moves
    fix = flags(model, "support_fix") != 0
    pinned, clamped = fix[:, :3][:, moves].all(axis=1), fix[:, 3:][:, turns].all(axis=1)
    kinds = {
        "fixed": pinned & clamped,
        "pinned": pinned & ~clamped,
        "partly held": ~pinned & fix[:, np.concatenate([moves, turns])].any(axis=1),
        "spring support": flags(model, "support_spring").any(axis=1),
    }
    return {name: model.points[chosen] for name, chosen in kinds.items() if chosen.any()}


def masses(model: Geometry) -> tuple[Floats, Floats]:
    """The points with a mass, and radii from 0.5 to 1 that grow with it."""
    mass = flags(model, "point_mass").reshape(len(model.points), -1).max(axis=1)
    return model.points[mass > 0], np.maximum(0.5, np.cbrt(mass[mass > 0] / (mass.max() or 1)))


def hinges(model: Geometry) -> Floats:
    """A point just inside each released element end."""
    ends = model.points[model.lines]
    chord = ends[:, 1] - ends[:, 0]
    inset = unit(chord) * np.minimum(0.3 * np.linalg.norm(chord, axis=1, keepdims=True), 0.02 * extent(model.points))
    released = (model.cell_data.get(f"release_{end}", np.zeros((len(ends), 6))).any(axis=1) for end in ("start", "end"))
    return np.vstack([place[at] for place, at in zip((ends[:, 0] + inset, ends[:, 1] - inset), released, strict=True)])


def loads(model: Geometry, gap: float = 0.0) -> list[Arrows]:
    """Each load's longest arrow is a set share of the model's size. Loads at the same places are stacked.

    An arrow keeps `gap` from a node with a mass, and is never drawn inside a member.
    """
    size = extent(model.points)
    found: list[Arrows] = []
    stacked: dict[bytes, Floats] = {}
    for name, values in {**model.point_data, **model.cell_data}.items():
        kind, colon, load = name.partition(":")
        if not colon or kind not in _LOAD_KINDS or values.shape[1:] != (3,) or not values.any():
            continue
        acting = values.any(axis=1)
        if kind == "line_load":
            tips, vectors = _spread(model.points[model.lines[acting]], values[acting], size / 30)
        else:
            tips, vectors = model.points[acting], values[acting]
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        longest = size * (0.12 if kind != "line_load" and len(tips) < 30 else 0.06)
        vectors = unit(vectors) * longest * np.maximum(0.3, lengths / lengths.max())
        place = tips.tobytes() + (np.round(unit(vectors), 2) + 0).tobytes()
        pulls = np.zeros((len(tips), 1), bool)
        if kind != "line_load":
            tips, pulls = _in_the_open(model, np.flatnonzero(acting), unit(vectors), gap or 0.015 * size)
        near = stacked.get(place, tips)
        found.append(Arrows(load, kind, near + pulls * vectors, vectors))
        stacked[place] = near + np.where(pulls, vectors, -vectors)
    return found


def _in_the_open(model: Geometry, nodes: NDArray[np.intp], along: Floats, gap: float) -> tuple[Floats, Any]:
    """Where each arrow touches its node, and whether it pulls, as it does if a member lies where it would push from.

    With a member on both sides, it pushes from beside them.
    """
    direction = np.zeros_like(model.points)
    direction[nodes] = along
    chord = unit(np.diff(model.points[model.lines], axis=1))
    cosine = (direction[model.lines] * chord).sum(axis=2) * [1, -1]
    ahead, behind = (np.isin(nodes, model.lines[sign * cosine > _ALONG])[:, None] for sign in (1, -1))
    beside = np.zeros_like(model.points)
    if "local_z" in model.cell_data:
        cell, end = np.nonzero(cosine < -_ALONG)
        beside[model.lines[cell, end]] = model.cell_data["local_z"][cell]
    pulls = behind & ~ahead
    clear = flags(model, "point_mass").reshape(len(model.points), -1)[nodes].any(axis=1, keepdims=True)
    shift = np.where(ahead & behind, 1.4 * beside[nodes], clear * np.where(pulls, along, -along))
    return model.points[nodes] + gap * shift, pulls


def _spread(ends: Floats, values: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Points `spacing` or more apart along the elements, however fine the mesh, each with its element's value."""
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    reach = np.cumsum(lengths)
    count = int(np.clip(reach[-1] / spacing, 2, 200))
    along = (np.arange(count) + 0.5) * reach[-1] / count
    element = np.searchsorted(reach, along)
    back = ((reach[element] - along) / np.where(lengths > 0, lengths, 1)[element])[:, None]
    return ends[element, 0] * back + ends[element, 1] * (1 - back), values[element]
