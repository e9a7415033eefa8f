"""Each command and option, as a user types them."""

import io
import json
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvista as pv
from PIL import Image

from fe_plugin.cli import console, solving
from fe_viz.report import pictures
from support.commands import (
    MESHES,
    PORTAL_MASS,
    command,
    copy_portal,
    files,
    portal,
    refused,
    rod,
    saved,
    succeeds,
    summary,
)
from support.pictured import need_opengl

COMMANDS = ["run", "modal", "init", "check", "demo", "view", "report", "paraview", "sweep", "schema"]
BROKEN = ["empty.msh", "garbage.msh", "truncated_41.msh", "pointsonly_41.msh", "saveall_22.msh"]
TWO = {"modes": {"type": "modal", "modes": 2}, "push": {"type": "static", "loads": ["gust"]}}


@pytest.mark.parametrize("name", COMMANDS)
def test_help(name):
    assert f"\n  {name} " in succeeds("--help").out
    assert f"Usage: fe-plugin {name}" in succeeds(name, "-h").out


@pytest.mark.parametrize("line", ["", "solve", "run", "run a.toml --fast", "modal a.vtu -n 0", "sweep a.toml --jobs 0"])
def test_a_wrong_command_line_gets_the_usage(line):
    done = command(*line.split())
    assert done.status == 2
    assert "Usage: fe-plugin" in done.out + done.err


@pytest.mark.parametrize("fault", [ZeroDivisionError("oh"), MemoryError(), PermissionError(13, "Denied", "out")])
def test_other_failures_exit_with_1_and_show_a_traceback_only_on_request(monkeypatch, fault):
    def fail(_):
        raise fault

    monkeypatch.setattr(solving, "load_case", fail)
    monkeypatch.setattr(sys, "excepthook", sys.__excepthook__)
    plain = command("run", "a.toml")
    assert (plain.status, plain.out, plain.err[:7]) == (1, "", "error: ")
    assert "Traceback" not in plain.err
    for line in ["--debug", "run", "a.toml"], ["run", "a.toml", "--debug"]:
        assert command(*line).status == 1
        assert "Traceback" in command(*line).err


def test_tables_go_to_stdout_and_warnings_to_stderr():
    done = succeeds("run", saved(portal(analyses=TWO, masses=[{"on": "girder", "mass": 1}])))
    (warning,) = summary("case_results")["warnings"]
    assert done.err == f"warning: {warning}\n"
    assert "frequency, Hz" in done.out
    assert warning not in done.out


def test_static_probes_are_printed_with_their_sign():
    out = succeeds("run", saved(portal(analyses={"pull": {"type": "static", "loads": {"gust": -1}}}))).out
    assert "Total reaction: x 5000 " in out
    assert "displacement  x -0.00" in out


def test_paths_start_from_the_case_and_results_go_to_the_current_folder(tmp_path):
    (tmp_path / "my cases").mkdir()
    succeeds("run", copy_portal(tmp_path / "my cases"), "--only", "modes")
    assert list(summary("portal_results")["analyses"]) == ["modes"]


def test_only_keeps_the_other_results_while_their_inputs_stand():
    case = portal(analyses=TWO)
    succeeds("run", saved(case), "-o", "out", "--only", "push", "--only", "modes")
    before = files("out/modes")
    assert succeeds("run", saved(case | {"limits": {"steps": 5}}), "-o", "out", "--only", "push").err == ""
    assert (files("out/modes"), set(summary("out")["analyses"])) == (before, {"modes", "push"})
    case["materials"]["steel"]["E"] /= 2
    assert "modes are for other inputs" in succeeds("run", saved(case), "-o", "out", "--only", "push").err
    assert list(summary("out")["analyses"]) == ["push"]
    assert not Path("out/modes.pvd").exists()
    assert "Did you mean `push`" in refused("run", "case.toml", "--only", "puhs")


def test_check_counts_and_draws_without_solving(tmp_path):
    out = succeeds("check", copy_portal(tmp_path)).out
    assert f"13 nodes, 12 elements, 66 DOFs, mass {PORTAL_MASS:.6g}" in out
    assert [path.name for path in Path("portal_results").glob("[!.]*")] == ["model.vtu"]
    model = pv.read("portal_results/model.vtu")
    assert (model["support_fix"] == model["base"][:, None]).all()
    assert (model["force:gust"] == model["corner"][:, None] * [5e3, 0, 0]).all()
    assert (model["local_z"][model["girder"] == 1] == [0, 0, 1]).all()
    succeeds("check", "portal.toml", "-o", "elsewhere")
    assert files("elsewhere") == files("portal_results")


def test_modal_needs_only_a_mesh_with_its_own_data():
    count, fix = 40, np.tile([0, 1, 1], (41, 1))
    fix[0] = 1
    rod(count, {"fix": fix}, {name: np.full(count, 1.0) for name in ("E", "A", "density")}).write("rod.vtu")
    succeeds("modal", "rod.vtu")
    assert len(summary("rod_results")["analyses"]["modal"]["frequency_hz"]) == 10
    succeeds("modal", "rod.vtu", "-n", 2, "-o", "out")
    assert summary("out")["analyses"]["modal"]["frequency_hz"] == pytest.approx([1 / 4, 3 / 4], rel=1e-3)
    assert pv.PVDReader("out/modal.pvd").time_values == [1, 2]
    succeeds("init", "rod.vtu")
    succeeds("run", "rod.toml", "-o", "started")
    assert summary("started")["analyses"]["modes"]["frequency_hz"][0] == pytest.approx(1 / 4, rel=1e-3)
    assert "density" in refused("modal", MESHES / "clean_41.msh")


