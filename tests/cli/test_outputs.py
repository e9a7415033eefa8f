"""The names of files, arrays, columns and summary keys, which users' scripts rely on."""

import json
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.vtkIOHDF import vtkHDFReader

from support.commands import PORTAL_MASS, columns, copy_portal, portal, rod, saved, succeeds, summary

FORCES = ["N", "Vy", "Vz", "T", "My", "Mz"]
POINTS = ["displacement", "rotation", "reaction_force", "reaction_moment"]
CELLS = [*FORCES, "forces_start", "forces_end", "stress", "strain_energy"]
CERTIFICATE = ["rigid_body_modes", "residual", "complete", "error_estimate"]
DAMPED = {"modes": 4, "damping": {"ratio": 0.02}}
SPECTRUM = {"spectrum": {"period": [0, 1], "acceleration": [5, 5]}, "directions": {"x": 1}}
# For each analysis: its keys, the values of its steps, its first column and its own summary keys.
ANALYSES = {
    "static": ({"loads": ["weight"]}, [0], "time", []),
    "modal": (
        {"modes": 3, "animate": [2]},
        [1, 2, 3],
        "mode",
        ["frequency_hz", "participation", "effective_mass", *CERTIFICATE],
    ),
    "transient": ({"loads": ["gust"], "dt": 0.25, "duration": 0.75}, [0, 0.25, 0.5, 0.75], "time", []),
    "harmonic": ({**DAMPED, "loads": ["gust"], "frequencies": [5, 15], "animate": [15]}, [5, 15], "frequency_hz", []),
    "spectrum": (DAMPED | SPECTRUM, [0], "time", []),
    "random": ({**DAMPED, "loads": ["gust"], "psd": [[1, 1], [30, 1]]}, [0], "frequency_hz", []),
    "buckling": ({"loads": ["weight"], "modes": 2}, [1, 2], "mode", ["load_factor"]),
    "complex_modal": (DAMPED, [1, 2, 3, 4], "mode", ["frequency_hz", "damping_ratio"]),
    "reduction": ({"keep": {"count": 2}}, [1, 2], "mode", ["frequency_hz"]),
}


def steps(path):
    reader = pv.PVDReader(path)
    return reader.time_values, [Path(path).parent / dataset.path for dataset in reader.datasets]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder, case = tmp_path_factory.mktemp("every"), portal()
    case["loads"]["weight"] = {"gravity": [0, 0, -10]}
    case["probes"]["cut"] = {"on": "girder", "position": 0, "quantity": "forces"}
    case["probes"]["fibre"] = {"on": "girder", "position": 0.5, "quantity": "stress"}
    case["analyses"] = {name: {"type": name, **keys} for name, (keys, *_) in ANALYSES.items()}
    succeeds("run", saved(case, folder / "case.toml"), "-o", folder)
    return folder


def test_the_documented_example(tmp_path):
    done, out = succeeds("run", copy_portal(tmp_path)), Path("portal_results")
    assert {path.name for path in out.glob("[!.]*")} == {
        *("summary.json", "case.json", "model.vtu", "modes.pvd", "modes", "modes.csv"),
        *("response.pvd", "response", "response.csv", "response_envelope.vtu"),
    }
    stored = summary(out)
    assert (stored["format"], stored["warnings"], done.err) == (1, [], "")
    assert stored["version"] == succeeds("--version").out.split()[1]
    assert [stored["model"][key] for key in ("nodes", "elements", "dofs")] == [13, 12, 66]
    assert stored["model"]["mass"] == pytest.approx(PORTAL_MASS)
    assert all(f"{hz:.7g}" in done.out for hz in stored["analyses"]["modes"]["frequency_hz"])
    assert list(stored["analyses"]["modes"]["participation"]) == ["x", "y", "z", "rx", "ry", "rz"]
    assert json.loads((out / "case.json").read_text())["sections"] == portal()["sections"]
    times, history = steps(out / "response.pvd")[0], columns(out / "response.csv")
    assert (times[0], times[-1]) == (0, 1)
    assert 100 < len(times) <= 200
    assert list(history) == ["time", "top.x", "top.y", "top.z"]
    assert_allclose(history["time"], np.arange(1001) / 1000)
    envelope = pv.read(out / "response_envelope.vtu")
    corner = envelope["corner"] == 1
    assert_allclose(envelope["displacement_max"][corner, 0], history["top.x"].max())
    assert_allclose(envelope["displacement_min"][corner, 0], history["top.x"].min())


@pytest.mark.parametrize("name", ANALYSES)
def test_series_and_arrays(solved, name):
    times, paths = steps(solved / f"{name}.pvd")
    assert times == ANALYSES[name][1]
    assert paths[-1].parent == solved / name
    mesh, other = pv.read(paths[-1]), meshio.read(paths[-1])
    ends = ("_real", "_imag", "_amplitude") if name in ("harmonic", "complex_modal") else ("",)
    moving = ["velocity", "acceleration"] * (name in ("transient", "harmonic", "random"))
    for array in (stem + end for stem in POINTS + moving for end in ends):
        assert mesh.point_data[array].shape == (13, 3)
        assert_array_equal(other.point_data[array], mesh.point_data[array])
    for array in (stem + end for stem in CELLS for end in ends):
        assert mesh.cell_data[array].shape == ((12, 6) if array.startswith("forces") else (12,))
        assert_array_equal(other.cell_data[array][0].squeeze(), mesh.cell_data[array])
    assert mesh.active_vectors_name == f"displacement{ends[0]}"
    assert [mesh.GetCellData().GetArray(f"forces_end{ends[0]}").GetComponentName(k) for k in range(6)] == FORCES
    assert_allclose(np.ptp(mesh.points, axis=0), [4, 0, 3])
    assert [mesh[group].sum() for group in ("base", "corner", "columns", "girder")] == [2, 1, 8, 4]
    assert_array_equal(mesh["source_node"], np.arange(13))
    assert len(set(mesh["source_cell"])) == 12
    if ANALYSES[name][2] == "mode":
        assert mesh.field_data["mode"] == [times[-1]]
    if name in ("modal", "harmonic", "complex_modal", "reduction"):
        assert mesh.field_data["frequency_hz"] == [summary(solved)["analyses"][name]["frequency_hz"][-1]]


