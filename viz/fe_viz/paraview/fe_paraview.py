"""fe-plugin in ParaView: a reader of case files, a filter that finds modes, and a filter that animates one.

ParaView's Python runs this one file, so it keeps to Python 3.8, NumPy and VTK. The solver runs as a subprocess in its
own Python: it reads request.json in a temporary folder, and writes the results and reply.json there.
"""
# mypy: disable-error-code="misc, no-untyped-call, untyped-decorator"

from __future__ import annotations

import functools
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
from paraview.util.vtkAlgorithm import VTKPythonAlgorithmBase, smdomain, smhint, smproperty, smproxy
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

paraview_plugin_name = "FEPlugin"
PROTOCOL = 1


class Refusal(Exception):
    """A message for the user, in place of an output."""


def warn(message: str) -> None:
    vtkOutputWindow.GetInstance().DisplayWarningText(f"fe-plugin warning: {message}\n")


def complain(message: str) -> None:
    vtkOutputWindow.GetInstance().DisplayErrorText(f"fe-plugin error: {message}\n")


def solver_command(chosen: str) -> list[str]:
    """How to start fe-plugin: as the user chose, else from the environment that this file is in, else from PATH."""
    chosen = chosen.strip() or os.environ.get("FE_PLUGIN_PYTHON", "")
    if chosen:
        program = shutil.which(str(Path(chosen).expanduser()))
        if program is None:
            raise Refusal(f"{chosen} is not a program. Set Solver Python, or FE_PLUGIN_PYTHON, to fe-plugin's Python.")
        command = [str(Path(program).absolute())]
        return command if Path(program).stem == "fe-plugin" else [*command, "-m", "fe_plugin"]
    folders = [str(root / name) for root in _environments() for name in ("bin", "Scripts")]
    for folder in [*folders, *os.get_exec_path()]:
        for name in "fe-plugin", "fe-plugin.exe":
            if Path(folder).is_absolute() and Path(folder, name).is_file():
                return [str(Path(folder, name))]
    raise Refusal(
        "The solver was not found. Start ParaView with `fe-plugin paraview`, or put `fe-plugin` on PATH, or set the "
        "advanced property Solver Python, or the variable FE_PLUGIN_PYTHON, to the Python that has fe-plugin."
    )


def _environments() -> list[Path]:
    """Where an installer that put this file here would have put the `fe-plugin` command."""
    found: list[Path] = []
    for file in Path(__file__).absolute(), Path(__file__).resolve():
        above = list(file.parents)
        if len(above) > 2 and (above[1].name, above[0].name) == ("share", "fe-plugin"):
            found.append(above[2])
        if len(above) > 4 and above[2].name in ("site-packages", "dist-packages"):
            found += above[4:5] if above[3].name == "Lib" else [above[3], *above[5:6]]
    return found


def clean_environment() -> dict[str, str]:
    """The variables without those that would make another Python load ParaView's modules or libraries."""
    names = {name: value for name, value in os.environ.items() if not name.upper().startswith(("PYTHON", "__PYVENV"))}
    own = Path(sys.prefix)
    for name in names.keys() & {"LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"}:
        folders = [Path(part) for part in names.pop(name).split(os.pathsep) if part]
        kept = [str(f) for f in folders if "paraview" not in str(f).lower() and own not in (f.parent, f)]
        names.update({name: os.pathsep.join(kept)} if kept else {})
    return {**names, "PYTHONUTF8": "1"}


@functools.lru_cache(maxsize=256)
def _hashed(path: str, *stamp: int) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def digest(path: str) -> str | None:
    """A file's fingerprint, or None if it cannot be read. The file is read again only if it was touched."""
    try:
        status = Path(path).stat()
        return _hashed(path, status.st_mtime_ns, status.st_ctime_ns, status.st_size)
    except OSError:
        return None


