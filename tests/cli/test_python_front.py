"""The Python functions that run cases and handle files and matrices."""

from pathlib import Path

import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import eigh

import fe_plugin as fe
from fe_io.store import ResultFolder, open_outcome
from support.commands import MESHES, PORTAL_MASS, copy_portal, portal, rod, summary

PUBLIC = """
BucklingResult ComplexModalResult Element HarmonicResult InputError Material MechanismError ModalResult Model
ModelWarning RandomResult ReductionResult Result Results Section SpectrumResult StaticResult StoredResult StoredResults
System TransientResult __version__ animate assemble buckling chart chart_spectrum complex_modal frequency_response
harmonic modal open_results plot plot_diagram plot_model plot_modes random read_mesh reduction report response_spectrum
run spectrum static sweep to_pyvista transient write
"""
MODES = {"modes": {"type": "modal", "modes": 2}}


def cantilever(count=1):
    """Of unit length, stiffness and mass, in the plane xz."""
    section, material = fe.Section(A=1, I=1), fe.Material(E=1, density=1)
    model = fe.Model(rod(count), plane="xz").members("all", type="beam", section=section, material=material)
    return model.supports({"x": 0}, fix="all")


def test_the_public_names():
    assert sorted(fe.__all__) == dir(fe) == sorted(PUBLIC.split())
    assert all(getattr(fe, name) is not None for name in fe.__all__)
    assert not hasattr(fe, "solve")


def test_the_documented_script(tmp_path):
    copy_portal(tmp_path)
    results = fe.run("portal.toml", out="results", only="modes")
    assert results.summary["analyses"]["modes"]["frequency_hz"] == results["modes"].frequency_hz.tolist()
    section, steel = fe.Section.pipe(diameter=0.1, thickness=0.005), fe.Material(E=210e9, nu=0.3, density=7850)
    model = fe.Model("portal.msh").members("all", type="beam", section=section, material=steel)
    modes = fe.modal(model.supports("base", fix="all"), modes=6)
    assert modes.shapes.shape == (6, 13, 6)
    assert fe.write(modes, "results/modes.pvd") == Path("results/modes.pvd")
    assert_array_equal(pv.read("results/modes.pvd")[0]["displacement"], modes.shapes[0, :, :3])
    assert summary("results")["analyses"] == {}


def test_run_writes_nothing_unless_asked_and_warns_at_the_call():
    with pytest.warns(fe.ModelWarning, match="each of 5 nodes") as caught:
        results = fe.run(portal(analyses=MODES, masses=[{"on": "girder", "mass": 1}]))
    assert [(str(each.message), each.filename) for each in caught] == [(results.warnings[0], __file__)]
    assert results.summary["model"]["mass"] == pytest.approx(PORTAL_MASS + 5)
    assert (list(results), results.folder, list(Path().iterdir())) == (["modes"], None, [])
    with pytest.raises(KeyError, match="The results are modes"):
        results["mode"]


@pytest.mark.parametrize(
    "call",
    [
        lambda: fe.run("lost.toml"),
        lambda: fe.run(3),
        lambda: fe.run(portal(), only="none"),
        lambda: fe.run(portal(), out=__file__),
        lambda: fe.open_results("."),
        lambda: fe.read_mesh(MESHES / "garbage.msh"),
        lambda: fe.assemble("portal.msh"),
        lambda: fe.write(fe.run(portal(analyses=MODES)), "a.pvd"),
        lambda: fe.write(fe.modal(cantilever(9), modes=1), "a.vtk"),
        lambda: fe.write(fe.modal(cantilever(9), modes=1), "a.pvd", fields=["bending"]),
        lambda: fe.write(fe.modal(cantilever(9), modes=1), Path(__file__, "a.pvd")),
        lambda: fe.assemble(cantilever()).dof(0, "uz"),
        lambda: fe.assemble(cantilever()).dof(7, "uz"),
        lambda: fe.assemble(cantilever()).element(1),
        lambda: fe.assemble(cantilever()).load("none"),
        lambda: fe.response_spectrum([0, 1], [1]),
        lambda: fe.response_spectrum([0, 1], ["long"], dt=1),
        lambda: fe.response_spectrum([0, 1], [], dt=1),
        lambda: fe.response_spectrum([0, 1], [1], dt=1, scale=np.nan),
        lambda: fe.frequency_response(cantilever(), force=("all", "uz"), response=("all", "uz"), frequencies=[1]),
    ],
)
def test_wrong_input_is_an_input_error(call):
    with pytest.raises(fe.InputError):
        call()


