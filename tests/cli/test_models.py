"""Unusual models in result files, and which loads an analysis takes."""

import meshio
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal

import fe_plugin as fe
from fe_viz.report import pictures
from support.commands import portal, refused, rod, saved, succeeds, summary

BEAM = {"on": "all", "type": "beam", "section": "post", "material": "steel"}
MODES = {"modes": {"type": "modal", "modes": 1}}


def cantilever(mesh, **tables):
    case = portal(mesh=mesh, members=[BEAM], supports=[{"on": {"x": 0}, "fix": "all"}], analyses=MODES)
    return case | {"loads": {}, "probes": {}} | tables


@pytest.mark.parametrize("output", [{}, {"stations": 2}, {"format": "vtkhdf"}], ids=str)
@pytest.mark.parametrize("linked", [False, True])
def test_a_model_with_no_lines(output, linked, monkeypatch):
    meshio.write("dots.vtu", meshio.Mesh([[0.0, 0, 0], [1, 0, 0]], [("vertex", [[0], [1]])]))
    spring, tip = {"stiffness": {"ux": 8 * np.pi**2}}, {"x": 1}
    case = {
        "mesh": "dots.vtu",
        "supports": [
            {"on": tip, "fix": ["uy", "uz"]},
            {"on": {"x": 0}, "fix": "all"} if linked else {"on": tip, **spring},
        ],
        "links": [{"between": [{"x": 0}, tip], **spring}] * linked,
        "masses": [{"on": tip, "mass": 2}],
        "loads": {"pull": {"on": tip, "force": [3, 0, 0]}},
        "analyses": MODES | {"pull": {"type": "static"}, "jerk": {"type": "transient", "dt": 0.1, "duration": 0.2}},
        "output": output,
    }
    succeeds("check", saved(case), "-o", "out")
    succeeds("run", "case.toml", "-o", "out")
    stored = fe.open_results("out")
    assert stored["modes"].frequency_hz == pytest.approx([1])
    assert stored["pull"]["displacement"][0, -1, 0] == pytest.approx(3 / (8 * np.pi**2))
    if linked:
        assert stored["pull"]["N"][0] == pytest.approx([3])
        assert_array_equal(pv.read("out/model.vtu")["source_cell"], [-1])
    if not output:
        for read in pv.read, meshio.read:
            assert read("out/pull/pull_0000.vtu").point_data["reaction_force"][:, 0].sum() == pytest.approx(-3)
    elif "format" in output:
        assert pv.read("out/pull.vtkhdf")["reaction_force"][:, 0].sum() == pytest.approx(-3)
    else:
        monkeypatch.setattr(pictures, "window_class", lambda: None)
        assert "Analysis: jerk" in fe.report("out").read_text(encoding="utf-8")
    if not linked:
        assert "no lines" in refused("view", "out/model.vtu", "--save", "a.png")


@pytest.mark.parametrize("format", ["pvd", "vtkhdf"])
def test_input_arrays_are_kept_through_subdivision(format):
    mesh = pv.from_meshio(rod(2, {"wind": np.arange(9.0).reshape(3, 3)}, {"id": [7, 9]}))
    mesh.cell_data["grade"] = ["S235", "S355"]
    mesh.save("rod.vtu")
    succeeds("run", saved(cantilever("rod.vtu", model={"subdivide": 2}, output={"format": format})), "-o", "out")
    result = fe.to_pyvista(f"out/modes.{format}")
    assert_array_equal(result["source_node"], [0, 1, 2, -1, -1])
    assert_array_equal(result["source_cell"], result.cell_centers().points[:, 0] > 0.5)
    assert_array_equal(result["wind"][:3], mesh["wind"])
    for name in "id", "grade":
        assert_array_equal(result[name], mesh[name][result["source_cell"]])
    assert summary("out")["model"]["elements"] == 4
    if format == "pvd":
        coded = meshio.read("out/modes/modes_0000.vtu")
        assert_array_equal(coded.cell_data["grade"][0].ravel() == coded.field_data["grade=S355"], result["id"] == 9)