class Solution:
    """One run of the solver. Its folder lasts as long as this object does."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="fe-plugin-")
        self.folder = Path(self._folder.name)
        self.reply: dict[str, Any] = {}

    def solve(self, python: str, request: dict[str, Any]) -> Solution:
        try:
            self.reply = self._ask(solver_command(python), request)
        except Refusal as error:
            self.reply = {"error": str(error), "retry": True}
        for message in self.reply.get("warnings", ()):
            warn(message)
        return self

    def _ask(self, command: list[str], request: dict[str, Any]) -> dict[str, Any]:
        (self.folder / "request.json").write_text(json.dumps({"protocol": PROTOCOL, **request}), encoding="utf-8")
        try:
            run = subprocess.run(
                [*command, "paraview", "--serve", str(self.folder)],
                cwd=self.folder,
                env=clean_environment(),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                check=False,
            )
        except OSError as error:
            raise Refusal(f"{command[0]} cannot be run: {error.strerror}.") from None
        if run.returncode or not (self.folder / "reply.json").exists():
            said = run.stderr.decode("utf-8", "replace").strip()[-2000:]
            raise Refusal(f"The solver, run by {command[0]}, stopped with status {run.returncode}. {said}")
        return dict(json.loads((self.folder / "reply.json").read_text(encoding="utf-8")))

    def is_current(self) -> bool:
        return all(digest(path) == known for path, known in self.reply.get("inputs", {}).items())

    def steps(self, part: str) -> list[Any]:
        """The time and the file of each step."""
        return list(self.reply.get("parts", {}).get(part, ()))

    def show(self, part: str, information: Any) -> None:
        """Make the step that is nearest to the time asked for the output."""
        if "error" in self.reply:
            raise Refusal(self.reply["error"])
        if not self.steps(part):
            raise Refusal(f'The analysis "{self.reply["analysis"]}" has no {part.lower()}. Set Part to Steps.')
        time, file = min(self.steps(part), key=lambda step: abs(step[0] - asked_time(information)))
        if not Path(file).is_file():
            self.reply["retry"] = True
            raise Refusal(f"The temporary file {file} was removed. Press Reload to solve again.")
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(file)
        reader.Update()
        output = vtkDataObject.GetData(information)
        output.ShallowCopy(reader.GetOutput())
        output.GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), time)


def asked_time(information: Any) -> float:
    return float(information.Get(Pipeline.UPDATE_TIME_STEP())) if information.Has(Pipeline.UPDATE_TIME_STEP()) else 0.0


def times_of(information: Any) -> list[float]:
    return list(information.Get(Pipeline.TIME_STEPS()) or ())


def offer_times(information: Any, times: list[float]) -> None:
    information.Remove(Pipeline.TIME_STEPS())
    information.Remove(Pipeline.TIME_RANGE())
    if times:
        information.Set(Pipeline.TIME_STEPS(), times, len(times))
        information.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)


class Option:
    """A row of the Properties panel: a number, a text, or with a tuple a choice whose first item is the default.

    `when` is a choice's name and those of its items with which the row applies.
    """

    def __init__(
        self, name: str, default: Any, about: str, when: tuple[str, ...] = (), inside: str = "", advanced: bool = False
    ) -> None:
        self.name, self.about, self.when, self.inside, self.advanced = name, about, when, inside, advanced
        self.choices = default if isinstance(default, tuple) else ()
        self.default = default[0] if self.choices else default

    def xml(self, options: dict[str, Option]) -> str:
        default, inside = 0 if self.choices else self.default, self.inside
        kind = {int: "Int", float: "Double", str: "String"}[type(default)] + "VectorProperty"
        if self.choices:
            entries = "".join(f'<Entry value="{k}" text="{text}"/>' for k, text in enumerate(self.choices))
            inside += f'<EnumerationDomain name="enum">{entries}</EnumerationDomain>'
        if self.when:
            rules = "".join(
                f'<PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="{self.when[0]}" '
                f'value="{options[self.when[0]].choices.index(item)}"/>'
                for item in self.when[1:]
            )
            inside += (
                '<Hints><PropertyWidgetDecorator type="CompositeDecorator">'
                f'<Expression type="or">{rules}</Expression></PropertyWidgetDecorator></Hints>'
            )
        return (
            f'<{kind} name="{self.name}" command="SetOption" initial_string="{self.name}" number_of_elements="1" '
            f'default_values={quoteattr(str(default))} panel_visibility="{"advanced" if self.advanced else "default"}">'
            f"<Documentation>{escape(self.about)}</Documentation>{inside}</{kind}>"
        )


def panel(options: list[Option], more: str = "") -> Any:
    known = {option.name: option for option in options}
    rows = "".join(option.xml(known) for option in options)
    times = '<DoubleVectorProperty name="TimestepValues" information_only="1" si_class="vtkSITimeStepsProperty"/>'
    return smproperty.xml(rows + times + more)


class Algorithm(VTKPythonAlgorithmBase):
    """Holds the panel's values, and turns a Refusal into a message and an empty output."""

    def __init__(self, options: list[Option], **ports: Any) -> None:
        super().__init__(**ports)
        self.options = {option.name: option for option in options}
        self.values = {option.name: option.default for option in options}

    def SetOption(self, name: str, value: Any) -> None:
        option = self.options[name]
        value = option.choices[value] if option.choices else option.default if value is None else value
        if value != self.values[name]:
            self.values[name] = value
            self.Modified()

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        information = outputs.GetInformationObject(0)
        try:
            self.produce(vtkDataObject.GetData(inputs[0], 0) if inputs else None, information)
        except Refusal as error:
            vtkDataObject.GetData(information).Initialize()
            complain(str(error))
        return 1

    def produce(self, mesh: Any, information: Any) -> None:
        raise NotImplementedError


