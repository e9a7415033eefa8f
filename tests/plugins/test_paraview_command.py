"""`fe-plugin paraview`, and the solver's side of the plugin."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose

import fe_plugin as fe
from fe_plugin.cli.paraview_solver import PROTOCOL, serve
from fe_viz.paraview import PLUGIN, STARTUP


def paraview(folder, *arguments, **variables):
    return subprocess.run(
        [sys.executable, "-m", "fe_plugin", "paraview", *arguments],
        cwd=folder,
        env={"PATH": str(folder), **variables},
        capture_output=True,
        text=True,
    )


def test_plugin_path_is_the_plugin(tmp_path):
    assert Path(paraview(tmp_path, "--plugin-path").stdout.strip()).samefile(PLUGIN)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "ParaView was not found"),
        (("lost.toml",), "lost.toml"),
        (("frame.msh",), "fe-plugin init"),
        (("frame.msh", "--plugin-path"), "takes no file"),
    ],
)
def test_what_cannot_start_is_explained(tmp_path, arguments, words):
    (tmp_path / "frame.msh").write_text("$MeshFormat")
    run = paraview(tmp_path, *arguments)
    assert run.returncode == 2
    assert words in run.stderr


@pytest.mark.skipif(os.name == "nt", reason="the stand-in for ParaView is a script")
def test_paraview_gets_the_script_and_no_foreign_modules(tmp_path):
    program = tmp_path / "paraview"
    program.write_text(f"#!{sys.executable}\nimport json, os, sys\nprint(json.dumps([sys.argv[1:], {{**os.environ}}]))")
    program.chmod(0o755)
    (case := tmp_path / "a; 'b'.toml").touch()
    arguments, variables = json.loads(paraview(tmp_path, case.name, PYTHONPATH=str(tmp_path)).stdout)
    assert arguments == ["--script", str(STARTUP)]
    assert (variables["FE_PLUGIN_OPEN"], variables["FE_PLUGIN_PYTHON"]) == (str(case), sys.executable)
    assert "PYTHONPATH" not in variables


def ask(folder, **request):
    (folder / "request.json").write_text(json.dumps({"protocol": PROTOCOL, **request}))
    serve(folder)
    return json.loads((folder / "reply.json").read_text())


def test_included_and_missing_files_are_inputs(tmp_path):
    (tmp_path / "case.toml").write_text('mesh = "deck.inp"\nanalyses.modes.type = "modal"')
    (tmp_path / "deck.inp").write_text("*INCLUDE, INPUT=nodes.inp\n")
    reply = ask(tmp_path, case=str(tmp_path / "case.toml"), analysis="mode", stations=False)
    assert {Path(path).name: bool(known) for path, known in reply["inputs"].items()} == {
        "case.toml": True,
        "deck.inp": True,
        "nodes.inp": False,
    }
    assert (reply["analyses"], "Did you mean" in reply["error"]) == (["modes"], True)


def test_a_plugin_of_another_version_is_refused(tmp_path):
    assert "another version" in ask(tmp_path, protocol=0)["error"]


@pytest.mark.parametrize(
    "supports",
    [
        {"Supports": "Arrays"},
        {"Supports": "Group", "SupportGroup": "foot", "Fix": "All"},
        {"Supports": "Group", "SupportGroup": "foot", "Fix": "All", "as in results": True},
        {"Supports": "Array Value", "SupportArray": "fix", "SupportValue": "1", "Fix": "All"},
        {"Supports": "Array Value", "SupportArray": "role", "SupportValue": "held", "Fix": "All"},
    ],
)
def test_the_panel_replaces_arrays_and_keeps_point_masses(tmp_path, supports):
    mesh = pv.Line((0, 0, 0), (0, 0, 2)).fe.with_members(section={"A": 9}, material={"E": 1, "G": 1, "density": 1})
    mesh = mesh.fe.with_node_group("foot", {"z": 0}).fe.with_masses({"at": [0, 0, 2]}, mass=5)
    mesh.point_data.update({"fix": np.array([1, 0]), "role": np.array(["held", "free"])})
    if "as in results" in supports:
        mesh.clear_field_data()
    mesh.save(tmp_path / "input.vtu")
    panel = {"Modes": 1, "Plane": "XZ", "Up": "Default", "Subdivide": 1, "Merge": 0, "Accuracy": 0, **supports}
    panel |= {"Material": "Panel", "YoungsModulus": 1e6, "PoissonsRatio": 0.3, "Density": 0, "Members": "Beam"}
    panel |= {"Section": "Numbers", "Area": 1, "Iy": 1e-3, "Iz": 0, "J": 0}
    reply = ask(tmp_path, mesh=str(tmp_path / "input.vtu"), panel=panel)
    assert (reply.get("error"), reply["warnings"]) == (None, [])
    exact = np.sqrt(3 * 1e6 * 1e-3 / 2**3 / 5) / (2 * np.pi)
    assert_allclose(fe.open_results(tmp_path / "results")["modal"].frequency_hz, [exact])
