"""Moving pictures, in a window or as a GIF."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from PIL import Image

from fe_io.errors import FileError
from fe_io.series import Outcome
from fe_io.store.files import replacing
from fe_viz.curves import Curves
from fe_viz.options import Look, require_known
from fe_viz.scenes.painter import Painter, Range
from fe_viz.scenes.stage import Stage, staged, target
from fe_viz.shape import Shape
from fe_viz.steps import choose, kind

_CYCLE_FRAMES, _HISTORY_FRAMES = 24, 200


def animate(
    outcome: Outcome,
    *,
    mode: int | None = None,
    step: int | None = None,
    time: float | None = None,
    frequency: float | None = None,
    frames: int | None = None,
    fps: float = 20,
    **look: Unpack[Look],
) -> Any:
    """Play a transient, or one cycle of a mode or harmonic response, or a static load coming on and off."""
    require_known(look, Look)
    if (frames is not None and frames < 2) or not 0 < fps <= 50:
        raise FileError("An animation needs at least 2 `frames`, and `fps` above 0 and at most 50.")
    path, curves = target(look, (".gif",)), Curves.of(outcome)
    at: dict[str, Any] = {"mode": mode, "step": step, "time": time, "frequency": frequency}
    history = kind(outcome) in ("transient", "cycle")
    if history and any(value is not None for value in at.values()):
        raise FileError(f"An animation of {outcome.name!r} plays all its steps. To see one, save a .png with plot.")
    with staged(look, size=(840, 560) if path else (1200, 800), saves=False) as stage:
        painter = Painter(stage, curves, look)
        count, draw = _history(painter, frames) if history else _cycle(painter, choose(outcome, **at), frames)
        draw(0)
        if path:
            _write_gif(stage, path, count, draw, fps)
        elif not stage.plotter.off_screen:
            stage.plotter.iren.initialize()
            stage.plotter.add_timer_event(2**31 - 1, round(1000 / fps), lambda tick: draw(tick % count))
    return stage.plotter


def _history(painter: Painter, frames: int | None) -> tuple[int, Callable[[int], None]]:
    total = len(painter.curves.outcome.series)
    steps = range(0, total, -(-total // (frames or _HISTORY_FRAMES)))

    def shape(k: int) -> Shape:
        return Shape.of(painter.curves, k, painter.look.get("scalars"))

    span = Range.over(map(shape, steps), painter.look)
    painter.set_up(span.corners)
    return len(steps), lambda index: painter.draw(shape(steps[index]), span)


def _cycle(painter: Painter, k: int, frames: int | None) -> tuple[int, Callable[[int], None]]:
    """The colours stay those of the largest deflection."""
    shape, count = Shape.of(painter.curves, k, painter.look.get("scalars")), frames or _CYCLE_FRAMES
    if shape.motion is None:
        raise FileError(f"{shape.title}: these values make no motion to animate. Save a .png instead.")
    static = kind(painter.curves.outcome) == "static"
    span = Range.over([shape], painter.look, swinging=not static)
    painter.set_up(span.corners, twist=shape.is_twist)
    turns = 2 * np.pi * np.arange(count) / count
    if static:
        turns = np.arccos((1 + np.cos(turns)) / 2)
    return count, lambda index: painter.draw(shape, span, turns[index])


def _write_gif(stage: Stage, path: Path, count: int, draw: Callable[[int], None], fps: float) -> None:
    def image(index: int) -> Image.Image:
        draw(index)
        return stage.image()

    # One palette, from a few frames, keeps the colours from flickering.
    samples = {index: image(index) for index in {0, count // 3, 2 * count // 3}}
    palette = Image.fromarray(np.vstack([np.asarray(sample) for sample in samples.values()])).quantize(
        255, Image.Quantize.MAXCOVERAGE
    )
    colours = np.array(palette.getpalette()).reshape(-1, 3)
    colours[colours.min(axis=1) >= 244] = 255
    palette.putpalette(colours.ravel().tolist())
    first, *rest = (
        (samples.get(index) or image(index)).quantize(palette=palette, dither=Image.Dither.NONE)
        for index in range(count)
    )
    with replacing(path) as scratch:
        first.save(scratch, save_all=True, append_images=rest, duration=round(1000 / fps), loop=0)