PYTHON = Option("SolverPython", "", "The Python that has fe-plugin. Leave it empty to have it found.", advanced=True)
CASE_OPTIONS = [
    Option(
        "Analysis",
        "",
        "The analysis to solve. By default, the first.",
        inside='<StringListDomain name="list"><RequiredProperties><Property name="Analyses" function="StringInfo"/>'
        "</RequiredProperties></StringListDomain>",
    ),
    Option("Part", ("Steps", "Stations", "Envelope"), "The mesh, the curved members, or the extremes of a transient."),
    PYTHON,
]
CASE_PROPERTIES = """
<StringVectorProperty name="FileName" command="SetOption" initial_string="FileName" number_of_elements="1"
                      panel_visibility="never">
  <FileListDomain name="files"/><Hints><FileChooser extensions="toml" file_description="fe-plugin cases"/></Hints>
</StringVectorProperty>
<StringVectorProperty name="Analyses" command="GetAnalyses" information_only="1"/>
<Property name="Reload" command="Reload" panel_widget="command_button">
  <Documentation>Solve again if the case, its mesh or its records have changed.</Documentation>
</Property>
"""


@smproxy.reader(label="FE Case Reader", extensions="toml", file_description="fe-plugin cases", support_reload=False)
@smhint.xml('<ReloadFiles property="Reload"/>')
@panel(CASE_OPTIONS, CASE_PROPERTIES)
class FECaseReader(Algorithm):
    def __init__(self) -> None:
        options = [*CASE_OPTIONS, Option("FileName", "", "")]
        Algorithm.__init__(self, options, nInputPorts=0, nOutputPorts=1, outputType="vtkUnstructuredGrid")
        self._solved: dict[tuple[str, str, str], Solution] = {}

    def Reload(self) -> None:
        self._solved = {key: old for key, old in self._solved.items() if not old.reply.get("retry")}
        self.Modified()

    def GetAnalyses(self) -> list[str]:
        return list(self._solution().reply.get("analyses", ())) if self.values["FileName"] else []

    def _solution(self) -> Solution:
        case, python = str(Path(self.values["FileName"]).absolute()), self.values["SolverPython"]
        name, stations = self.values["Analysis"], self.values["Part"] == "Stations"
        self._solved = {key: old for key, old in self._solved.items() if key[0] == case and old.is_current()}
        found = self._solved.get((case, python, name))
        if found is None or (stations and found.steps("Steps") and not found.steps("Stations")):
            found = Solution().solve(python, {"case": case, "analysis": name, "stations": stations})
            self._solved[case, python, name] = self._solved[case, python, found.reply.get("analysis", name)] = found
            self.Modified()
        return found

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        steps = self._solution().steps(self.values["Part"]) if self.values["FileName"] else []
        offer_times(outputs.GetInformationObject(0), [time for time, _ in steps])
        return 1

    def produce(self, mesh: Any, information: Any) -> None:
        if not self.values["FileName"]:
            raise Refusal("There is no case. Set FileName to a .toml file.")
        self._solution().show(self.values["Part"], information)


