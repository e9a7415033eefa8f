"""docs/tutorial.md, followed as it is written."""

import contextlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sysconfig

import pytest

from support.commands import succeeds
from support.input_files import import_gmsh
from support.pictured import need_opengl
from support.samples import ROOT, Run

DOCS = ROOT.parent / "docs"
TEXT = (DOCS / "tutorial.md").read_text(encoding="utf-8")
# A block is a file if the sentence before it ends in the file's name, and commands if it is shell.
BLOCKS = re.findall(r"(?:`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```", TEXT, re.DOTALL | re.MULTILINE)
PARAVIEW_STEPS = """
import json
from paraview.simple import *

found = {}
for name in "bump", "modes":
    series = OpenDataFile(f"platform_results/{name}.pvd")
    series.UpdatePipeline()
    warp = WarpByVector(series, ScaleFactor=100)
    warp.UpdatePipeline(series.TimestepValues[2])
    found[name] = [len(series.TimestepValues), warp.Vectors.GetArrayName(), warp.CellData["stress"].GetRange()[1]]
with open("found.json", "w") as file:
    json.dump(found, file)
"""


def obey(line):
    program, *arguments = shlex.split(line)
    if program == "fe-plugin":
        succeeds(*arguments)
    else:
        active = {**os.environ, "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
        subprocess.run(line, shell=True, env=active, check=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    import_gmsh()
    need_opengl()
    folder = tmp_path_factory.mktemp("tutorial")
    with contextlib.chdir(folder):
        for name, language, content in BLOCKS:
            if language == "sh":
                for line in content.splitlines():
                    obey(line)
            else:
                (folder / name).write_text(content, encoding="utf-8")
    return folder


def test_the_files_and_figures_are_as_the_page_says(folder):
    run = Run(folder / "platform_results")
    assert run.summary["warnings"] == []
    listed = re.findall(r"^\| `([\w.]+)` \|", TEXT, re.MULTILINE)
    assert listed
    for name in *listed, "report.html", "../model.png", "../mode.png":
        assert (run.folder / name).stat().st_size > 0
    assert f"{run.summary['model']['mass']:.0f} kg" in TEXT
    assert re.findall(r"^\| \d \| ([\d.]+) \|", TEXT, re.MULTILINE) == [f"{hz:.2f}" for hz in run.hz()]


@pytest.mark.skipif(not shutil.which("pvpython"), reason="needs ParaView's pvpython")
def test_paraview_steps(folder):
    (folder / "steps.py").write_text(PARAVIEW_STEPS, encoding="utf-8")
    subprocess.run(["pvpython", "steps.py"], cwd=folder, check=True)
    found = json.loads((folder / "found.json").read_text(encoding="utf-8"))
    assert found["modes"][0] == 3
    assert 100 < found["bump"][0] <= 200
    for _, vectors, stress in found.values():
        assert vectors == "displacement"
        assert stress > 0


def test_the_pictures_exist_and_are_small():
    for picture in *re.findall(r"\]\((images/.*?)\)", TEXT), "images/footbridge.png":
        assert (DOCS / picture).stat().st_size < 200_000