@pytest.mark.parametrize("mesh", sorted(path.name for path in MESHES.glob("[!.]*") if path.name not in BROKEN))
def test_init_gives_a_case_that_runs(mesh):
    succeeds("init", MESHES / mesh, "-o", "cases/new.toml")
    succeeds("check", "cases/new.toml")
    succeeds("run", "cases/new.toml")
    assert len(summary("new_results")["analyses"]["modes"]["frequency_hz"]) == 6


@pytest.mark.parametrize("mesh", BROKEN)
def test_init_refuses_a_mesh_that_is_no_use(mesh):
    assert mesh in refused("init", MESHES / mesh, "-o", "new.toml")
    assert not Path("new.toml").exists()


def test_init_lists_the_groups_and_never_overwrites(tmp_path):
    copy_portal(tmp_path)
    Path("portal.msh").rename("my frame.msh")
    hint = succeeds("init", "my frame.msh").out.partition("run: fe-plugin ")[2]
    text = Path("my frame.toml").read_text()
    for line in 'group "base": 2 nodes', 'group "corner": 1 node\n', 'group "girder": 4 lines':
        assert line in text
    succeeds(*shlex.split(hint))
    Path("my frame.toml").write_text("mine")
    assert "not overwritten" in refused("init", "my frame.msh")
    assert Path("my frame.toml").read_text() == "mine"


def test_demo_copies_a_sample_and_spares_edits():
    assert "spring_chain" in succeeds("demo", "--list").out
    assert not list(Path().iterdir())
    succeeds("demo", "plane_truss")
    assert "modes" in summary("plane_truss_results")["analyses"]
    Path("plane_truss_results/plane_truss.toml").write_text("mine")
    assert "not overwritten" in refused("demo", "plane_truss")
    succeeds("demo", "plane_truss", "-o", "again")
    assert "Did you mean `tower`" in refused("demo", "towre")
    assert "--list" in refused("demo", "tower", "--list")


def test_schema_is_json_with_every_table():
    assert json.loads(succeeds("schema").out)["properties"].keys() >= {*portal(), "links", "output", "sweep"}


def test_paraview_prints_the_plugin_file():
    assert Path(succeeds("paraview", "--plugin-path").out.strip()).is_file()


def test_sweep_writes_a_row_for_each_run():
    case = saved(portal(analyses=TWO, sweep={"sections.post.height": [0.2, 0.3]}))
    assert "2 of 2 runs succeeded" in succeeds("sweep", case, "--jobs", 1, "-o", "out").out
    assert len(Path("out/sweep.csv").read_text().splitlines()) == 3
    assert "note: `run` solves the case as it is written" in succeeds("run", case).err


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder, case = tmp_path_factory.mktemp("shown"), portal()
    case["analyses"]["modes"]["modes"] = 2
    case["analyses"]["response"]["duration"] = 0.003
    case["analyses"]["sine"] = {"type": "harmonic", "frequencies": [5, 40]}
    succeeds("run", saved(case, folder / "case.toml"), "-o", folder)
    return folder


def test_each_option_of_view_changes_the_picture(out):
    need_opengl()
    lines = [
        "modes.pvd",
        "modes.pvd --mode 2",
        "modes.pvd --style sections",
        "modes.pvd --scalars stress",
        "modes.pvd --scale 1",
        "response.pvd --time 0.001",
        "sine.pvd --frequency 40",
        "model.vtu",
    ]
    seen = set()
    for file, *options in map(str.split, lines):
        assert succeeds("view", out / file, "--save", "a.png", *options).out == "Wrote a.png\n"
        seen.add(Path("a.png").read_bytes())
    assert len(seen) == len(lines)


def test_view_saves_an_animation_and_a_web_page(out):
    need_opengl()
    pytest.importorskip("trame_vtk")
    succeeds("view", out / "response.pvd", "--save", "a.gif")
    succeeds("view", out / "modes.pvd", "--save", "a.html")
    with Image.open("a.gif") as movie:
        assert movie.n_frames == 4
    assert "<script" in Path("a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("modes.pvd --mode 3", "modes are 1 to 2"),
        ("modes.pvd --time 1", "Use `mode`"),
        ("response.pvd --time 1", "runs from 0 to 0.003"),
        ("sine.pvd --frequency 99", "runs from 5 to 40"),
        ("modes.pvd --scalars strss", "stress"),
        ("modes.pvd --style wires", "tubes"),
        ("modes.pvd --scale nan", "scale"),
        ("modes.pvd --save a.bmp", ".png"),
        ("model.vtu --scalars stress", "scalars"),
        ("lost.pvd", "no file"),
        ("summary.json", "not a result file"),
        (".", "modes.pvd, response.pvd, sine.pvd"),
    ],
)
def test_view_refuses(out, line, words):
    need_opengl()
    file, *options = line.split()
    assert words in refused("view", out / file, "--save", "a.png", *options)
    assert not list(Path().iterdir())


def test_report(out, monkeypatch):
    monkeypatch.setattr(pictures, "window_class", lambda: None)
    assert succeeds("report", out).out == f"Wrote {out / 'report.html'}\n"
    assert "Analysis: response" in (out / "report.html").read_text(encoding="utf-8")
    assert "no summary.json" in refused("report", ".")


def test_a_terminal_shows_progress(monkeypatch):
    class Screen(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Screen())
    with console.working("Solving [bold]") as progress:
        progress(1, 2)
    assert "Solving [bold]" in sys.stderr.getvalue()
