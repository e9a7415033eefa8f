"""The plotter that a picture is drawn on, and what becomes of it."""

import itertools
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista as pv
from PIL import Image
from vtkmodules.vtkRenderingCore import vtkWindowToImageFilter

from fe_io.errors import FileError
from fe_io.store.files import replacing
from fe_viz import theme
from fe_viz.camera import Camera
from fe_viz.curves import Floats, extent
from fe_viz.opengl import has_screen, require_opengl
from fe_viz.options import Output

STILLS = (".png", ".jpg", ".jpeg", ".html")
# A key light from the upper left, so that the faces of a section differ, and a fill light from the viewer.
_LIGHTS = (((-0.7, 0.8, 0.8), 0.75), ((0.2, 0.0, 1.0), 0.4))
FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))


def literal(text: str) -> str:
    """`text` without the marks that VTK reads as a formula or as columns."""
    return text.replace("$", r"\$").replace("|", "¦")


@dataclass(frozen=True, eq=False)
class Stage:
    """One picture in the plotter's active view. Its actors' names end in `suffix`, to leave other pictures' alone."""

    plotter: Any
    suffix: str = ""

    @property
    def pixels(self) -> tuple[float, float]:
        left, bottom, right, top = self.plotter.renderer.GetViewport()
        width, height = self.plotter.window_size
        return width * (right - left), height * (top - bottom)

    @property
    def font_size(self) -> int:
        return int(np.clip(max(self.pixels[0] / 55, 0.65 * self.pixels[0] ** 0.5), 10, 60))

    def add(self, name: str, mesh: Any, **options: Any) -> Any:
        """Add a mesh, in place of this picture's earlier one of that name."""
        options = {"show_scalar_bar": False, "reset_camera": False, "render": False} | options
        return self.plotter.add_mesh(mesh, name=name + self.suffix, **options)

    def write(self, name: str, text: str, x: float, line: float, *, colour: str = theme.INK, grow: float = 1) -> None:
        """Write text `line` lines from the top, from the left edge if x is 0 or up to the right edge if it is 1."""
        (width, height), size = self.pixels, self.font_size
        place = (abs(x - size / width), 1 - size * (0.7 + 1.5 * line) / height)
        actor = self.plotter.add_text(
            literal(text),
            position=place,
            color=colour,
            viewport=True,
            name=name + self.suffix,
            font_file=FONT,
            render=False,
        )
        actor.prop.font_size = round(size * grow)
        actor.prop.justification_vertical = "top"
        actor.prop.justification_horizontal = "right" if x else "left"

    def head(self, title: str, note: str = "") -> None:
        self.write("title", title, 0, 0, grow=1.3)
        self.write("note", note, 0, 1.2, colour=theme.MUTED, grow=0.85)

    def aim(self, camera: Camera, points: Floats, *, right: float = 0.0, bottom: float = 0.0) -> None:
        """Fill the view with `points`, below the title and clear of the given shares at the right and the bottom."""
        seen = camera.project(points.reshape(-1, 3))
        low, high, size = seen.min(axis=0), seen.max(axis=0), extent(points)
        width, height = self.pixels
        top = min(0.3, 3 * self.font_size / height)
        room = np.array([(0.88 - right) * width / height, 0.88 - top - bottom])
        tall = float(np.max((high - low + 0.02 * size)[:2] / room))
        centre = ((low + high) / 2 + tall / 2 * np.array([right * width / height, top - bottom, 0])) @ camera.axes
        self.plotter.camera_position = [centre + 3 * size * camera.axes[2], centre, camera.axes[1]]
        self.plotter.camera.enable_parallel_projection()
        self.plotter.camera.parallel_scale = tall / 2
        self.plotter.camera.view_angle = np.degrees(2 * np.arctan(tall / (6 * size)))
        self.plotter.renderer.reset_camera_clipping_range()
        if not camera.flat:
            self.plotter.add_axes(color=theme.MUTED, viewport=(0, 0, 0.14 * height / width, 0.14))

    def image(self) -> Image.Image:
        """The whole window. Unlike `Plotter.screenshot`, this works before an on-screen plotter is shown."""
        self.plotter.renderer.reset_camera_clipping_range()
        self.plotter.render_window.Render()
        grabber = vtkWindowToImageFilter()
        grabber.SetInput(self.plotter.render_window)
        grabber.ReadFrontBufferOff()
        grabber.ShouldRerenderOff()
        grabber.Update()
        width, height, _ = grabber.GetOutput().GetDimensions()
        pixels = pv.convert_array(grabber.GetOutput().GetPointData().GetScalars())
        return Image.fromarray(np.reshape(pixels, (height, width, 3))[::-1])


