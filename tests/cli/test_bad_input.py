"""Wrong input: status 2, one message that says what to do, and earlier results left whole."""

import json
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv

from support.commands import MESHES, columns, files, portal, refused, rod, saved, succeeds, summary

BEAM = {"on": "all", "type": "beam", "section": "post", "material": "steel"}
MODES = {"type": "modal", "modes": 2}
SHAKE = {"type": "transient", "dt": 0.001, "duration": 0.01}
WRONG = {
    "missing mesh": ({"mesh": "lost.msh"}, ["lost.msh"]),
    "damaged mesh": ({"mesh": str(MESHES / "truncated_41.msh")}, ["truncated_41.msh"]),
    "unknown table": ({"suports": []}, ["suports", "`supports`"]),
    "unknown key": ({"materials": {"steel": {"E": 1, "densty": 1}}}, ["densty", "`density`"]),
    "unknown group": ({"supports": [{"on": "bases", "fix": "all"}]}, ["bases", "columns", "girder"]),
    "unknown section": ({"members": [BEAM | {"section": "pots"}]}, ["pots", "`post`"]),
    "no section": ({"members": [{"on": "all", "type": "beam", "material": "steel"}]}, ["section"]),
    "element left out": ({"members": [BEAM | {"on": "columns"}]}, ["girder"]),
    "negative modulus": ({"materials": {"steel": {"E": -1, "density": 1}}}, ["steel.E"]),
    "missing record": ({"loads": {"g": {"ground": [1, 0, 0], "history": {"file": "lost.csv"}}}}, ["lost.csv"]),
    "unknown load": ({"analyses": {"a": {"type": "static", "loads": ["gusty"]}}}, ["gusty", "`gust`"]),
    "no load": ({"loads": {}, "analyses": {"a": SHAKE}}, ["analyses.a", "no load"]),
    "kept nodes": ({"analyses": {"a": {"type": "reduction", "keep": {"on": "roof"}}}}, ["keep.on", "roof"]),
    "initial nodes": (
        {"analyses": {"a": SHAKE | {"initial": {"nodes": [{"on": "roof", "velocity": [1, 0, 0]}]}}}},
        ["initial.nodes[#1].on", "roof"],
    ),
    "name of a file": ({"analyses": {"summary": MODES}}, ["summary.json"]),
    "name of a part": ({"analyses": {"a": SHAKE, "a_envelope": MODES}}, ["a_envelope", "collides"]),
    "name with a path": ({"analyses": {"../a": MODES}}, ["../a"]),
    "steps": ({"analyses": {"a": SHAKE | {"dt": 1e-15}}}, ["`steps` in [limits]"]),
    "frequencies": (
        {"analyses": {"a": {"type": "harmonic", "frequencies": {"start": 1, "stop": 2, "points": 10**9}}}},
        ["`steps` in [limits]"],
    ),
    "elements": ({"model": {"subdivide": 10**9}}, ["`elements` in [limits]"]),
    "output": ({"limits": {"output_gb": 1e-6}}, ["`output_gb` in [limits]"]),
    "disk": ({"output": {"stations": 10**9}}, ["the disk has"]),
}


@pytest.mark.parametrize("name", ["run", "check"])
@pytest.mark.parametrize(("tables", "words"), WRONG.values(), ids=WRONG)
def test_a_wrong_case(name, tables, words):
    message = refused(name, saved(portal(**tables)), "-o", "out")
    assert message.count("error: ") == 1
    assert all(word in message for word in words), message
    assert not list(Path().rglob("*.pvd"))


@pytest.mark.parametrize(
    ("tables", "key"),
    [
        ({"model": {"subdivide": 100}, "analyses": {"a": MODES | {"modes": 6000}}}, "modes"),
        ({"limits": {"memory_gb": 1e-7}}, "memory_gb"),
    ],
)
def test_too_much_work_is_refused(tables, key):
    assert f"`{key}` in [limits]" in refused("run", saved(portal(output={"fields": ["N"]}, **tables)))


@pytest.mark.parametrize("name", ["run", "check", "sweep", "modal", "init", "view", "report", "paraview"])
def test_a_missing_file(name):
    assert "lost.vtu" in refused(name, "lost.vtu")
    assert "lost.toml" in refused(name, "lost.toml")
    assert not list(Path().iterdir())


