"""Line drawings with matplotlib, for machines without OpenGL."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from fe_io.series import Geometry
from fe_viz import symbols, theme
from fe_viz.camera import Camera
from fe_viz.curves import Floats
from fe_viz.fields import colour_limits
from fe_viz.shape import Shape

_MARKERS = {"fixed": "s", "pinned": "^", "partly held": "o", "spring support": "D"}


def sketch_shape(shape: Shape) -> Figure:
    scale, curves = shape.scale(), shape.curves
    points = shape.posed(scale)[0]
    camera = Camera.facing(np.concatenate([curves.rest, points]), curves.outcome.model_summary)
    figure, axes = _sheet(f"{shape.title}\n{shape.note(scale)}", (6.9, 4.6))
    _lines(axes, camera.project(curves.rest[:, [0, -1]]), colors=theme.GHOST, linewidths=1)
    seen, limits = camera.project(points), colour_limits(*shape.field.limits)
    pieces = np.stack([seen[:, :-1], seen[:, 1:]], axis=2).reshape(-1, 2, 3)
    values = ((shape.field.values[:, :-1] + shape.field.values[:, 1:]) / 2).ravel()
    order = np.argsort(pieces[:, 0, 2], kind="stable")
    colours = theme.colour_map(None, limits)
    lines = _lines(axes, pieces[order], array=values[order], cmap=colours, clim=limits, linewidths=_width(len(seen)))
    figure.colorbar(lines, shrink=0.7, aspect=30).set_label(shape.field.label, parse_math=False)
    return figure


def sketch_model(model: Geometry, summary: Mapping[str, Any]) -> Figure:
    arrows = symbols.loads(model)
    camera = Camera.facing(np.vstack([model.points, *(each.ends for each in arrows)]), summary)
    figure, axes = _sheet("Model", (10, 5.8))
    _lines(axes, camera.project(model.points[model.lines]), colors=theme.STEEL, linewidths=_width(len(model.lines)))
    supports = symbols.supports(model, summary.get("plane"))
    marks = [(name, points, _MARKERS[name], theme.SUPPORT) for name, points in supports.items()]
    marks += [("mass", symbols.masses(model)[0], "o", theme.MASS), ("release", symbols.hinges(model), ".", theme.INK)]
    key = {
        name: axes.scatter(
            camera.project(points)[:, 0], camera.project(points)[:, 1], 80, colour, marker=marker, zorder=3
        )
        for name, points, marker, colour in marks
        if len(points)
    }
    names = list(dict.fromkeys(each.load for each in arrows))
    for each in arrows:
        colour = theme.LOADS[names.index(each.load) % len(theme.LOADS)]
        tails, vectors = camera.project(each.tips - each.vectors)[:, :2], camera.project(each.vectors)[:, :2]
        axes.quiver(*tails.T, *vectors.T, color=colour, angles="xy", scale_units="xy", scale=1, width=0.003)
        axes.update_datalim(camera.project(each.ends)[:, :2])
        key[f"load {each.load}".replace("$", r"\$")] = axes.scatter([], [], 80, colour, marker=">")
    if key:
        figure.legend(key.values(), key, loc="outside right upper", frameon=False)
    return figure


def _width(elements: int) -> float:
    return 3 if elements < 300 else 1.5 if elements < 5000 else 0.6


def _sheet(title: str, inches: tuple[float, float]) -> tuple[Figure, Axes]:
    figure = Figure(figsize=inches, layout="constrained")
    axes = figure.subplots()
    axes.set_title(title, loc="left", color=theme.INK, parse_math=False)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    return figure, axes


def _lines(axes: Axes, seen: Floats, **style: Any) -> LineCollection:
    lines = LineCollection(list(seen[..., :2]), capstyle="round", **style)
    axes.add_collection(lines)
    axes.autoscale_view()
    return lines
