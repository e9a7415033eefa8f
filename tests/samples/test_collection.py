"""What holds for every sample."""

import runpy
import shutil
import subprocess
import sys
import tomllib

import meshio
import numpy as np
import pytest
import pyvista as pv

from fe_plugin.case.analyses import ANALYSES
from support.input_files import import_gmsh
from support.samples import NAMES, ROOT

# The words of each expected warning, which the sample's comments must hold too.
EXPLAINED = {"rod": ["too coarse"], "plane_truss": ["too coarse"], "tower": ["truss bars do not bend"]}


def case_text(name):
    return (ROOT / name / f"{name}.toml").read_text(encoding="utf-8")


def test_demo_lists_every_sample():
    line = [sys.executable, "-m", "fe_plugin", "demo", "--list"]
    listed = subprocess.run(line, capture_output=True, text=True, check=True).stdout.splitlines()[1:]
    expected = [[name, case_text(name).splitlines()[0].removeprefix("# ")] for name in NAMES]
    assert [row.split(maxsplit=1) for row in listed] == expected


def test_the_index_names_every_sample():
    index = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [name for name in NAMES if f"`{name}`" not in index] == []


def test_together_they_show_every_analysis():
    cases = [tomllib.loads(path.read_text(encoding="utf-8")) for path in ROOT.glob("*/*.toml")]
    assert {table["type"] for case in cases for table in case["analyses"].values()} == set(ANALYSES)


@pytest.mark.parametrize("name", NAMES)
def test_runs_with_modest_output_and_only_explained_warnings(demo, name):
    run = demo(name)
    assert list(run.summary["analyses"]) == list(tomllib.loads(case_text(name))["analyses"])
    warnings, expected = run.summary["warnings"], EXPLAINED.get(name, [])
    assert len(warnings) == len(expected), warnings
    for warning, words in zip(warnings, expected, strict=True):
        assert words in warning.lower()
        assert words in case_text(name).lower()
    assert sum(file.stat().st_size for file in run.folder.rglob("*")) < 10e6


def test_pyvista_steps_through_the_footbridge(demo):
    run = demo("footbridge")
    modes = pv.get_reader(run.folder / "modes.pvd")
    assert modes.time_values == [1, 2, 3, 4, 5, 6]
    for index, hz in enumerate(run.hz()):
        modes.set_active_time_point(index)
        assert modes.read()[0].field_data["frequency_hz"] == pytest.approx([hz])
    for name in "jump", "walk":
        reader = pv.get_reader(run.folder / f"{name}.pvd")
        probe = np.interp(reader.time_values, run.column(name, "time"), run.column(name, "deflection.z"))
        assert len(probe) > 50
        for index, expected in enumerate(probe):
            reader.set_active_time_point(index)
            step = reader.read()[0]
            assert step.active_vectors_name == "displacement"
            assert step["displacement"][step.find_closest_point([15, 0, 0]), 2] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("script", sorted(ROOT.glob("*/*.geo")), ids=lambda path: path.stem)
def test_gmsh_mesh_matches_its_script(script, tmp_path):
    gmsh = import_gmsh()
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.open(str(script))
        gmsh.model.mesh.generate(1)
        gmsh.write(str(tmp_path / "fresh.msh"))
    finally:
        gmsh.finalize()
    fresh, kept = (meshio.read(path, "gmsh") for path in (tmp_path / "fresh.msh", script.with_suffix(".msh")))
    np.testing.assert_allclose(kept.points, fresh.points, atol=1e-7)
    np.testing.assert_equal(kept.cells_dict, fresh.cells_dict)
    np.testing.assert_equal(kept.field_data, fresh.field_data)
    np.testing.assert_equal(kept.cell_data["gmsh:physical"], fresh.cell_data["gmsh:physical"])


@pytest.mark.parametrize("script", sorted(ROOT.glob("*/make_mesh.py")), ids=lambda path: path.parent.name)
def test_vtk_mesh_matches_its_script(script, tmp_path):
    runpy.run_path(shutil.copy(script, tmp_path))
    (made,) = tmp_path.glob("*.vt?")
    fresh, kept = (pv.read(path).cast_to_unstructured_grid() for path in (made, script.with_name(made.name)))
    np.testing.assert_allclose(kept.points, fresh.points, atol=1e-12)
    np.testing.assert_array_equal(kept.cells, fresh.cells)
    assert kept.array_names == fresh.array_names
    for name in fresh.array_names:
        np.testing.assert_allclose(kept[name], fresh[name], rtol=1e-12)


def test_record_matches_its_script(tmp_path):
    runpy.run_path(shutil.copy(ROOT / "building" / "make_record.py", tmp_path))
    fresh, kept = (
        np.loadtxt(folder / "synthetic_quake.csv", delimiter=",", skiprows=2)
        for folder in (tmp_path, ROOT / "building")
    )
    np.testing.assert_allclose(kept, fresh, atol=1.1e-5)
