"""Results and the plugin in a real ParaView, against the command line and closed forms."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import fe_plugin as fe
from fe_viz.paraview import PLUGIN, STARTUP

ROOT = Path(__file__).parents[2]
PVPYTHON = shutil.which("pvpython")
pytestmark = pytest.mark.skipif(PVPYTHON is None, reason="ParaView's pvpython is not on PATH")

CASE = """
mesh = "portal.vtu"
materials.steel = { E = 210e9, nu = 0.3, density = 7850 }
sections.post = { shape = "box", height = 0.2, width = 0.15, thickness = 0.008 }
members = [{ on = "all", type = "beam", section = "post", material = "steel" }]
supports = [{ on = { z = 0 }, fix = "all" }]
loads.gust = { on = { at = [0, 0, 3] }, force = [5e3, 0, 0], history = { file = "pulse.csv" } }
loads.weight = { gravity = [0, 0, -9.81] }
output.stations = 3
[analyses]
modes = { type = "modal", modes = 3, animate = [1] }
response = { type = "transient", loads = "gust", dt = 0.005, duration = 0.05 }
dead = { type = "static", loads = "weight" }
sweep_up = { type = "harmonic", loads = "gust", frequencies = [5, 14], damping = { loss_factor = 0.2 } }
noise = { type = "random", loads = "gust", modes = 4, psd = [[1, 1], [60, 1]], damping = { ratio = 0.02 } }
buckle = { type = "buckling", loads = "weight", modes = 2 }
damped = { type = "complex_modal", modes = 2, damping = { ratio = 0.03 } }
reduced = { type = "reduction", keep = { count = 4 } }
[analyses.quake]
type = "spectrum"
modes = 4
spectrum = { frequency = [1, 100], acceleration = [5, 5] }
directions = { x = 1 }
damping = { ratio = 0.05 }
"""
ANALYSES = ["modes", "response", "dead", "sweep_up", "noise", "buckle", "damped", "reduced", "quake"]


def command(folder, *arguments):
    run = subprocess.run([sys.executable, "-m", "fe_plugin", *arguments], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()


def in_paraview(folder, *arguments, screen=(), path=os.defpath):
    """No variable tells the plugin where the solver is."""
    (folder / "temporary").mkdir(exist_ok=True)
    variables = {"PATH": path, "HOME": str(folder), "TMPDIR": str(folder / "temporary")}
    run = subprocess.run(
        [*screen, PVPYTHON, "--dr", *map(str, arguments)], cwd=folder, env=variables, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout + run.stderr


@pytest.fixture
def screen():
    """ParaView connects twice, and aborts if the server is resetting in between."""
    if not (xvfb := shutil.which("xvfb-run")):
        pytest.skip("xvfb-run is not on PATH")
    return xvfb, "-a", "-s", "-screen 0 1280x1024x24 -noreset"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a case & 'ü'")
    corners = np.array([[0, 0, 0], [0, 0, 3], [4, 0, 3], [4, 0, 0]], float)
    points = np.column_stack([np.interp(np.arange(25) / 8, range(4), axis) for axis in corners.T])
    mesh = pv.lines_from_points(points).cast_to_unstructured_grid()
    mesh.save(folder / "portal.vtu")
    mesh.translate([9, 0, 0]).merge(mesh).save(folder / "twin.vtu")
    tagged = mesh.fe.with_members(section={"shape": "circle", "diameter": 0.1}, material={"E": 7e10, "density": 2700})
    tagged.fe.with_supports({"z": 0}).fe.with_masses({"at": [0, 0, 3]}, mass=50).save(folder / "tagged.vtu")
    (folder / "pulse.csv").write_text("0,0\n0.02,1\n0.04,0\n")
    (folder / "portal.toml").write_text(CASE)
    command(folder, "run", "portal.toml", "-o", "results")
    command(folder, "modal", "tagged.vtu", "-n", "3", "-o", "tagged")
    return folder


@pytest.fixture(scope="module")
def stored(folder):
    return fe.open_results(folder / "results")


@pytest.fixture(scope="module")
def plain(folder):
    in_paraview(folder, ROOT / "tests/support/in_paraview.py", "plain")
    return json.loads((folder / "seen.json").read_text())


@pytest.fixture(scope="module")
def seen(folder):
    in_paraview(folder, ROOT / "tests/support/in_paraview.py", "plugin", command(folder, "paraview", "--plugin-path"))
    return json.loads((folder / "seen.json").read_text())


def same(actual, expected):
    assert_allclose(actual, expected, rtol=0, atol=1e-8 * np.abs(expected).max())


@pytest.fixture(scope="module")
def rest(folder):
    return np.array(pv.read(folder / "results/model.vtu").points)


def test_every_file_opens_with_no_plugin(plain):
    files = {f"{name}{end}.pvd" for name in ANALYSES for end in ("", "_members")}
    assert files | {"model.vtu", "response_envelope.vtu", "modes_cycle_1.pvd"} <= plain.keys()
    assert all(scene["last"]["points"] for name, scene in plain.items() if "." in name)
    assert {name: scene["messages"] for name, scene in plain.items() if scene["messages"]} == {}


@pytest.mark.parametrize("name", ANALYSES)
def test_paraview_reads_the_stored_times_and_values(plain, stored, name):
    array = "displacement_real" if name in ("sweep_up", "damped") else "displacement"
    assert_array_equal(plain[f"{name}.pvd"]["times"], stored[name].steps)
    assert_array_equal(plain[f"{name}.pvd"]["last"][array], stored[name][array][-1])


@pytest.mark.parametrize("scene", ["warp", "animate"])
def test_paraviews_own_filters_move_a_mode(plain, stored, rest, scene):
    assert_allclose(plain[scene]["points"], rest + stored["modes"]["displacement"][1], atol=1e-6)


def test_the_reader_opens_the_first_analysis(seen, stored):
    scene = seen["open"]
    assert (scene["analyses"], scene["times"], scene["runs"], scene["messages"]) == (ANALYSES, [1, 2, 3], 1, "")
    same(scene["step"]["frequency_hz"], stored["modes"].frequency_hz[1:2])
    same(scene["step"]["displacement"], stored["modes"]["displacement"][1])


def test_the_reader_gives_a_transient_with_its_parts(seen, stored, plain):
    scene = seen["transient"]
    assert (scene["times"], scene["runs"]) == (stored["response"].steps.tolist(), 1)
    same(scene["step"]["My"], stored["response"]["My"][7])
    same(scene["Envelope"]["displacement_max"], plain["response_envelope.vtu"]["last"]["displacement_max"])
    assert len(scene["Stations"]["points"]) == 24 * 4


def test_nothing_is_solved_again_without_a_change(seen, stored):
    assert [seen[name]["runs"] for name in ("no change", "animate", "no envelope", "unused")] == [0] * 4
    same([step["frequency_hz"][0] for step in seen["no change"]["steps"]], stored["modes"].frequency_hz)


def test_a_changed_record_mesh_or_case_is_solved_once(seen, stored):
    assert [seen[name]["runs"] for name in ("new record", "new mesh", "bad case", "mended case")] == [1] * 4
    same(seen["new record"]["displacement"], 2 * stored["response"]["displacement"][7])
    assert len(seen["new mesh"]["points"]) == 50
    # Two separate frames have each frequency twice, and four times the density halves it.
    same(seen["mended case"]["frequency_hz"], stored["modes"].frequency_hz[:1] / 2)


@pytest.mark.parametrize(
    ("scene", "words"),
    [
        ("bad case", "densty.*Did you mean .?density"),
        ("no envelope", '"modes" has no envelope'),
        ("no solver", "no-such-python is not a program"),
        ("no such mode", "Mode is 9.*from 1 to 3"),
        ("no arrays", "Material is Arrays, and the input has no cell array E"),
        ("blocks", "Merge Blocks"),
        ("no displacement", "no point array displacement"),
    ],
)
def test_an_error_is_shown_and_leaves_no_stale_output(seen, scene, words):
    assert re.search(f"fe-plugin error: .*{words}", seen[scene]["messages"], re.DOTALL)
    assert "Traceback" not in seen[scene]["messages"]
    assert seen[scene]["points"] == []


def test_warnings_are_shown(seen):
    assert re.search("fe-plugin warning: .*coarse", seen["coarse"]["messages"])
    assert "Density is not used, because Material is Arrays" in seen["unused"]["messages"]


def test_the_modal_filter_agrees_with_the_command_line(seen, folder):
    expected, scene = fe.open_results(folder / "tagged")["modal"], seen["arrays"]
    assert (scene["times"], scene["runs"]) == ([1, 2, 3], 1)
    same([step["frequency_hz"][0] for step in scene["steps"]], expected.frequency_hz)
    same([step["displacement"] for step in scene["steps"]], expected["displacement"])


def test_the_panel_describes_a_cantilever(seen):
    exact = 4.694091133**2 / (2 * np.pi * 2**2) * (0.05 / 4) * np.sqrt(210e9 / 7850)
    assert (seen["panel"]["runs"], seen["panel"]["mode"]) == (1, [2])
    assert_allclose(seen["panel"]["frequency_hz"], exact, rtol=1e-6)


def test_an_animated_mode_swings_by_8_per_cent_of_the_size(seen, stored, rest):
    scene, shape = seen["animate"], stored["modes"]["displacement"][1]
    scale = 0.08 * 5 / np.linalg.norm(shape, axis=1).max()
    assert_allclose(scene["times"], np.arange(24) / 24)
    same([step["points"] for step in scene["cycle"]], [rest + scale * shape, rest, rest - scale * shape])
    same(scene["factor"]["points"], rest + 3 * shape)


def test_a_complex_shape_keeps_its_phase(seen, stored, rest):
    scene = seen["complex"]
    same(scene["points"] - rest, -scene["scale"][0] * stored["sweep_up"]["displacement_imag"][1])


def test_temporary_files_are_removed(seen, folder):
    assert 1 <= len(seen["folders"]) <= 4
    assert list((folder / "temporary").glob("fe-plugin-*")) == []


def test_the_manuals_script_saves_a_picture(tmp_path, screen):
    blocks = re.findall(r'```python title="pvpython"\n(.*?)```', (ROOT / "docs/paraview.md").read_text(), re.DOTALL)
    (tmp_path / "script.py").write_text("\n".join(blocks))
    command(tmp_path, "demo", "footbridge")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    said = in_paraview(tmp_path, "script.py", screen=screen, path=path)
    assert "error" not in said.lower()
    assert f"{fe.open_results(tmp_path / 'footbridge_results')['modes'].frequency_hz[0]:.4f} Hz" in said
    pixels = np.asarray(Image.open(tmp_path / "mode.png").convert("RGB"), int)
    assert (np.ptp(pixels, axis=2) > 60).mean() > 0.01


def test_the_startup_script_loads_the_plugin_and_shows_a_case(folder, tmp_path, screen):
    (tmp_path / "case.toml").write_text(f"mesh = {json.dumps(str(folder / 'tagged.vtu'))}\nanalyses.m.type = 'modal'")
    given = {"FE_PLUGIN_FILE": str(PLUGIN), "FE_PLUGIN_OPEN": "case.toml", "FE_PLUGIN_PYTHON": sys.executable}
    (tmp_path / "script.py").write_text(
        f"import os, runpy; os.environ.update({given!r}); runpy.run_path({str(STARTUP)!r})\n"
        "from paraview import simple; print(simple.GetDisplayProperties().ColorArrayName, simple.GetTimeKeeper().Time)"
    )
    assert "['POINTS', 'displacement'] 1.0" in in_paraview(tmp_path, "script.py", screen=screen)
