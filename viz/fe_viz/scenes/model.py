"""The model before any solve: members, supports, loads, masses and local axes."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np
import pyvista as pv

from fe_io.series import Frame, Geometry, Outcome, Series
from fe_viz import symbols, theme
from fe_viz.camera import Camera
from fe_viz.curves import Curves, Floats, unit
from fe_viz.options import Output, Style, require_choice, require_known
from fe_viz.scenes.solids import choose_style, members, tube_radius
from fe_viz.scenes.stage import Stage, staged

_MOST_TRIADS = 400
_LARGEST_SYMBOL = 0.03  # of the model's size
_SYMBOL_REACH = np.array([(-1.5, -2.0), (1.5, 1.0)])  # across and up the picture, in symbol sizes
_MARKS = {"fixed": "■", "pinned": "▲", "partly held": "●", "spring support": "◇"}
_LIT = {"ambient": 0.3, "diffuse": 0.75}


def plot_model(
    model: Geometry,
    model_summary: Mapping[str, Any],
    *,
    style: Style | None = None,
    supports: bool = True,
    masses: bool = True,
    loads: bool | str | Sequence[str] = True,
    local_axes: bool = False,
    **output: Unpack[Output],
) -> Any:
    """Draw the model and return the plotter. `loads` may name the loads to show."""
    require_known(output, Output)
    outcome = Outcome("model", {}, Series(model, np.zeros(1), lambda _: Frame()), model, model_summary)
    curves, chosen = Curves(outcome, 3), choose_style(model, style)
    size = 3.2 * max(tube_radius(curves), 0.003 * curves.size)
    if chosen == "sections":
        widest = float(np.nan_to_num(model.cell_data["section_size"]).max())
        size = max(size, min(0.7 * widest, _LARGEST_SYMBOL * curves.size))
    arrows, zeros = _chosen(symbols.loads(model, size), loads), np.zeros(curves.rest.shape[:2])
    mesh, finish = members(curves, curves.rest, zeros, zeros, chosen)
    reach = [model.points, *(each.ends for each in arrows)]
    view = output.get("view") or ("iso" if chosen == "sections" or local_axes else None)
    camera = Camera.facing(np.vstack(reach), model_summary, view)
    reach += [np.asarray(mesh.points), *(model.points + size * side for side in _SYMBOL_REACH @ camera.axes[:2])]
    with staged(output) as stage:
        stage.add("members", mesh, color=theme.STEEL, **finish)
        key = _draw_supports(stage, model, model_summary, size) if supports else []
        key += _draw_joints(stage, model, size, masses)
        key += _draw_loads(stage, arrows)
        key += _draw_axes(stage, curves, 4.5 * size) if local_axes else []
        for line, (text, colour) in enumerate(key):
            stage.write(f"key {line}", text, 1, 0.9 * line + 0.2, colour=colour, grow=0.85)
        title = output.get("title")
        stage.head("Model" if title is None else title, f"{len(model.points):,} nodes, {len(model.lines):,} elements")
        stage.aim(camera, np.vstack(reach), right=0.1 * bool(key))
    return stage.plotter


def _chosen(arrows: list[symbols.Arrows], loads: bool | str | Sequence[str]) -> list[symbols.Arrows]:
    if isinstance(loads, bool):
        return arrows if loads else []
    names = [loads] if isinstance(loads, str) else loads
    for name in names:
        require_choice("load with arrows", name, dict.fromkeys(each.load for each in arrows))
    return [each for each in arrows if each.load in names]


def _copies(symbol: Any, points: Floats, sizes: Floats | float) -> Any:
    cloud = pv.PolyData(points)
    cloud["size"] = np.full(len(points), sizes)
    return cloud.glyph(geom=symbol, scale="size", orient=False)


def _arrows(tails: Floats, vectors: Floats, *, double: bool = False) -> Any:
    arrow = pv.Arrow(tip_length=0.25, tip_radius=0.1, shaft_radius=0.022)
    if double:
        arrow = arrow.merge(pv.Cone(center=(0.65, 0, 0), height=0.25, radius=0.1, resolution=20))
    cloud = pv.PolyData(tails)
    cloud["vectors"] = vectors
    return cloud.glyph(geom=arrow, orient="vectors", scale="vectors")


def _draw_supports(stage: Stage, model: Geometry, summary: Mapping[str, Any], size: float) -> list[tuple[str, str]]:
    up = np.eye(3)["xyz".index(summary.get("up") or "z")]
    turns = np.linspace(0, 8 * np.pi, 65)
    coil = np.outer(np.cos(turns), np.roll(up, 1)) + np.outer(np.sin(turns), np.roll(up, 2))
    shapes = {
        "fixed": pv.Cube().scale(2.2 - 1.2 * up).translate(-0.4 * up),
        "pinned": pv.Cone(center=-0.9 * up, direction=up, height=1.8, radius=1.1, resolution=24),
        "partly held": pv.Sphere(radius=0.8, center=-0.8 * up),
        "spring support": pv.lines_from_points(0.6 * coil - np.outer(turns / 10, up)).tube(radius=0.12, n_sides=6),
    }
    found = symbols.supports(model, summary.get("plane"))
    for name, points in found.items():
        stage.add(name, _copies(shapes[name], points, size), color=theme.SUPPORT, **_LIT)
    return [(f"{name} {_MARKS[name]}", theme.SUPPORT) for name in found]


def _draw_joints(stage: Stage, model: Geometry, size: float, masses: bool) -> list[tuple[str, str]]:
    key, (points, radii), hinges = [], symbols.masses(model), symbols.hinges(model)
    if masses and len(points):
        stage.add(
            "masses",
            _copies(pv.Sphere(radius=1), points, size * radii * (0.65 if len(points) > 20 else 1)),
            color=theme.MASS,
            **_LIT,
        )
        key.append(("mass ●", theme.MASS))
    if len(hinges):
        stage.add("releases", _copies(pv.Sphere(radius=1), hinges, 0.55 * size), color=theme.INK, **_LIT)
        key.append(("release ●", theme.INK))
    return key


def _draw_loads(stage: Stage, arrows: list[symbols.Arrows]) -> list[tuple[str, str]]:
    names = dict.fromkeys(each.load for each in arrows)
    colours = {name: theme.LOADS[index % len(theme.LOADS)] for index, name in enumerate(names)}
    for each in arrows:
        mesh = _arrows(each.tips - each.vectors, each.vectors, double=each.kind == "moment")
        stage.add(f"{each.kind}:{each.load}", mesh, color=colours[each.load], **_LIT)
    return [(f"{name} →", colour) for name, colour in colours.items()]


def _draw_axes(stage: Stage, curves: Curves, length: float) -> list[tuple[str, str]]:
    """One triad on the middle element of each member, or on a sample of them in a large model."""
    member = curves.member
    order = np.argsort(member, kind="stable")
    _, first, counts = np.unique(member[order], return_index=True, return_counts=True)
    at = order[first + counts // 2][:: -(-len(first) // _MOST_TRIADS)]
    for index, (name, colour) in enumerate(zip("xyz", theme.AXES, strict=True)):
        tails = curves.rest[at, 1] + 0.2 * length * curves.axes[at, 2]
        stage.add(f"local {name}", _arrows(tails, length * unit(curves.axes[at, index])), color=colour, **_LIT)
    return [(f"local {name} →", colour) for name, colour in zip("xyz", theme.AXES, strict=True)]
