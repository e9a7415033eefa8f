"""Still pictures of results: one step, with or without a slider, and a grid of modes."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from fe_io.errors import FileError
from fe_io.series import Outcome
from fe_viz import theme
from fe_viz.camera import Camera
from fe_viz.curves import Curves
from fe_viz.options import Look, require_known
from fe_viz.scenes.animation import animate
from fe_viz.scenes.model import plot_model
from fe_viz.scenes.painter import Painter, Range
from fe_viz.scenes.stage import stage_in, staged
from fe_viz.shape import Shape
from fe_viz.steps import choose, envelope_of, has_modes, kind

_DEFAULT_MODES = 6


def plot(
    outcome: Outcome,
    *,
    mode: int | None = None,
    step: int | None = None,
    time: float | None = None,
    frequency: float | None = None,
    envelope: bool = False,
    slider: bool = False,
    **look: Unpack[Look],
) -> Any:
    """Draw one step, deformed and coloured, and return the plotter. A .gif file gets the animation."""
    require_known(look, Look)
    at: dict[str, Any] = {"mode": mode, "step": step, "time": time, "frequency": frequency}
    outcome = envelope_of(outcome) if envelope else outcome
    if slider and look.get("save") is not None:
        raise FileError("A slider works only in a window. Leave out `slider` or `save`.")
    if kind(outcome) == "model" or not _has_results(outcome):
        choose(outcome, **at)
        return plot_model(outcome.model, outcome.model_summary, **look)  # type: ignore[misc]
    if Path(look.get("save") or "").suffix.lower() == ".gif":
        return animate(outcome, **at, **look)
    curves, k = Curves.of(outcome), choose(outcome, **at)
    with staged(look) as stage:
        painter = Painter(stage, curves, look)
        if slider and len(outcome.series) > 1:
            _draw_with_slider(painter, k)
        else:
            shape = Shape.of(curves, k, look.get("scalars"))
            span = Range.over([shape], look)
            painter.draw(shape, span)
            painter.set_up(span.corners, twist=shape.is_twist)
    return stage.plotter


def _has_results(outcome: Outcome) -> bool:
    if "type" in outcome.summary or len(outcome.series) > 1:
        return True
    frame = outcome.series.frame(0)
    return bool(frame.point_data or frame.cell_data)


def _draw_with_slider(painter: Painter, first: int) -> None:
    """Times share one scale, so that they compare. Each mode or frequency has its own."""
    curves, look, plotter = painter.curves, painter.look, painter.stage.plotter
    count, view = len(curves.outcome.series), plotter.renderers.active_index

    def shape(k: int) -> Shape:
        return Shape.of(curves, k, look.get("scalars"))

    shared = Range.over(map(shape, range(count)), look) if kind(curves.outcome) in ("transient", "cycle") else None

    def show(value: float) -> None:
        current = shape(round(value))
        plotter.subplot(*np.atleast_1d(plotter.renderers.index_to_loc(view)))
        painter.draw(current, shared or Range.over([current], look))

    some = np.unique(np.linspace(0, count - 1, 12).round().astype(int))
    spans = [shared] if shared else [Range.over([shape(k)], look) for k in {first, *some.tolist()}]
    show(first)
    painter.set_up(np.concatenate([span.corners for span in spans]), bottom=0.08)
    widget = plotter.add_slider_widget(
        show,
        (0, count - 1),
        value=first,
        pointa=(0.2, 0.06),
        pointb=(0.8, 0.06),
        color=theme.MUTED,
        interaction_event="always",
        slider_width=0.025,
        tube_width=0.005,
    )
    widget.GetRepresentation().ShowSliderLabelOff()


def plot_modes(
    outcome: Outcome, modes: int | Sequence[int] | None = None, *, columns: int | None = None, **look: Unpack[Look]
) -> Any:
    """Draw modes side by side: the first six, the first `modes`, or those listed. A given plotter needs a view each."""
    require_known(look, Look)
    if not has_modes(outcome):
        raise FileError(f"{outcome.name!r} is a {kind(outcome)} result, and has no modes. Use plot.")
    if look.get("title") is not None:
        raise FileError("Each mode of a grid has its own title. Leave out `title`.")
    modes = min(_DEFAULT_MODES, len(outcome.series)) if modes is None else modes
    numbers = range(1, modes + 1) if isinstance(modes, int | np.integer) else modes
    if not len(numbers) or (columns is not None and columns < 1):
        raise FileError("A grid needs at least one mode and one column.")
    curves = Curves.of(outcome)
    shapes = [Shape.of(curves, choose(outcome, mode=number), look.get("scalars")) for number in numbers]
    spans = [Range.over([shape], look) for shape in shapes]
    corners = np.concatenate([span.corners for span in spans])
    twist = any(shape.is_twist for shape in shapes)
    seen = Camera.facing(corners, outcome.model_summary, look.get("view")).project(corners.reshape(-1, 3))
    grid, size = _grid(len(shapes), columns, *np.ptp(seen, axis=0)[:2])
    with staged(look, shape=grid, size=size) as whole:
        plotter = whole.plotter
        if len(plotter.renderers) < len(shapes):
            raise FileError(f"{len(shapes)} modes need as many views. Make the plotter with shape={grid}.")
        for index, (shape, span) in enumerate(zip(shapes, spans, strict=True)):
            plotter.subplot(*np.atleast_1d(plotter.renderers.index_to_loc(index)))
            painter = Painter(stage_in(plotter), curves, look, legend=look.get("scalars") is not None)
            painter.draw(shape, span)
            painter.set_up(corners, twist=twist)
    return plotter


def _grid(count: int, columns: int | None, wide: float, tall: float) -> tuple[tuple[int, int], tuple[int, int]]:
    """Rows and columns, and pixels, for pictures of a model that looks `wide` by `tall`."""
    aspect = float(np.clip(wide / (tall or wide or 1), 0.55, 2.2))

    def waste(across: int) -> float:
        rows = math.ceil(count / across)
        return abs(math.log(across * aspect / rows / 1.7)) + 3 * (across * rows - count) / count

    across = columns or min(range(1, count + 1), key=waste)
    rows, width = math.ceil(count / across), max(260, min(1680 // across, round(620 * aspect)))
    return (rows, across), (across * width, rows * round(width / aspect + 40))
