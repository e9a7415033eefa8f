"""Runs in pvpython: `in_paraview.py plain|plugin PLUGIN`, in the folder that test_paraview.py prepares.

Each scene stores what it saw, the messages shown and the number of solver runs in seen.json. The tests judge them.
"""

import glob
import inspect
import json
import os
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

seen, runs = {}, []
sys.addaudithook(lambda event, details: runs.append(details[1]) if event == "subprocess.Popen" else None)


@contextmanager
def scene(name):
    before, window, usual = len(runs), vtkStringOutputWindow(), vtkOutputWindow.GetInstance()
    vtkOutputWindow.SetInstance(window)
    seen[name] = found = {}
    try:
        yield found
    finally:
        vtkOutputWindow.SetInstance(usual)
    found.update(runs=len(runs) - before, messages=window.GetOutput())


def look(source, time=0.0):
    source.UpdatePipeline(time)
    mesh = source.GetClientSideObject().GetOutputDataObject(0)
    found = {"points": vtk_to_numpy(mesh.GetPoints().GetData()).tolist() if mesh.GetNumberOfPoints() else []}
    for holder in mesh.GetPointData(), mesh.GetCellData(), mesh.GetFieldData():
        arrays = map(holder.GetArray, range(holder.GetNumberOfArrays()))
        found.update({array.GetName(): vtk_to_numpy(array).tolist() for array in arrays if array})
    return found


def times(source):
    source.UpdatePipelineInformation()
    values = source.GetProperty("TimestepValues")
    return [] if values is None else [values.SMProperty.GetElement(k) for k in range(len(values))]


def edit(file, old, new):
    Path(file).write_text(Path(file).read_text().replace(old, new))


def plain():
    for file in [*Path("results").glob("*.pvd"), *Path("results").glob("*.vtu")]:
        with scene(file.name) as found:
            source = simple.OpenDataFile(str(file))
            found.update(times=times(source), last=look(source, [0.0, *times(source)][-1]))
    modes = simple.OpenDataFile("results/modes.pvd")
    modes.UpdatePipeline()
    with scene("warp") as found:
        found.update(look(simple.WarpByVector(Input=modes), 2))
    with scene("animate") as found:
        animated = simple.AnimateModes(Input=modes, ModeShape=2, DisplacementPreapplied=0, AnimateVibrations=0)
        animated.Vectors = ["POINTS", "displacement"]
        found.update(look(animated))


def reader_scenes():
    with scene("open") as found:
        reader = simple.OpenDataFile("portal.toml")
        found.update(times=times(reader), step=look(reader, 2), analyses=list(reader.GetProperty("Analysis").Available))
    with scene("animate") as found:
        animated = simple.FEAnimateMode(Input=reader, Mode=2)
        found.update(times=times(animated), cycle=[look(animated, time) for time in (0, 0.25, 0.5)])
        animated.Scaling, animated.ScaleFactor = "Factor", 3.0
        found.update(factor=look(animated))
    with scene("no such mode") as found:
        animated.Mode = 9
        found.update(look(animated))
    with scene("transient") as found:
        reader.Analysis = "response"
        found.update(times=times(reader), step=look(reader, times(reader)[7]))
        for part in "Envelope", "Stations":
            reader.Part = part
            found[part] = look(reader)
    with scene("no change") as found:
        reader.Analysis, reader.Part = "modes", "Steps"
        Path("portal.toml").touch()
        simple.ReloadFiles(reader)
        found.update(steps=[look(reader, mode) for mode in (1, 2, 3)])
    with scene("no envelope") as found:
        reader.Part = "Envelope"
        found.update(look(reader))
    with scene("new record") as found:
        reader.Analysis, reader.Part = "response", "Steps"
        edit("pulse.csv", "0.02,1", "0.02,2")
        simple.ReloadFiles(reader)
        found.update(look(reader, times(reader)[7]))
    with scene("new mesh") as found:
        Path("portal.vtu").write_bytes(Path("twin.vtu").read_bytes())
        simple.ReloadFiles(reader)
        found.update(look(reader))
    with scene("bad case") as found:
        edit("portal.toml", "density", "densty")
        simple.ReloadFiles(reader)
        found.update(look(reader))
    with scene("mended case") as found:
        edit("portal.toml", "densty = 7850", "density = 31400")
        reader.Analysis = "modes"
        found.update(look(reader, 2))
    with scene("no solver") as found:
        reader.SolverPython = "no-such-python"
        found.update(look(reader))
    with scene("complex") as found:
        animated = simple.FEAnimateMode(Input=simple.OpenDataFile("results/sweep_up.pvd"), Mode=2)
        found.update(look(animated, 0.25))


def filter_scenes():
    with scene("arrays") as found:
        modal = simple.FEModalAnalysis(Input=simple.OpenDataFile("tagged.vtu"), Modes=3)
        found.update(times=times(modal), steps=[look(modal, mode) for mode in (1, 2, 3)])
    with scene("unused") as found:
        modal.Density = 1.0
        found.update(look(modal, 1))
    line = simple.Line(Point1=[0, 0, 0], Point2=[0, 0, 2], Resolution=1)
    with scene("no arrays") as found:
        modal = simple.FEModalAnalysis(Input=line, Modes=2, Supports="Plane", Plane="XZ")
        found.update(look(modal, 1))
    with scene("coarse") as found:
        modal.Material, modal.Section, modal.Diameter = "Panel", "Circle", 0.05
        found.update(look(modal, 1))
    with scene("panel") as found:
        line.Resolution = 40
        found.update(look(simple.FEAnimateMode(Input=modal, Mode=2)))
    with scene("blocks") as found:
        found.update(look(simple.FEModalAnalysis(Input=simple.GroupDatasets(Input=[line]))))
    with scene("no displacement") as found:
        found.update(look(simple.FEAnimateMode(Input=line)))


def plugin():
    inspect.getargspec = inspect.getfullargspec
    simple.LoadPlugin(sys.argv[2], remote=False, ns=vars(simple))
    os.environ["PYTHONHOME"] = sys.prefix
    reader_scenes()
    filter_scenes()
    seen["folders"] = glob.glob(f"{tempfile.gettempdir()}/fe-plugin-*")  # noqa: PTH207


{"plain": plain, "plugin": plugin}[sys.argv[1]]()
Path("seen.json").write_text(json.dumps(seen))