MATERIAL, NUMBERS = ("Material", "Panel"), ("Section", "Numbers")
SHAPES = ("Rectangle", "Circle", "Pipe", "Box", "I")
MODAL_OPTIONS = [
    Option("Modes", 6, "How many of the lowest modes to find.", inside='<IntRangeDomain name="range" min="1"/>'),
    Option("Material", ("Arrays", "Panel"), "From the cell arrays E, nu or G, and density, or from this panel."),
    Option("YoungsModulus", 210e9, "In any units that suit the mesh's.", MATERIAL),
    Option("PoissonsRatio", 0.3, "Above -1 and at most 0.5.", MATERIAL),
    Option("Density", 7850.0, "Mass, not weight, per volume.", MATERIAL),
    Option("Section", ("Arrays", "Numbers", *SHAPES), "From the cell arrays A, Iy, Iz and J, or from this panel."),
    Option("Area", 0.0, "The area of the section.", NUMBERS),
    Option("Iy", 0.0, "The second moment of area about local y.", NUMBERS),
    Option("Iz", 0.0, "The second moment of area about local z.", NUMBERS),
    Option("J", 0.0, "The torsion constant.", NUMBERS),
    Option("Height", 0.2, "The outer size along local z.", ("Section", "Rectangle", "Box", "I")),
    Option("Width", 0.1, "The outer size along local y.", ("Section", "Rectangle", "Box", "I")),
    Option("Diameter", 0.1, "The outer diameter.", ("Section", "Circle", "Pipe")),
    Option("Thickness", 0.005, "The thickness of the wall.", ("Section", "Pipe", "Box")),
    Option("Web", 0.006, "The thickness of the web.", ("Section", "I")),
    Option("Flange", 0.009, "The thickness of the flanges.", ("Section", "I")),
    Option("Members", ("Beam", "Truss"), "Beams bend; truss bars do not.", ("Section", "Numbers", *SHAPES)),
    Option(
        "Supports",
        ("Arrays", "Plane", "Array Value", "Group", "Free"),
        "From the point array fix, the nodes in a plane, where an array has a value, a group, or none.",
    ),
    Option("SupportAxis", ("Z", "Y", "X"), "The normal of the plane.", ("Supports", "Plane")),
    Option("SupportPosition", 0.0, "The plane's coordinate on that axis.", ("Supports", "Plane")),
    Option("SupportArray", "", "The name of a point or cell array.", ("Supports", "Array Value")),
    Option("SupportValue", "1", "The number or text that it has at the supports.", ("Supports", "Array Value")),
    Option("SupportGroup", "", "The name or number of a group.", ("Supports", "Group")),
    Option(
        "Fix", ("All", "Pinned"), "Hold all six DOFs, or translations.", ("Supports", "Plane", "Array Value", "Group")
    ),
    Option("Plane", ("Space", "XY", "XZ", "YZ"), "Keep the motion in a plane."),
    Option("Up", ("Default", "Z", "Y"), "The vertical axis, which orients the sections.", advanced=True),
    Option("Subdivide", 1, "Split every beam element into this many.", advanced=True),
    Option("Merge", 0.0, "Join nodes that are closer than this distance; 0 joins none.", advanced=True),
    Option("Accuracy", 0.0, "Refine beams until each frequency is this accurate; 0 does not refine.", advanced=True),
    PYTHON,
]


