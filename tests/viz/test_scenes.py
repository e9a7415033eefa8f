"""What each 3D picture draws."""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose
from PIL import Image, ImageSequence

from fe_io.store import write_outcome
from fe_plugin import plots as fe
from fe_plugin.core.errors import InputError
from support import pictured
from support.browser import opened
from support.pictured import LOAD, SPAN

pytestmark = pytest.mark.filterwarnings("error::pyvista.PyVistaDeprecationWarning")


@pytest.fixture
def plotter():
    pictured.need_opengl()
    plotter = pv.Plotter(off_screen=True, window_size=(400, 300))
    yield plotter
    pv.close_all()


def drawn(plotter, name):
    mapper = plotter.actors[name].mapper
    mapper.Update()
    assert mapper.dataset.n_points
    return mapper.dataset


def coloured(image):
    """Where a picture has a strong colour."""
    return np.ptp(np.asarray(image.convert("RGB"), dtype=int), axis=2) > 60


def test_a_mode_is_a_sine_with_its_frequency(plotter):
    assert fe.plot(pictured.modes(), mode=2, scale=0.5, style="lines", plotter=plotter) is plotter
    x, _, z = drawn(plotter, "shape").points.T
    # Cubics on four elements a half wave miss a sine by (π/4)⁴/384 of its height.
    assert_allclose(z, 0.5 * np.sin(2 * np.pi * x / SPAN), atol=0.5e-3)
    assert_allclose(drawn(plotter, "shape")["values"], 2 * np.abs(z), atol=1e-12)
    assert plotter.actors["title"].input == "Mode 2: 50 Hz"


def test_two_pictures_share_a_plotter_but_not_a_colour_range(plotter):
    fe.plot(pictured.modes(), plotter=plotter)
    fe.plot(pictured.static(), scalars="My", plotter=plotter)
    assert plotter.actors["shape"].mapper.scalar_range == pytest.approx((0, 1))
    assert plotter.actors["shape 2"].mapper.scalar_range == pytest.approx((-LOAD * SPAN**2 / 8, 0))


def test_a_grid_has_one_mode_in_each_view(plotter):
    grid = fe.plot_modes(pictured.modes(), [1, 3, 4], show=False, size=(400, 300))
    titles = [renderer.actors["title"].input for renderer in grid.renderers if "title" in renderer.actors]
    assert titles == ["Mode 1: 12.5 Hz", "Mode 3: 112.5 Hz", "Mode 4: 200 Hz"]
    with pytest.raises(InputError, match="shape="):
        fe.plot_modes(pictured.modes(), plotter=plotter)


def test_the_slider_steps_through_time_at_one_scale(plotter):
    fe.plot(pictured.transient(), slider=True, style="lines", plotter=plotter)
    lowest = drawn(plotter, "shape").bounds.z_min
    (slider,) = getattr(plotter, "widgets", plotter).slider_widgets
    slider.GetRepresentation().SetValue(3.2)
    slider.InvokeEvent("InteractionEvent")
    assert plotter.actors["title"].input == "shake: t = 0.75"
    assert drawn(plotter, "shape").bounds.z_max == pytest.approx(-lowest / 2)


def test_the_model_has_each_symbol_in_its_place(plotter):
    fe.plot_model(pictured.portal(), local_axes=True, plotter=plotter)
    places = {"fixed": (0, 0, 0), "pinned": (4, 0, 0), "spring support": (4, 0, 3), "masses": (4, 0, 3)}
    for name, place in (places | {"releases": (4, 0, 3)}).items():
        assert_allclose(drawn(plotter, name).center, place, atol=0.2)
    gust, snow = drawn(plotter, "force:gust $a$|").bounds, drawn(plotter, "line_load:snow").bounds
    assert (gust.x_max, snow.z_min) == pytest.approx((0, 3), abs=1e-6)
    assert gust.x_min < -0.3
    assert snow.x_max - snow.x_min > 3.7
    assert drawn(plotter, "local z").bounds.z_max > 3.3


def test_a_sagging_moment_hangs_below_the_beam(plotter):
    fe.plot_diagram(pictured.static(), "My", scale=0.1, plotter=plotter)
    x, _, z = drawn(plotter, "My outline").points.T
    assert_allclose(z, -0.1 * LOAD * x * (SPAN - x) / 2, atol=1e-12)
    assert plotter.actors["note"].input == "My from -6 to 0"


def test_an_envelope_diagram_has_both_sides(plotter):
    fe.plot_diagram(pictured.transient(), "My", envelope=True, scale=1, plotter=plotter)
    assert (drawn(plotter, "My min").bounds.z_min, drawn(plotter, "My max").bounds.z_max) == (-6, 12)