def test_input_arrays_never_hide_results_nor_results_them():
    on_points = {name: np.full(3, k + 1.0) for k, name in enumerate(["displacement", "input_displacement", "force:up"])}
    on_cells = {name: np.full(2, k + 4.0) for k, name in enumerate(["stress", "N_max", "source_cell", "local_x"])}
    rod(2, on_points, on_cells).write("rod.vtu")
    load = {"up": {"on": {"x": 1}, "force": [0, 0, 1]}}
    succeeds("run", saved(cantilever("rod.vtu", loads=load)), "-o", "out")
    for file in "out/modes/modes_0000.vtu", "out/model.vtu":
        mesh = pv.read(file)
        kept = sorted(mesh[name].mean() for name in mesh.array_names if name.startswith("input_"))
        assert kept == [1, 2, 3, 4, 5, 6, 7]
        assert_array_equal(mesh["source_cell"], [0, 1])
    assert_array_equal(mesh["force:up"][2], [0, 0, 1])
    assert pv.read("out/modes/modes_0000.vtu")["displacement"].shape == (3, 3)


def test_a_result_file_serves_as_a_mesh():
    first = fe.run(portal(analyses=MODES), out="out")["modes"]
    base = [{"on": {"array": "base", "value": 1}, "fix": "all"}]
    again = fe.run(cantilever("out/modes/modes_0000.vtu", supports=base), out="again")["modes"]
    assert_allclose(again.frequency_hz, first.frequency_hz)


STEADY = {"gravity": [0, 0, -10]}
TIMED = {"on": "corner", "force": [1, 0, 0], "history": {"shape": "step"}}
GROUND = {"ground": [1, 0, 0], "history": {"shape": "sine", "frequency": 1}}
STATIC, SHAKE = {"type": "static"}, {"type": "transient", "dt": 0.01, "duration": 0.01}
PRESTRESSED = {"type": "modal", "modes": 1, "prestress": ["a"]}


def chosen(loads, analysis, other=None):
    case = portal(loads=dict(zip("abc", loads, strict=False)), analyses={"it": analysis} | (other or {}))
    return dict(fe.run(case, only="it")["it"].loads)


@pytest.mark.filterwarnings("error::fe_plugin.ModelWarning")
@pytest.mark.parametrize(
    ("loads", "analysis", "other", "expected"),
    [
        ([STEADY, STEADY, TIMED], STATIC, None, {"a": 1, "b": 1}),
        ([STEADY, GROUND], STATIC, None, {"a": 1}),
        ([STEADY, TIMED], STATIC | {"loads": {"b": -2}}, None, {"b": -2}),
        ([TIMED], SHAKE, None, {"a": 1}),
        ([STEADY, TIMED], SHAKE, {"modes": PRESTRESSED}, {"b": 1}),
        ([STEADY, TIMED], SHAKE | {"prestress": ["a"]}, None, {"b": 1}),
        ([STEADY], SHAKE | {"initial": {"loads": ["a"]}}, None, {}),
    ],
)
def test_default_loads(loads, analysis, other, expected):
    assert chosen(loads, analysis, other) == expected


def test_a_default_that_may_surprise_is_announced():
    with pytest.warns(fe.ModelWarning, match="Left out, as a `prestress`"):
        assert chosen([STEADY, STEADY], STATIC, {"modes": PRESTRESSED}) == {"b": 1}
    with pytest.warns(fe.ModelWarning, match="Every load has a history"):
        assert chosen([TIMED], STATIC) == {"a": 1}
    with pytest.warns(fe.ModelWarning, match="Every static load is used by"):
        assert chosen([STEADY], STATIC, {"modes": PRESTRESSED}) == {"a": 1}


@pytest.mark.parametrize(
    ("loads", "analysis", "words"),
    [([STEADY, TIMED], SHAKE, r"several loads \(a, b\)"), ([GROUND], STATIC, "no static load"), ([], SHAKE, "no load")],
)
def test_no_default_load(loads, analysis, words):
    with pytest.raises(fe.InputError, match=words):
        chosen(loads, analysis)