@smproxy.filter(label="FE Modal Analysis", support_reload=False)
@smhint.xml('<ShowInMenu category="fe-plugin"/>')
@panel(MODAL_OPTIONS)
@smproperty.input(name="Input")
@smdomain.datatype(dataTypes=["vtkPolyData", "vtkUnstructuredGrid"], composite_data_supported=False)
class FEModalAnalysis(Algorithm):
    def __init__(self) -> None:
        Algorithm.__init__(self, MODAL_OPTIONS, inputType="vtkDataObject", outputType="vtkUnstructuredGrid")
        self._solved: Solution | None = None
        self._stamp: Any = None
        self._key: Any = None

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        offer_times(outputs.GetInformationObject(0), [k + 1.0 for k in range(min(self.values["Modes"], 100_000))])
        return 1

    def RequestUpdateExtent(self, request: Any, inputs: Any, outputs: Any) -> int:
        """The output's time is a mode number, which means nothing to the input: that stays at its first step."""
        source = inputs[0].GetInformationObject(0)
        source.Set(Pipeline.UPDATE_TIME_STEP(), (times_of(source) or [0.0])[0])
        return 1

    def produce(self, mesh: Any, information: Any) -> None:
        used = {name: value for name, value in self.values.items() if self._applies(self.options[name])}
        if self._solved is None or self._stamp != (mesh.GetMTime(), self.GetMTime()):
            for name in sorted(self.values.keys() - used.keys()):
                if self.values[name] != self.options[name].default:
                    choice = self.options[name].when[0]
                    warn(f"{name} is not used, because {choice} is {self.values[choice]}.")
            key = mesh_digest(mesh), used
            if self._solved is None or key != self._key or self._solved.reply.get("retry"):
                fresh = Solution()
                request = {"mesh": save_mesh(mesh, fresh.folder), "panel": used}
                self._solved, self._key = fresh.solve(used["SolverPython"], request), key
            self._stamp = mesh.GetMTime(), self.GetMTime()
        self._solved.show("Steps", information)

    def _applies(self, option: Option) -> bool:
        return not option.when or self.values[option.when[0]] in option.when[1:]


def mesh_digest(mesh: Any) -> str:
    """A fingerprint of a mesh's points, cells and arrays."""
    if mesh.IsA("vtkPolyData"):
        cells, arrays = [mesh.GetVerts(), mesh.GetLines(), mesh.GetPolys(), mesh.GetStrips()], []
    elif mesh.IsA("vtkUnstructuredGrid"):
        cells, arrays = [mesh.GetCells()], [mesh.GetCellTypesArray()]
    else:
        raise Refusal(f"A {mesh.GetClassName()} is not a line mesh. Apply Extract Edges or Merge Blocks first.")
    if not mesh.GetNumberOfCells():
        raise Refusal("The input has no lines.")
    arrays += [mesh.GetPoints().GetData()]
    arrays += [array for part in cells for array in (part.GetOffsetsArray(), part.GetConnectivityArray())]
    for holder in mesh.GetPointData(), mesh.GetCellData(), mesh.GetFieldData():
        arrays += map(holder.GetAbstractArray, range(holder.GetNumberOfArrays()))
    found = hashlib.sha256()
    for array in arrays:
        found.update(repr((array.GetName(), array.GetDataType(), array.GetNumberOfValues())).encode())
        if array.IsA("vtkDataArray") and not array.IsA("vtkBitArray"):
            found.update(vtk_to_numpy(array).tobytes())
        else:
            found.update(repr(list(map(array.GetValue, range(array.GetNumberOfValues())))).encode())
    return found.hexdigest()


def save_mesh(mesh: Any, folder: Path) -> str:
    copy = mesh.NewInstance()
    copy.ShallowCopy(mesh)
    for holder in copy.GetPointData(), copy.GetCellData(), copy.GetFieldData():
        for k in reversed(range(holder.GetNumberOfArrays())):
            # VTK's writer does not escape these characters, and would write a file that nothing can read.
            if set(holder.GetArrayName(k) or "") & set('<&"'):
                warn(f'The array {holder.GetArrayName(k)} is left out, because its name has <, & or ".')
                holder.RemoveArray(k)
    writer = vtkXMLPolyDataWriter() if mesh.IsA("vtkPolyData") else vtkXMLUnstructuredGridWriter()
    file = str(folder / f"input.{writer.GetDefaultFileExtension()}")
    writer.SetInputData(copy)
    writer.SetFileName(file)
    writer.SetCompressorTypeToNone()
    if not writer.Write():
        raise Refusal(f"{file} cannot be written. Is the disk full?")
    return file


ANIMATE_OPTIONS = [
    Option("Mode", 1, "The input's time step, counted from 1.", inside='<IntRangeDomain name="range" min="1"/>'),
    Option("Scaling", ("Automatic", "Factor"), "Size the motion to the model, or multiply it by a factor."),
    Option("Amplitude", 8.0, "The largest motion, in per cent of the model's size.", ("Scaling", "Automatic")),
    Option("ScaleFactor", 1.0, "The factor on displacements.", ("Scaling", "Factor")),
    Option("Frames", 24, "The time steps in one cycle.", inside='<IntRangeDomain name="range" min="2"/>'),
]