def stage_in(plotter: Any) -> Stage:
    suffixes = itertools.chain([""], (f" {number}" for number in itertools.count(2)))
    return Stage(plotter, next(suffix for suffix in suffixes if f"title{suffix}" not in plotter.renderer.actors))


def target(options: Output, suffixes: tuple[str, ...] = STILLS) -> Path | None:
    """The file to save, if one of a kind that can be made is asked for."""
    if (save := options.get("save")) is None:
        return None
    path = Path(save)
    if path.suffix.lower() not in suffixes:
        raise FileError(f"Cannot save this picture as {path.name}. End the name with one of: {', '.join(suffixes)}.")
    if path.suffix.lower() == ".html" and not find_spec("trame_vtk"):
        raise FileError('An interactive .html picture needs an extra: pip install "fe-plugin[html]". Or save a .png.')
    return path


def wants_window(options: Output) -> bool:
    show = options.get("show")
    return options.get("plotter") is None and options.get("save") is None if show is None else show


@contextmanager
def staged(
    options: Output, *, shape: tuple[int, int] = (1, 1), size: tuple[int, int] = (1200, 800), saves: bool = True
) -> Iterator[Stage]:
    """Draw inside the block; then the picture is saved and shown as asked. A user's plotter is never closed here."""
    path, show, plotter = target(options) if saves else None, wants_window(options), options.get("plotter")
    own = plotter is None
    if not own and options.get("size"):
        raise FileError("Give `size` or `plotter`, not both: a plotter has its own window_size.")
    if own or show or options.get("save"):
        require_opengl()
    if plotter is None:
        plotter = _new_plotter(options, shape, options.get("size") or size)
    try:
        yield stage_in(plotter)
        if path:
            _save(Stage(plotter), path)
        if show:
            plotter.show()
    except BaseException:
        if own:
            plotter.close()
        raise
    if own and options.get("save") and options.get("show") is None:
        plotter.close()


def _new_plotter(options: Output, shape: tuple[int, int], size: tuple[int, int]) -> Any:
    if len(size) != 2 or not all(isinstance(pixels, int) and 50 <= pixels <= 16384 for pixels in size):
        raise FileError(f"`size` is {size!r}. Give a width and a height of 50 to 16384 pixels.")
    show = wants_window(options)
    if show and not (has_screen() or pv.OFF_SCREEN or "ipykernel" in sys.modules):
        raise FileError(
            "There is no screen to open a window on. Save the picture instead: "
            '--save picture.png on the command line, or save="picture.png" in Python.'
        )
    hidden = not has_screen() or (not show and options.get("save") is not None)
    with _window_class(require_opengl()):
        plotter: Any = pv.Plotter(
            shape=shape, window_size=list(size), border=False, lighting="none", off_screen=hidden or None
        )
    plotter.set_background("white")
    for position, intensity in _LIGHTS:
        plotter.add_light(pv.Light(position=position, light_type="camera light", intensity=intensity))
    return plotter


@contextmanager
def _window_class(name: str) -> Iterator[None]:
    """Left to search for a window class, VTK prints a warning for each that fails."""
    key = "VTK_DEFAULT_OPENGL_WINDOW"
    if has_screen() or key in os.environ:
        yield
        return
    os.environ[key] = name
    try:
        yield
    finally:
        del os.environ[key]


def _save(stage: Stage, path: Path) -> None:
    with replacing(path) as scratch:
        if path.suffix.lower() == ".html":
            from fe_viz.scenes.webpage import webpage

            scratch.write_text(webpage(stage.plotter), encoding="utf-8")
        else:
            stage.image().save(scratch, quality=92)