@pytest.mark.parametrize("style", ["lines", "tubes", "sections"])
def test_a_png_of_a_stored_result_shows_all_of_it(plotter, tmp_path, style):
    fe.plot(pictured.modes(), style=style, save=tmp_path / "a.png", size=(400, 300))
    ink = coloured(Image.open(tmp_path / "a.png"))
    assert ink.shape == (300, 400)
    assert ink[:, :300].any(axis=0).sum() > 200
    assert not ink[[0, -1]].any()
    assert not ink[:, [0, -1]].any()


def test_a_gif_swings_both_ways(plotter, tmp_path):
    write_outcome(tmp_path, pictured.modes())
    fe.animate(tmp_path / "modes.pvd", frames=4, save=tmp_path / "a.gif", size=(400, 300))
    rows = [np.flatnonzero(coloured(f)[:, 175]).mean() for f in ImageSequence.Iterator(Image.open(tmp_path / "a.gif"))]
    assert rows[1] - rows[0] > 15
    assert rows[2] - rows[1] == pytest.approx(rows[1] - rows[0], abs=1.5)
    assert rows[3] == pytest.approx(rows[1], abs=1)


def test_a_gif_of_a_transient_has_its_steps(plotter, tmp_path):
    fe.plot(pictured.transient(), save=tmp_path / "a.gif", size=(300, 200))
    assert Image.open(tmp_path / "a.gif").n_frames == 5


def test_an_html_picture_works_offline(plotter, tmp_path):
    pytest.importorskip("trame_vtk")
    fe.plot(pictured.modes(), style="sections", title=pictured.SCRIPT, save=tmp_path / "a.html")
    with opened(tmp_path / "a.html") as (page, faults):
        page.wait_for_selector("canvas")
        for _ in range(100):
            if ink := coloured(Image.open(io.BytesIO(page.screenshot())))[:, :800].sum():
                break
        assert ink > 5000
        assert page.get_by_text(pictured.SCRIPT).is_visible()
        assert faults == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mode": 0}, "1 to 4"),
        ({"mode": 1, "step": 1}, "only one"),
        ({"time": 1.0}, "Use `mode`"),
        ({"scalars": "strss"}, "results are: displacement, rotation"),
        ({"scalars": "rotation.w"}, "x, y, z"),
        ({"style": "solid"}, "lines, tubes, sections"),
        ({"colour": "red"}, "no option 'colour'"),
        ({"save": "a.txt"}, r"\.png"),
        ({"envelope": True}, "no envelope"),
        ({"scale": float("nan")}, "number"),
    ],
)
def test_a_wrong_option_is_named(plotter, options, message):
    with pytest.raises(InputError, match=message):
        fe.plot(pictured.modes(), plotter=plotter, **options)


def in_process(statement, *prefix, **environment):
    script = f"from support.pictured import *\nfrom fe_plugin import plots as fe\n{statement}"
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "PYVISTA_OFF_SCREEN")
    environment = {key: value for key, value in os.environ.items() if key not in hidden} | environment
    command = [*prefix, sys.executable, "-c", script]
    return subprocess.run(command, cwd=Path(__file__).parents[1], env=environment, capture_output=True, text=True)


@pytest.mark.skipif(sys.platform != "linux", reason="hides Linux's libraries")
def test_no_opengl_is_a_message_and_not_a_crash(tmp_path):
    for library in ("libEGL.so.1", "libEGL.so", "libOSMesa.so.8", "libOSMesa.so.6", "libOSMesa.so"):
        (tmp_path / library).touch()
    done = in_process(f"fe.plot(modes(), save={str(tmp_path / 'a.png')!r})", LD_LIBRARY_PATH=str(tmp_path))
    assert done.returncode == 1
    assert "InputError: 3D pictures need OpenGL" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="hides Linux's display")
def test_no_screen_is_a_message(plotter):
    assert "InputError: There is no screen" in in_process("fe.plot(modes())").stderr


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs xvfb-run")
def test_an_animation_plays_in_a_window():
    statement = """
plotter, seen = fe.animate(transient(), show=False, size=(300, 200)), set()
def watch(_):
    seen.add(plotter.actors["title"].input)
    if len(seen) == 5:
        plotter.iren.terminate_app()
plotter.add_timer_event(10_000, 20, watch)
plotter.show()
print(len(seen))
"""
    assert in_process(statement, "xvfb-run", "-a", "timeout", "120").stdout == "5\n"
