"""What needs a process of its own: imports, signals, a full disk and installed packages."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import fe_plugin as fe
from support.commands import ROOT, copy_portal, files, portal, refused, saved, succeeds, summary

MODES = {"modes": {"type": "modal", "modes": 2}}
LONG = {"long": {"type": "transient", "dt": 1e-5, "duration": 50}}
IMPORTS = """
import contextlib, sys
import fe_plugin
from fe_plugin.cli import main

def loads_none_of(heavy, *arguments):
    sys.argv[1:] = arguments
    with contextlib.suppress(SystemExit):
        main()
    assert not (found := set(heavy.split()) & sys.modules.keys()), (arguments, found)

drawing = "vtk vtkmodules pyvista matplotlib"
loads_none_of(f"{drawing} numpy scipy pydantic", "--help")
for line in "init portal.msh -o new.toml", "check portal.toml", "run portal.toml":
    loads_none_of(drawing, *line.split())
"""
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_solving_loads_no_drawing_library(tmp_path):
    copy_portal(tmp_path)
    python("-c", IMPORTS)
    assert list(summary("portal_results")["analyses"]) == ["modes", "response"]


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_keeps_what_it_finished(name):
    line = [sys.executable, "-u", "-m", "fe_plugin", "run", saved(portal(analyses=MODES | LONG)), "-o", "out"]

    def hear_interrupts():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(line, preexec_fn=hear_interrupts, **pipes) as process:
        try:
            assert any("Sturm" in row for row in process.stdout)
            assert "Another run is writing" in refused("run", saved(portal(analyses=MODES), "b.toml"), "-o", "out")
            time.sleep(0.1)
            process.send_signal(getattr(signal, name))
            message = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    if name == "SIGINT":
        assert (process.returncode, message) == (1, "Interrupted. Results that were finished are whole.\n")
    assert {name: each["displacement"].shape for name, each in fe.open_results("out").items()} == {"modes": (2, 13, 3)}
    succeeds("run", "b.toml", "-o", "out")
    succeeds("run", "b.toml", "-o", "fresh")
    assert files("out").keys() == files("fresh").keys()


@posix
def test_a_full_disk_leaves_earlier_results_whole():
    import resource

    succeeds("run", saved(portal(analyses=MODES)), "-o", "out")
    before = files("out")
    done = subprocess.run(
        [sys.executable, "-B", "-m", "fe_plugin", "run", saved(portal()), "-o", "out"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (1, "error: out: File too large. Earlier results are whole.\n")
    assert files("out") == before


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_runs_its_demo(source, tmp_path):
    """The libraries are those of this environment, so nothing is downloaded."""
    pytest.importorskip("hatchling")
    if source == "wheel":
        python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path / "dist", cwd=ROOT)
        (package,) = Path("dist").glob("*.whl")
    elif shutil.which("git") and (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("needs git and a clone")
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--disable-pip-version-check"
    python("-m", "pip", "install", *offline, "--target", "site", package)
    site = tmp_path / "site"
    # -S leaves out the .pth file of an editable install, which would fill in whatever the package lacks.
    libraries = [place for place in sys.path if Path(place).name in ("site-packages", "dist-packages")]
    variables = os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *libraries])}
    python("-S", *(["-m", "fe_plugin"] if os.name == "nt" else [site / "bin/fe-plugin"]), "demo", "rod", env=variables)
    assert summary("rod_results")["analyses"]
    assert (site / "fe_viz/paraview/fe_paraview.py").is_file()
    shipped, ours = (place.glob("sample_meshes/*/*.toml") for place in (site / "fe_plugin", ROOT))
    assert {path.name for path in shipped} == {path.name for path in ours}
