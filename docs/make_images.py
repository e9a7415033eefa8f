"""Remakes the pictures of the footbridge and the tutorial: python docs/make_images.py

Needs OpenGL, the gmsh package, and ParaView's pvpython on the PATH. On a server, run it under xvfb-run.
"""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pyvista as pv
from matplotlib.font_manager import findfont
from PIL import Image

import fe_plugin as fe

DOCS = Path(__file__).resolve().parent
SIZE = (900, 600)
INK, FONT = "#1f2937", str(findfont("DejaVu Sans"))
PANELS = {(0, 0): 2, (1, 0): 1, (1, 1): 4, (1, 2): 6}
PARAVIEW_STEPS = """
from paraview.simple import *

series = OpenDataFile("results/bump.pvd")
series.UpdatePipeline()
view = GetActiveViewOrCreate("RenderView")
view.ViewTime = min(series.TimestepValues, key=lambda time: abs(time - 0.1))
shown = Show(WarpByVector(series, ScaleFactor=100))
ColorBy(shown, ("CELLS", "stress"))
shown.RenderLinesAsTubes, shown.LineWidth = 1, 10
shown.RescaleTransferFunctionToDataRange(False, True)
shown.SetScalarBarVisibility(view, True)
view.ViewSize = [900, 600]
Render()
view.CameraPosition, view.CameraFocalPoint, view.CameraViewUp = [15.5, -1, 6], [3.4, 2.2, 1.5], [0, 0, 1]
SaveScreenshot("tutorial-paraview.png", view)
"""


def _clear_captions(plotter: pv.Plotter) -> None:
    plotter.hide_axes()
    for actor in list(plotter.renderer.actors.values()):
        if actor.IsA("vtkActor2D"):
            actor.SetVisibility(False)


def footbridge(folder: Path) -> None:
    modes = fe.run(DOCS.parent / "sample_meshes" / "footbridge" / "footbridge.toml")["modes"]
    plotter = pv.Plotter(
        shape=(2, 3),
        groups=[(0, slice(None))],
        row_weights=[2, 1],
        window_size=[3200, 1640],
        border=False,
        off_screen=True,
    )
    for place, mode in PANELS.items():
        plotter.subplot(*place)
        scale = 1.1 / np.linalg.norm(modes.shapes[mode - 1, :, :3], axis=1).max()
        fe.plot(modes, mode=mode, style="sections", scale=scale, undeformed=place == (0, 0), plotter=plotter)
        _clear_captions(plotter)
        caption = f"Mode {mode}: {modes.frequency_hz[mode - 1]:.2f} Hz"
        if place == (0, 0):
            plotter.add_text(caption, position=(0.03, 0.3), viewport=True, font_size=30, color=INK, font_file=FONT)
            plotter.camera_position = [(34, -24, 11.5), (17.3, 0, 0.1), (0, 0, 1)]
            plotter.camera.view_angle = 18
        else:
            plotter.add_text(caption, position=(0.09, 0.12), viewport=True, font_size=22, color=INK, font_file=FONT)
            plotter.camera_position = [(45, -24, 17), (17.3, 0, -0.3), (0, 0, 1)]
            plotter.camera.view_angle = 22
        plotter.camera.parallel_projection = False
        plotter.reset_camera_clipping_range()
    Image.fromarray(plotter.screenshot()).reduce(2).save(folder / "footbridge.png")
    plotter.close()


def tutorial(folder: Path) -> None:
    text = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"`(platform\.\w+)`:\n\n```(?:c|toml)\n(.*?)```", text, re.DOTALL):
        (folder / name).write_text(content, encoding="utf-8")
    subprocess.run(["gmsh", "-1", "-v", "2", "platform.geo"], cwd=folder, check=True)
    results = fe.run(folder / "platform.toml", out=folder / "results")
    fe.plot_model(results["modes"], size=SIZE, save=folder / "tutorial-model.png")
    fe.plot(results["modes"], size=SIZE, save=folder / "tutorial-mode.png")
    fe.chart(results["bump"], save=folder / "tutorial-history.png")
    (folder / "steps.py").write_text(PARAVIEW_STEPS, encoding="utf-8")
    subprocess.run(["pvpython", "steps.py"], cwd=folder, check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        footbridge(Path(scratch))
        tutorial(Path(scratch))
        for path in Path(scratch).glob("*.png"):
            with Image.open(path) as picture:
                small = picture.convert("RGB")
            if path.stat().st_size > 190_000:
                small = small.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
            small.save(DOCS / "images" / path.name, optimize=True)


if __name__ == "__main__":
    main()