@pytest.mark.parametrize("name", ANALYSES)
def test_columns_and_summary(solved, name):
    _, values, first, keys = ANALYSES[name]
    table, entry = columns(solved / f"{name}.csv"), summary(solved)["analyses"][name]
    ends = (".amplitude", ".phase") if name in ("harmonic", "complex_modal") else ("",)
    probes = ["top.x", "top.y", "top.z", *(f"cut.{force}" for force in FORCES), "fibre"]
    assert list(table) == [first, *(probe + end for probe in probes for end in ends)]
    assert entry["type"] == name
    assert entry.keys() >= {"seconds", *keys}
    mesh = pv.read(steps(solved / f"{name}.pvd")[1][-1])
    at_corner = mesh["displacement_amplitude" if ends[0] else "displacement"][mesh["corner"] == 1, 0]
    if name == "random":
        assert_allclose(np.trapezoid(table["top.x"], table[first]) ** 0.5, at_corner, rtol=0.01)
    else:
        assert_array_equal(table[first], values)
        assert_allclose(table[f"top.x{ends[0]}"][-1], at_corner, atol=1e-15)


def test_the_supports_carry_the_weight(solved):
    reactions = pv.read(steps(solved / "static.pvd")[1][0])["reaction_force"]
    assert_allclose(reactions.sum(axis=0), [0, 0, 10 * PORTAL_MASS], atol=1e-6)


def test_a_cycle_is_one_period_of_its_step(solved):
    harmonic = pv.read(steps(solved / "harmonic.pvd")[1][1])
    mode = pv.read(steps(solved / "modal.pvd")[1][1])["displacement"]
    response = harmonic["displacement_real"] + 1j * harmonic["displacement_imag"]
    for file, shape in ("modal_cycle_2.pvd", mode), ("harmonic_cycle_1.pvd", response):
        times, paths = steps(solved / file)
        expected = (shape * np.exp(2j * np.pi * times[5])).real
        assert_allclose(pv.read(paths[5])["displacement"], expected, atol=1e-12 * np.abs(shape).max())


def short(**output):
    case = portal(output=output)
    case["analyses"]["response"]["duration"] = 0.02
    succeeds("run", saved(case), "-o", "out")


def test_fields_precision_and_frames():
    short(fields=["displacement", "My"], precision="single", frames=3)
    times, paths = steps("out/response.pvd")
    assert_allclose(times, [0, 0.01, 0.02])
    assert len(columns("out/response.csv")["time"]) == 21
    kept = {"base", "corner", "columns", "girder", "source_node", "source_cell"}
    for path in paths[1], steps("out/modes.pvd")[1][0]:
        mesh = pv.read(path)
        assert {*mesh.point_data, *mesh.cell_data} - kept == {"displacement", "My"}
        assert (mesh["displacement"].dtype, mesh["My"].dtype) == (np.float32, np.float32)
    envelope = {"displacement_max", "displacement_min", "My_max", "My_min"}
    assert set(pv.read("out/response_envelope.vtu").array_names) - kept == envelope


def test_vtkhdf_holds_what_the_pvd_does():
    short()
    expected = [pv.read(path) for path in steps("out/modes.pvd")[1]]
    short(format="vtkhdf")
    assert not Path("out/modes.pvd").exists()
    reader = vtkHDFReader(file_name="out/modes.vtkhdf")
    reader.UpdateInformation()
    assert reader.GetNumberOfSteps() == 6
    reader.UpdateTimeStep(3)
    for name in "displacement", "forces_end", "girder":
        assert_allclose(pv.wrap(reader.GetOutput())[name], expected[2][name], atol=1e-6 * expected[2][name].max())


def test_stations_show_the_true_sag_and_moment():
    rod(1).write("beam.vtu")
    case = {
        "mesh": "beam.vtu",
        "model": {"plane": "xz"},
        "materials": {"unit": {"E": 1, "density": 1}},
        "sections": {"unit": {"A": 1, "I": 1}},
        "members": [{"on": "all", "type": "beam", "section": "unit", "material": "unit"}],
        "supports": [{"on": "all", "fix": "pinned"}],
        "loads": {"line": {"on": "all", "line": [0, 0, -1]}},
        "analyses": {"sag": {"type": "static"}},
        "output": {"stations": 4},
    }
    succeeds("run", saved(case), "-o", "out")
    mesh = pv.read(steps("out/sag_members.pvd")[1][0])
    x = mesh.points[:, 0]
    assert mesh.n_cells == 4
    assert_allclose(mesh["displacement"][:, 2], -x * (1 - 2 * x**2 + x**3) / 24, atol=1e-12)
    assert_allclose(mesh.point_data["My"], -x * (1 - x) / 2, atol=1e-12)
    assert np.isnan(pv.read(steps("out/sag.pvd")[1][0])["stress"]).all()
