"""`mesh.fe`, against closed forms and against the same model built from tables."""

import subprocess
import sys

import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal

import fe_plugin as fe
from support.pictured import need_opengl

E, DENSITY, LENGTH, DIAMETER = 210e9, 7850, 2.0, 0.05
AREA, INERTIA = np.pi * DIAMETER**2 / 4, np.pi * DIAMETER**4 / 64
STEEL, ROD = {"E": E, "density": DENSITY}, {"shape": "circle", "diameter": DIAMETER}
FIRST_HZ = 1.875104069**2 / (2 * np.pi * LENGTH**2) * np.sqrt(E * INERTIA / (DENSITY * AREA))
TIP = {"at": [0, 0, LENGTH]}
PUSH = {"push": {"on": TIP, "force": [100, 0, -100]}}


@pytest.fixture
def line():
    return pv.Line((0, 0, 0), (0, 0, LENGTH), resolution=32)


@pytest.fixture
def post(line):
    return line.fe.with_members(section=ROD, material=STEEL).fe.with_supports({"z": 0})


def test_the_accessor_loads_only_when_it_is_used(post, tmp_path):
    post.save(tmp_path / "tower.vtu")
    script = """
import sys, pyvista as pv
mesh = pv.read("tower.vtu")
assert not hasattr(mesh, "other") and pv.Sphere().n_cells
assert not [name for name in sys.modules if name.startswith(("fe_plugin", "fe_io", "fe_viz"))]
print(mesh.fe.modal(modes=6).frequency_hz[0])
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert_allclose(float(run.stdout), FIRST_HZ, rtol=1e-7)


def test_tagging_leaves_the_mesh_alone_and_edits_are_seen(line, post):
    assert "E" not in line.array_names
    post.fe.modal(1)
    post.cell_data["E"] *= 4
    assert_allclose(post.fe.modal(1).frequency_hz, 2 * FIRST_HZ, rtol=1e-7)


def test_a_static_load_and_a_probe(post):
    result = post.fe.static(loads=PUSH, probes={"tip": {"on": TIP}})
    assert_allclose(result.probes["tip"][0], 100 * LENGTH**3 / (3 * E * INERTIA), rtol=1e-9)


def test_stress_of_a_tagged_round_section(post):
    result = post.fe.static(loads={"skew": {"on": TIP, "force": [60, 80, 0]}})
    assert_allclose(result.stress.max(), 100 * LENGTH * DIAMETER / 2 / INERTIA, rtol=1e-9)


DAMPED = {"damping": {"ratio": 0.05}, "modes": 2}
FLAT = {"frequency": [1, 100], "acceleration": [5, 5]}


@pytest.mark.parametrize(
    ("kind", "loaded", "keys"),
    [
        ("static", True, {}),
        ("modal", False, {"modes": 2}),
        ("modal", True, {"modes": 2, "prestress": "push"}),
        ("transient", True, {"dt": 0.001, "duration": 0.01}),
        ("transient", True, {"dt": 0.001, "duration": 0.01, "initial": {"loads": ["push"]}}),
        ("harmonic", True, {"frequencies": [5, 9]}),
        ("spectrum", False, {"spectrum": FLAT, "directions": {"x": 1}, **DAMPED}),
        ("random", True, {"psd": [[1, 1], [20, 1]], **DAMPED}),
        ("buckling", True, {"modes": 1}),
        ("complex_modal", False, DAMPED),
        ("reduction", False, {"keep": {"on": TIP}}),
    ],
)
@pytest.mark.filterwarnings("ignore::fe_plugin.ModelWarning")
def test_every_analysis_is_that_of_the_model(line, post, kind, loaded, keys):
    model = fe.Model(line, plane="xz").members("all", type="beam", section=ROD, material=STEEL)
    model = model.supports({"z": 0}, fix="all").masses(TIP, mass=3)
    expected = getattr(fe, kind)(model.loads("push", **PUSH["push"]) if loaded else model, **keys).displacement
    actual = getattr(post.fe.with_masses(TIP, mass=3).fe, kind)(plane="xz", loads=PUSH if loaded else None, **keys)
    assert_allclose(actual.displacement, expected, atol=1e-8 * np.abs(expected).max())


def test_groups_and_masks_survive_a_file(line, tmp_path):
    mesh = line.fe.with_line_group("shaft", np.array([True])).fe.with_node_group("foot", line.points[:, 2] == 0)
    mesh.save(tmp_path / "post.vtu")
    again = pv.read(tmp_path / "post.vtu")
    model = again.fe.model().members("shaft", type="beam", section=ROD, material=STEEL).supports("foot", fix="all")
    assert again.fe.groups == ("foot", "shaft")
    assert_allclose(fe.modal(model, 1).frequency_hz, FIRST_HZ, rtol=1e-7)


def test_later_tags_amend_earlier_ones(post):
    upper = {"box": [[0, 0, 1], [0, 0, 2]]}
    mesh = post.fe.with_members(upper, material={"E": 1e9, "G": 3e8, "density": 0}, z_axis=[1, 0, 0])
    mesh = mesh.fe.with_supports(TIP, fix="ux").fe.with_supports(TIP, fix=["rz"])
    assert_allclose(mesh["G"], np.repeat([E / 2.6, 3e8], 16))
    assert_array_equal(mesh["z_axis"][[0, -1]], [[0, 0, 0], [1, 0, 0]])
    assert_array_equal(mesh["fix"][[0, -1]], [[1] * 6, [1, 0, 0, 0, 0, 1]])
    assert_array_equal(post.fe.with_members(upper, type="truss")["J"] == 0, np.arange(32) >= 16)


def test_a_mass_on_every_node_of_a_curve_warns_of_the_total(post):
    with pytest.warns(fe.ModelWarning, match="66 in all"):
        post.fe.with_masses("all", mass=2)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda mesh: mesh.fe.modal(mode=3), "no key 'mode'.*modes"),
        (lambda mesh: mesh.fe.modal(loads=PUSH), "does not use this load"),
        (lambda mesh: mesh.fe.static(loads=["push"]), "a table for each name"),
        (lambda mesh: mesh.fe.static(loads={"push": {"on": TIP, "forse": [1, 0, 0]}}), "loads.push.*force"),
        (lambda mesh: mesh.fe.with_members(type="timoshenko"), r"mesh.fe.model\(\)"),
        (lambda mesh: mesh.fe.with_members(type="beam", section={"A": 1}), "a beam needs"),
        (lambda mesh: mesh.fe.with_members(material={"E": {"array": "E"}, "density": 1}), "give numbers"),
        (lambda mesh: mesh.fe.with_members(material={"E": -1, "density": 1}), "E"),
        (lambda mesh: mesh.fe.with_supports(np.array([True])), "one value for each point"),
        (lambda mesh: mesh.fe.with_supports("base"), "no group"),
        (lambda mesh: mesh.fe.with_masses(TIP, mass=[1, 2, 3]), "one number"),
        (lambda mesh: pv.Line().fe.modal(), "does not carry its own data"),
        (lambda mesh: pv.MultiBlock([mesh]).fe.modal(), "combine"),
        (lambda mesh: pv.ImageData().fe.with_supports("all"), "not a line mesh"),
    ],
)
def test_bad_input_is_named(post, call, words):
    with pytest.raises(fe.InputError, match=words):
        call(post)


def test_plots_go_to_the_users_plotter(post):
    need_opengl()
    plotter = pv.Plotter(off_screen=True, shape=(1, 2))
    post.fe.plot(plotter=plotter, plane="xz")
    plotter.subplot(0, 1)
    post.fe.plot(post.fe.modal(1, plane="xz"), plotter=plotter, scale=1.0, style="lines")
    grid = post.fe.plot_modes(2, plane="xz", plotter=pv.Plotter(off_screen=True, shape=(1, 2)))
    tip = 2 / np.sqrt(DENSITY * AREA * LENGTH)
    assert_allclose(plotter.renderers[1].bounds[1], tip, rtol=1e-3)
    assert all(view.bounds[5] >= 0.99 * LENGTH for view in (plotter.renderers[0], *grid.renderers))
    plotter.close()
    grid.close()
