"""Draws the steps of one result on a stage, each in place of the last."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from vtkmodules.vtkCommonCore import VTK_FONT_FILE

from fe_io.errors import FileError
from fe_viz import theme
from fe_viz.camera import Camera
from fe_viz.curves import Curves, Floats
from fe_viz.fields import colour_limits
from fe_viz.options import Look
from fe_viz.scenes.solids import choose_style, members, polylines
from fe_viz.scenes.stage import FONT, Stage
from fe_viz.shape import Shape

_MOST_GHOST_ELEMENTS = 20_000


@dataclass(frozen=True, eq=False)
class Range:
    """One scale and one colour range for some steps. `corners` bound them in the picture of any camera."""

    scale: float
    limits: tuple[float, float]
    corners: Floats

    @classmethod
    def over(cls, shapes: Iterable[Shape], look: Look, *, swinging: bool = False) -> Self:
        """The shapes are seen once each, so they may stream. `swinging` leaves room for a whole cycle."""
        limits: list[float] = []
        scales, low, high = [], np.zeros(1), np.zeros(1)
        for shape in shapes:
            rest, moves = shape.curves.rest, shape.motion is not None and shape.motion.reach + shape.motion.rotation > 0
            scales.append(shape.scale(look.get("scale")) if moves or look.get("scale") is not None else np.inf)
            limits.extend(shape.field.limits)
            for turn in np.arange(4 if swinging else 1) * np.pi / 2:
                moved = shape.posed(1.0, turn)[0] - rest
                low, high = np.minimum(low, moved), np.maximum(high, moved)
        scale = min(scales) if np.isfinite(min(scales)) else 1.0
        corners = np.stack([rest + scale * low, rest + scale * high])
        return cls(scale, _given_limits(look) or colour_limits(min(limits), max(limits)), corners)


def _given_limits(look: Look) -> tuple[float, float] | None:
    limits = look.get("clim")
    if limits is not None and not (np.shape(limits) == (2,) and limits[0] < limits[1]):
        raise FileError(f"`clim` is {limits!r}. Give the lowest and the highest value of the colour scale.")
    return None if limits is None else (limits[0], limits[1])


@dataclass(frozen=True, eq=False)
class Painter:
    stage: Stage
    curves: Curves
    look: Look
    legend: bool = True

    def set_up(self, corners: Floats, *, twist: bool = False, bottom: float = 0.0) -> None:
        """Aim the camera at `corners`, leaving the share `bottom` of the view free."""
        outcome = self.curves.outcome
        view = self.look.get("view")
        if view is None and (twist or self.look.get("style") == "sections"):
            view = "iso"
        camera = Camera.facing(corners, outcome.model_summary, view)
        self.stage.aim(camera, corners, right=0.13 * self.legend, bottom=bottom)

    def draw(self, shape: Shape, span: Range, turn: float | None = None) -> None:
        """Draw `shape` at its largest, or `turn` radians of a cycle later."""
        stage, look = self.stage, self.look
        style = choose_style(self.curves.outcome.model, look.get("style"), twist=shape.is_twist)
        mesh, finish = members(self.curves, *shape.posed(span.scale, turn or 0), shape.field.values, style)
        colours = theme.colour_map(look.get("cmap"), span.limits)
        actor = stage.add(
            "shape", mesh, scalars="values", cmap=colours, clim=span.limits, nan_color=theme.GHOST, **finish
        )
        if shape.motion is not None and look.get("undeformed", len(self.curves.rest) <= _MOST_GHOST_ELEMENTS):
            ghost = polylines(self.curves.rest[:, [0, -1]])
            stage.add("undeformed", ghost, color=theme.GHOST, line_width=1, lighting=False)
        title, note = look.get("title"), shape.note(span.scale)
        stage.head(shape.title if title is None else title, note if turn is None else note.partition(",")[0])
        if self.legend:
            self._legend(actor, shape.field.label)

    def _legend(self, actor: Any, label: str) -> None:
        """PyVista shares a bar and its range among meshes by title, so each picture's bar has a key of its own."""
        stage, plotter = self.stage, self.stage.plotter
        key = f"colours {plotter.renderers.active_index}{stage.suffix}"
        if key in plotter.scalar_bars:
            plotter.remove_scalar_bar(key, render=False)
        size, (width, height) = round(0.75 * stage.font_size), stage.pixels
        bar = plotter.add_scalar_bar(
            key,
            mapper=actor.mapper,
            vertical=True,
            position_x=1 - 7.5 * size / width,
            position_y=0.45 - 5 * size / height,
            width=3 * size / width,
            height=0.55,
            fmt="{:.3g}",
            color=theme.INK,
            label_font_size=size,
            unconstrained_font_size=True,
            render=False,
        )
        bar.SetTitle("")
        bar.GetLabelTextProperty().SetFontFamily(VTK_FONT_FILE)
        bar.GetLabelTextProperty().SetFontFile(FONT)
        stage.write("quantity", label.replace("_", " "), 1, 0.6, grow=0.85)