def test_files_in_the_wrong_place():
    Path("bad.toml").write_text('mesh = "a.msh"\n[materials\n')
    assert "line 2" in refused("run", "bad.toml")
    assert "fe-plugin init" in refused("run", MESHES / "clean_41.msh")
    assert "folder" in refused("run", MESHES)
    assert "no analysis" in refused("run", saved(portal(analyses={})))
    for line in ("run", saved(portal())), ("check", "case.toml"), ("demo", "rod"):
        for out in "bad.toml", "bad.toml/inside":
            assert "bad.toml" in refused(*line, "-o", out)
    assert "bad.toml" in refused("init", MESHES / "clean_41.msh", "-o", "bad.toml/new.toml")


def test_a_line_of_zero_length():
    mesh = rod(3)
    mesh.points[2] = mesh.points[1]
    mesh.write("rod.vtu")
    case = portal(mesh="rod.vtu", members=[BEAM], supports=[], loads={}, probes={}, analyses={"a": MODES})
    message = refused("run", saved(case))
    assert "length" in message
    assert "0.333" in message


@pytest.mark.parametrize("name", ["run", "check"])
def test_a_mechanism_is_drawn(name):
    bars = {"members": [BEAM | {"type": "truss"}], "model": {"plane": "xz"}, "analyses": {"a": MODES}}
    message = refused(name, saved(portal(**bars)), "-o", "out")
    assert str(Path("out/mechanism.vtu")) in message
    mesh = pv.read("out/mechanism.vtu")
    sway = mesh["displacement"] / mesh["displacement"][mesh["corner"] == 1, 0]
    np.testing.assert_allclose(sway[mesh.points[:, 2] > 2.99], [[1, 0, 0]] * 5, atol=1e-6)
    succeeds("run", saved(portal(analyses={"a": MODES})), "-o", "out")
    assert not Path("out/mechanism.vtu").exists()


def test_an_analysis_that_fails_keeps_the_others():
    analyses = {"first": MODES, "bad": {"type": "buckling", "loads": {"gust": 0}}, "last": MODES}
    message = refused("run", saved(portal(analyses=analyses)), "-o", "out")
    assert "analyses.bad" in message
    assert "first, last" in message
    assert (list(summary("out")["analyses"]), list(summary("out")["failed"])) == (["first", "last"], ["bad"])
    assert pv.PVDReader("out/last.pvd").time_values == [1, 2]


def test_wrong_input_leaves_earlier_results_alone():
    succeeds("run", saved(portal(analyses={"a": MODES})), "-o", "out")
    before = files("out")
    for tables, _ in WRONG.values():
        refused("run", saved(portal(**tables)), "-o", "out")
    assert files("out") == before


@pytest.mark.parametrize("name", ['=cmd|"<b>&amp;$(x)\x1b[31m', "a,b;\n'c'", "Träger 梁 [red]"])
def test_names_stay_text(name):
    mesh = pv.from_meshio(rod(2))
    mesh.cell_data[name.replace("\x1b", "").replace("\n", "")] = [1, 2]
    mesh.cell_data["tag"] = ["a", "b"]
    mesh.save("rod.vtk")
    case = portal(mesh="rod.vtk", members=[BEAM], supports=[{"on": {"x": 0}, "fix": "all"}])
    case["loads"] = {name: {"on": {"x": 1}, "force": [0, 0, 1]}}
    case["probes"] = {name: {"on": {"x": 1}, "quantity": "displacement"}}
    case["analyses"] = {"a & b's $(x) #1 é": {"type": "static"}}
    shown = [*succeeds("check", saved(case), "-o", "out")[1:], *succeeds("run", "case.toml", "-o", "out")[1:]]
    shown.append(refused("run", saved(case | {name: 1}, "wrong.toml")))
    assert "\x1b" not in "".join(shown)
    assert list(json.loads(Path("out/case.json").read_text(encoding="utf-8"))["loads"]) == [name]
    assert list(columns("out/a & b's $(x) #1 é.csv"))[1] == "'" * name.startswith("=") + f"{name}.x"
    assert f"force:{name}".replace("\x1b", "\ufffd") in pv.read("out/model.vtu").point_data
    assert pv.read("out/a & b's $(x) #1 é.pvd")[0]["reaction_force"][0, 2] == pytest.approx(-1)
    succeeds("init", "rod.vtk")
    succeeds("check", "rod.toml")