@smproxy.filter(label="FE Animate Mode", support_reload=False)
@smhint.xml('<ShowInMenu category="fe-plugin"/>')
@panel(ANIMATE_OPTIONS)
@smproperty.input(name="Input")
@smdomain.datatype(dataTypes=["vtkPolyData", "vtkUnstructuredGrid"], composite_data_supported=False)
class FEAnimateMode(Algorithm):
    """Moves the points by scale × Re(U e^{2πit}), for t from 0 to 1."""

    def __init__(self) -> None:
        Algorithm.__init__(self, ANIMATE_OPTIONS, inputType="vtkPointSet", outputType="vtkPointSet")
        self._times: list[float] = []
        self._warned: Any = None

    def RequestDataObject(self, request: Any, inputs: Any, outputs: Any) -> int:
        mesh, information = vtkDataObject.GetData(inputs[0], 0), outputs.GetInformationObject(0)
        output = vtkDataObject.GetData(information)
        if output is None or not output.IsA(mesh.GetClassName()):
            information.Set(vtkDataObject.DATA_OBJECT(), mesh.NewInstance())
        return 1

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        self._times = times_of(inputs[0].GetInformationObject(0)) or [0.0]
        frames = min(max(self.values["Frames"], 2), 100_000)
        offer_times(outputs.GetInformationObject(0), [k / frames for k in range(frames)])
        return 1

    def RequestUpdateExtent(self, request: Any, inputs: Any, outputs: Any) -> int:
        step = min(max(self.values["Mode"], 1), len(self._times)) - 1
        inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_TIME_STEP(), self._times[step])
        return 1

    def produce(self, mesh: Any, information: Any) -> None:
        mode, shape, numbered = self.values["Mode"], motion(mesh, "displacement"), mesh.GetFieldData().GetArray("mode")
        if shape is None:
            raise Refusal("The input has no point array displacement. Apply this filter to a result of fe-plugin.")
        count = len(self._times)
        if numbered is not None and count > 1 and numbered.GetTuple1(0) < self._times[min(mode, count) - 1]:
            count = int(numbered.GetTuple1(0))
        if not 1 <= mode <= count:
            raise Refusal(f"Mode is {mode}, and the input ends at step {count}. Choose from 1 to {count}.")
        points = vtk_to_numpy(mesh.GetPoints().GetData()).astype(float)
        scale = self.values["ScaleFactor"] if self.values["Scaling"] == "Factor" else self._scale(mesh, points, shape)
        moved = vtkPoints()
        moved.SetData(numpy_to_vtk(points + scale * (shape * np.exp(2j * np.pi * asked_time(information))).real, True))
        factor = numpy_to_vtk(np.array([scale]), True)
        factor.SetName("scale")
        output: Any = vtkDataObject.GetData(information)
        output.ShallowCopy(mesh)
        output.SetPoints(moved)
        output.GetFieldData().AddArray(factor)
        output.GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), asked_time(information))

    def _scale(self, mesh: Any, points: Any, shape: Any) -> float:
        size, rotation = np.linalg.norm(np.ptp(points, axis=0)), motion(mesh, "rotation")
        # The longer half axis of the ellipse that each node travels.
        largest = np.sqrt(((np.abs(shape) ** 2).sum(axis=1) + np.abs((shape**2).sum(axis=1))).max() / 2)
        if largest > (0 if rotation is None else 1e-7 * size * np.abs(rotation).max()):
            return float(self.values["Amplitude"] / 100 * size / largest)
        if self._warned != mesh.GetMTime():
            warn(f"No node moves in step {self.values['Mode']}. If it only turns them, colour it by rotation.")
        self._warned = mesh.GetMTime()
        return 0.0


def motion(mesh: Any, name: str) -> Any:
    """A point array of vectors, complex if it has two parts, or None."""
    whole, real, imaginary = (mesh.GetPointData().GetArray(name + end) for end in ("", "_real", "_imag"))
    if real is not None and imaginary is not None:
        values = vtk_to_numpy(real).astype(float) + 1j * vtk_to_numpy(imaginary)
    elif whole is not None:
        values = vtk_to_numpy(whole).astype(float)
    else:
        return None
    return values if values.shape[1:] == (3,) and len(values) else None