def test_stored_results_equal_those_in_memory():
    case = portal()
    case["analyses"]["response"]["duration"] = 0.005
    results, stored = fe.run(case, out="out"), fe.open_results("out")
    assert list(stored) == ["modes", "response"]
    assert "other" not in stored
    assert (stored.summary, stored.case["sections"]) == (summary("out"), case["sections"])
    assert_array_equal(stored["modes"].frequency_hz, results["modes"].frequency_hz)
    assert_array_equal(stored["response"].steps, results["response"].time)
    assert_array_equal(stored["response"].table["top.x"], results["response"].probes["top"][:, 0])
    for name in stored:
        assert_array_equal(stored[name]["forces_end"], results[name].forces_end)
    with pytest.raises(KeyError, match="It has displacement"):
        stored["modes"]["sway"]


@pytest.mark.parametrize("suffix", [".pvd", ".vtkhdf"])
def test_a_lone_result_keeps_its_sections_and_axes(suffix):
    case = portal(analyses={"response": {"type": "transient", "dt": 0.01, "duration": 0.02}})
    case["members"][0]["roll"] = 30
    result = fe.run(case)["response"]
    path = fe.write(result, f"new/sway{suffix}", precision="single", stations=2, fields=["displacement"])
    assert {name: a.dtype for name, a in open_outcome(path).series.frame(1).point_data.items()} == {
        "displacement": "f4"
    }
    assert pv.read("new/sway_members.pvd")[0].n_cells == 24
    for file in path, "new/sway_envelope.vtu", "new/sway_model.vtu":
        cells = open_outcome(file).model.cell_data
        assert_allclose(cells["section_size"], [[0.2, 0.2, 0.008, 0.008]] * 12)
        assert_allclose(cells["local_z"][cells["girder"] == 1, 2], np.cos(np.pi / 6))
    Path("new/sway_model.vtu").unlink()
    assert len(open_outcome(path).series) == 3


def test_a_lone_result_may_be_written_under_any_plain_name():
    modes = fe.modal(cantilever(9), modes=1)
    for name in "modes", "modes_model", "modes", "model", "case":
        assert fe.to_pyvista(fe.write(modes, f"{name}.pvd")).n_cells == 9
    ResultFolder(".").write_table("sweep.csv", {"run": [1]})
    with pytest.raises(fe.InputError, match="table of a sweep"):
        fe.write(fe.run(portal(analyses=MODES))["modes"], "sweep.pvd")


def test_read_mesh_gives_groups_as_arrays():
    mesh = fe.read_mesh(MESHES / "clean_41.msh")
    assert (mesh.n_points, mesh.n_cells, mesh["base"].sum(), mesh["girder"].sum()) == (13, 12, 2, 4)
    assert fe.run(portal(mesh=mesh, analyses=MODES), out="out").summary["model"]["mass"] == pytest.approx(PORTAL_MASS)


def test_assemble_gives_the_textbook_beam():
    system = fe.assemble(cantilever().loads("line", on="all", line=[0, 0, -12]).supports({"x": 1}, damping={"uz": 5}))
    order = [system.dof({"x": 1}, name) for name in ("ux", "uz", "ry")]
    K, M, C = (matrix.toarray()[np.ix_(order, order)] for matrix in (system.K, system.M, system.C))
    assert_allclose(K, [[1, 0, 0], [0, 12, 6], [0, 6, 4]], atol=1e-12)
    assert_allclose(420 * M, [[140, 0, 0], [0, 156, 22], [0, 22, 4]], atol=1e-10)
    assert_allclose(C, np.diag([0, 5, 0]), atol=1e-12)
    assert_array_equal(system.dofs[order], [[1, 0], [1, 2], [1, 4]])
    assert_allclose(system.load("line")[:, [2, 4]], [[-6, 1], [-6, -1]])
    assert_allclose(system.elastic_force([[0, 0, 0], [0, 0, 1]])[:, [2, 4]], [[-12, 6], [12, 6]])
    assert_allclose(system.element(0).global_stiffness[8, [2, 4, 8, 10]], [-12, 6, 12, 6])
    assert_allclose(system.partition("K").ff.toarray(), system.K.toarray())
    held = system.supported_dofs.tolist().index([0, 2])
    assert system.partition("K").fs[order[1], held] == pytest.approx(-12)


def test_scipy_finds_our_modes_from_the_matrices():
    model = fe.Model.from_case(portal())
    system = fe.assemble(model)
    squares = eigh(system.K.toarray(), system.M.toarray(), eigvals_only=True)[:4]
    assert_allclose(fe.modal(model, modes=4).frequency_hz, np.sqrt(squares) / (2 * np.pi), rtol=1e-8)


@pytest.mark.filterwarnings("ignore:The mesh is too coarse")
@pytest.mark.parametrize(("kind", "power"), [("receptance", 0), ("mobility", 1), ("accelerance", 2)])
def test_frequency_response_of_one_degree_of_freedom(kind, power):
    tip, hz = ({"x": 1}, "ux"), np.array([0.1, 0.5])
    found = fe.frequency_response(cantilever(), force=tip, response=tip, frequencies=hz, kind=kind)
    omega = 2 * np.pi * hz
    assert_allclose(found.values, (1j * omega) ** power / (1 - omega**2 / 3))
