"""The extension point, through the example's four-node panel."""

import runpy
import warnings

import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose

import fe_plugin as fe
from support.models import at
from verification.problems.trusses import PANEL_EXAMPLE

pytestmark = pytest.mark.filterwarnings("ignore::fe_plugin.ModelWarning")

EXAMPLE = runpy.run_path(str(PANEL_EXAMPLE))
Panel, rectangle = EXAMPLE["Panel"], EXAMPLE["rectangle"]

OUTER = [(0, 0), (0.24, 0), (0.24, 0.12), (0, 0.12)]
INNER = [(0.04, 0.02), (0.18, 0.03), (0.16, 0.08), (0.08, 0.08)]
QUADS = np.array([(0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7), (4, 5, 6, 7)])
PATCH = meshio.Mesh(np.pad(OUTER + INNER, [(0, 0), (0, 1)]), [("quad", QUADS)])


def patch(quads=QUADS, **settings):
    panels = Panel(quads, thickness=0.001, E=1e6, nu=0.25, density=2000)
    return fe.Model(PATCH, plane="xy", **settings).elements(panels), panels


@pytest.mark.parametrize("quads", [QUADS, QUADS[:, ::-1]], ids=["anticlockwise", "clockwise"])
def test_a_distorted_patch_takes_a_constant_strain(quads):
    model, panels = patch(quads)
    linear = PATCH.points[:, :2] @ [[1e-3, 5e-4], [5e-4, 1e-3]]
    for k, corner in enumerate(OUTER):
        moved = {"ux": linear[k, 0], "uy": linear[k, 1]}
        model = model.supports(at(*corner), fix="pinned").loads(f"corner {k}", at(*corner), displacement=moved)
    result = fe.static(model)
    assert_allclose(result.displacement[:, :2], linear, atol=1e-15)
    assert_allclose(panels.stress(result.points, result.displacement), np.tile([4000 / 3, 4000 / 3, 400], (5, 4, 1)))


def test_a_distorted_patch_carries_a_uniform_tension():
    model, _ = patch()
    model = model.supports({"x": 0}, fix=["ux"]).supports(at(0), fix=["uy"])
    result = fe.static(model.loads("pull", [at(0.24), at(0.24, 0.12)], force=[0.06, 0, 0]))
    assert_allclose(result.displacement, PATCH.points * [1e-3, -0.25e-3, 0], atol=1e-15)
    assert_allclose(result.reaction_force[[0, 3], 0], -0.06)


@pytest.mark.parametrize("mass", ["consistent", "lumped"])
def test_a_free_patch_has_its_mass_and_three_rigid_modes(mass):
    modes = fe.modal(patch(mass=mass)[0], 5)
    assert modes.rigid_body_modes == 3
    assert modes.total_mass["x"] == pytest.approx(2000 * 0.24 * 0.12 * 0.001)


def test_gravity_weighs_the_panels():
    result = fe.static(patch()[0].supports({"y": 0}, fix="pinned").loads("weight", gravity=[0, -10, 0]))
    assert result.reaction_force[:, 1].sum() == pytest.approx(10 * 2000 * 0.24 * 0.12 * 0.001)


@pytest.mark.parametrize("mass", ["consistent", "lumped"])
def test_a_strip_has_the_axial_modes_of_a_chain_of_bars(mass):
    mesh = rectangle(1, 0.1, 10, 1)
    model = fe.Model(mesh, mass=mass).elements(Panel(mesh.cells_dict["quad"], 0.01, E=1, nu=0, density=1))
    cos = np.cos(np.pi * np.array([1, 3]) / 20)
    expected = 10 * np.sqrt(2 * (1 - cos) * (3 / (2 + cos) if mass == "consistent" else 1))
    assert_allclose(fe.modal(model.supports("all", fix=["uy"]).supports({"x": 0}, fix="all"), 2).omega, expected)


def test_panels_and_bars_share_a_load_and_a_file(tmp_path):
    square = rectangle(1, 1, 1, 1)
    model = (
        fe.Model(meshio.Mesh(square.points, [("line", [(0, 1), (2, 3)])]), plane="xy")
        .members("all", type="truss", section=fe.Section(A=0.5), material=fe.Material(E=3, density=0))
        .elements(Panel(square.cells_dict["quad"], 1, E=1, nu=0, density=0))
        .supports({"x": 0}, fix="pinned")
        .loads("pull", [at(1), at(1, 1)], force=[2, 0, 0])
    )
    result = fe.static(model)
    assert_allclose(result.displacement[:, 0], [0, 1, 0, 1])
    assert_allclose(result.N, 1.5)
    fe.write(result, tmp_path / "pull.pvd")
    (file,) = (tmp_path / "pull").glob("*.vtu")
    written = meshio.read(file)
    assert len(written.cells_dict["line"]) == 2 + 4
    assert_allclose(written.cell_data["N"][0][:2], 1.5)


def test_a_folded_panel_is_refused():
    with pytest.raises(fe.InputError, match="Panel 0 is folded"):
        fe.modal(patch([(0, 1, 3, 2)])[0])


def test_the_example_writes_what_beam_theory_expects(tmp_path, capsys):
    EXAMPLE["main"](tmp_path)
    assert "Frequencies" in capsys.readouterr().out
    bending, mass = 210e9 * 0.02 * 0.5**3 / 12, 7850 * 0.02 * 0.5
    static, first = (meshio.read(min((tmp_path / name).glob("*.vtu"))) for name in ("static", "modes"))
    assert static.point_data["displacement"][:, 0].max() == pytest.approx(1e4 * 5**3 / (3 * bending), rel=0.01)
    hertz = 3.516015 * np.sqrt(bending / mass) / 5**2 / (2 * np.pi)
    assert first.field_data["frequency_hz"] == pytest.approx(hertz, rel=0.01)


def test_the_example_warns_of_nothing(tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fe.ModelWarning)
        EXAMPLE["main"](tmp_path)
    assert [str(item.message) for item in caught if item.category is fe.ModelWarning] == []
