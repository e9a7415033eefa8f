"""The manual's code runs as it is written. The tutorial and the pvpython script have tests of their own."""

import re
import shutil
import tomllib

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fe_plugin as fe
from support.manual import PAGES, ROOT, blocks, portal, text
from support.pictured import need_opengl

pytestmark = pytest.mark.filterwarnings("error::fe_plugin.ModelWarning")
WITH_PYTHON = [page for page in PAGES if blocks(page, "python")]
WITH_TOML = [page for page in PAGES if blocks(page, "toml") and page != "tutorial.md"]


def bridge(folder):
    shutil.copytree(ROOT / "sample_meshes/footbridge", folder / "footbridge_results")
    (folder / "bridge.toml").write_text(blocks("README.md", "toml")[0], encoding="utf-8")


def solved_portal(folder):
    fe.run(portal(folder), out=folder / "portal_results")


def shaken_frame(folder, sweep=0):
    """The portal on moving ground, with one of the sweeps of sweeps.md and the records that they name."""
    times = np.arange(11) * 0.01
    (folder / "records").mkdir(exist_ok=True)
    for name, values in ("north", np.sin(30 * times)), ("east", np.sin(20 * times)):
        np.savetxt(folder / f"records/{name}.csv", np.c_[times, values], delimiter=",")
        np.savetxt(folder / f"{name}.txt", values)
    quake = """
[loads.quake]
ground = [1, 0, 0]
history = { file = "records/north.csv" }

[analyses.quake]
type = "transient"
loads = "quake"
dt = 0.005
duration = 0.1
"""
    case = portal(folder).read_text(encoding="utf-8") + quake + blocks("sweeps.md", "toml")[sweep]
    (folder / "frame.toml").write_text(case, encoding="utf-8")


FILES = {"README.md": bridge, "plots.md": solved_portal, "python.md": portal, "sweeps.md": shaken_frame}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", WITH_PYTHON)
def test_python_blocks_run_and_save_what_they_name(page, tmp_path):
    code = blocks(page, "python")
    pictures = re.findall(r'"([\w/]+\.(?:png|gif|svg))"', "".join(code))
    if pictures:
        need_opengl()
    if page in FILES:
        FILES[page](tmp_path)
    names = {"__name__": "__main__"}
    for block in code:
        exec(compile(block, str(PAGES[page]), "exec"), names)
    for picture in pictures:
        assert (tmp_path / picture).stat().st_size > 1000


def test_every_page_with_toml_is_run():
    assert set(WITH_TOML) == {"README.md", "analyses.md", "case-file.md", "sweeps.md"}


@pytest.mark.parametrize("page", ["case-file.md", "analyses.md"])
def test_toml_blocks_run_as_parts_of_the_portal_case(page, tmp_path):
    case = portal(tmp_path)
    parts = [block for block in blocks(page, "toml") if "mesh" not in tomllib.loads(block)]
    case.write_text(case.read_text(encoding="utf-8") + "".join(parts), encoding="utf-8")
    results = fe.run(case, out="results")
    assert list(fe.open_results("results")) == list(tomllib.loads(case.read_text(encoding="utf-8"))["analyses"])
    if page == "analyses.md":
        assert {result.type for result in results.values()} == set(re.findall(r"^\| \[`(\w+)`\]", text(page), re.M))


def test_the_sweep_of_whole_tables_runs(tmp_path):
    shaken_frame(tmp_path, sweep=1)
    assert fe.sweep("frame.toml", jobs=1)["status"] == ["ok"] * 4


def test_signs_are_as_the_figure_shows():
    """A cantilever along x, of length 4, with a force at its tip and then with a prop."""
    import meshio

    mesh, tip = meshio.Mesh([[0.0, 0, 0], [4, 0, 0]], [("line", [[0, 1]])]), {"x": 4}
    section, material = fe.Section.rectangle(0.2, 0.1), fe.Material(E=210e9, density=7850)
    beam = fe.Model(mesh).members("all", type="beam", section=section, material=material).supports({"x": 0}, fix="all")
    pushed = fe.static(beam.loads("P", on=tip, force=[3, -2, -10], moment=[5, 0, 0]))
    assert_allclose(pushed.forces_start, [[3, -2, -10, 5, 40, -8]])
    assert_allclose(pushed.forces_end, [[3, -2, -10, 5, 0, 0]], atol=1e-9)
    assert_allclose(pushed.reaction_force[0], [-3, 2, 10])
    propped = fe.static(beam.supports(tip, fix="pinned").loads("w", on="all", line=[0, 0, -1]))
    assert_allclose(propped.stations([0, 5 / 8])["My"], [[16 / 8, -9 * 16 / 128]])
