"""The solver's side of the ParaView plugin: FOLDER/request.json in; results and FOLDER/reply.json out.

A request names a case and an analysis, or a mesh and the values of the modal filter's panel. The reply has
`warnings`, and `error` or `parts` (the time and file of each step). For a case it also has `analyses`, `analysis` and
`inputs`: the fingerprint of each file that the result depends on, taken before the file is read.
"""

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fe_io.errors import FileError
from fe_io.mesh import TaggedMesh
from fe_io.meshes import read_mesh
from fe_io.text import resolve_path
from fe_plugin.case.read import load_case
from fe_plugin.case.schema import unknown
from fe_plugin.core.errors import InputError
from fe_plugin.runner import Listener, job_of, run_job

PROTOCOL = 1
_STATIONS = 8
_SECTION_KEYS = {"Area": "A", "Iy": "Iy", "Iz": "Iz", "J": "J"}
_DIMENSIONS = ("Height", "Width", "Diameter", "Thickness", "Web", "Flange")
# How the formats that can be spread over several files name the others.
_REFERENCES = {
    **dict.fromkeys((".geo", ".geo_unrolled"), r'(?:Include|Merge|ShapeFromFile)\s*\(?\s*"([^"\n]+)"'),
    **dict.fromkeys((".pvtu", ".pvtp"), r'Source="([^"\n]+)"'),
    **dict.fromkeys((".xdmf", ".xmf"), r">\s*([^<>\n]+):/"),
    ".inp": r'(?im)^\s*\*.*\binput\s*=\s*"?([^",\r\n]+)',
}


class _Reply(Listener):
    def __init__(self) -> None:
        self.data: dict[str, Any] = {"warnings": [], "inputs": {}}

    def warning(self, message: str) -> None:
        self.data["warnings"].append(message)

    def depends_on(self, path: Path) -> None:
        inputs = self.data["inputs"]
        if str(path) in inputs:
            return
        inputs[str(path)], content = None, b""
        with suppress(OSError, ValueError):
            if path.is_file():
                content = path.read_bytes()
                inputs[str(path)] = hashlib.sha256(content).hexdigest()
        if pattern := _REFERENCES.get(path.suffix.lower()):
            for name in re.findall(pattern, content.decode(errors="replace")):
                self.depends_on(resolve_path(name, path.parent).resolve())


def serve(folder: Path) -> None:
    request, reply = json.loads((folder / "request.json").read_text(encoding="utf-8")), _Reply()
    try:
        if request.get("protocol") != PROTOCOL:
            raise InputError(
                "The plugin file is from another version of fe-plugin. Load the one that "
                "`fe-plugin paraview --plugin-path` prints."
            )
        (_solve_case if "case" in request else _solve_mesh)(request, folder / "results", reply)
    except (InputError, FileError) as error:
        reply.data["error"] = str(error)
    (folder / "reply.json").write_text(json.dumps(reply.data), encoding="utf-8")


def _solve_case(request: Mapping[str, Any], out: Path, reply: _Reply) -> None:
    reply.depends_on(Path(request["case"]))
    loaded = load_case(request["case"])
    case = loaded.case
    for file in case.mesh, *(load.history.file for load in case.loads.values() if load.history):
        if isinstance(file, str):
            reply.depends_on(resolve_path(file, loaded.base))
    name = request["analysis"] or next(iter(case.analyses), "")
    reply.data |= {"analyses": list(case.analyses), "analysis": name}
    if case.analyses and name not in case.analyses:
        raise InputError(f"Analysis: {unknown('analysis', name, case.analyses)}")
    if case.sweep:
        reply.warning("The case is solved as it is written. Use `fe-plugin sweep` for its [sweep].")
    stations = case.output.stations or (_STATIONS if request["stations"] else None)
    output = case.output.model_copy(update={"format": "pvd", "stations": stations})
    run_job(job_of(replace(loaded, case=case.model_copy(update={"output": output}))), out, [name], reply)
    reply.data["parts"] = _parts(out, name)


def _solve_mesh(request: Mapping[str, Any], out: Path, reply: _Reply) -> None:
    panel = request["panel"]
    mesh = read_mesh(Path(request["mesh"]))
    if not len(mesh.lines):
        raise InputError("The input has no lines. To take the edges of a surface as members, apply Extract Edges.")
    warnings = tuple(text.replace(request["mesh"], "the input") for text in mesh.warnings)
    mesh, supports = _supports(replace(mesh, name="the input", warnings=warnings), panel)
    mesh, members = _members(mesh, panel)
    model = {key.lower(): panel[key].lower() for key in ("Plane", "Up") if panel[key] not in ("Space", "Default")}
    case = {
        "mesh": mesh,
        "model": {**model, "subdivide": panel["Subdivide"], "merge": panel["Merge"] or None},
        "members": members,
        "supports": supports,
        "analyses": {"modal": {"type": "modal", "modes": panel["Modes"], "accuracy": panel["Accuracy"] or None}},
    }
    run_job(job_of(load_case(case)), out, (), reply)
    reply.data["parts"] = _parts(out, "modal")


def _members(mesh: TaggedMesh, panel: Mapping[str, Any]) -> tuple[TaggedMesh, list[dict[str, Any]]]:
    """The panel amends a mesh that carries its own data, so that its other arrays, such as `mass`, still count."""
    arrays, ones = dict(mesh.cell_data), np.ones(len(mesh.lines))
    for choice, names in ("Material", ("E", "density")), ("Section", ("A",)):
        if panel[choice] == "Arrays" and (missing := [name for name in names if name not in arrays]):
            raise InputError(
                f"{choice} is Arrays, and the input has no cell array {' or '.join(missing)}. Add it, or choose "
                f"another {choice} in the Properties panel."
            )
    entry: dict[str, Any] = {}
    if panel["Material"] == "Panel":
        entry["material"] = {"E": panel["YoungsModulus"], "nu": panel["PoissonsRatio"], "density": panel["Density"]}
        arrays = _without(arrays, "nu", "G") | {name: ones * value for name, value in entry["material"].items()}
    if panel["Section"] != "Arrays":
        from fe_plugin.case.objects import Section

        if panel["Section"] == "Numbers":
            entry["section"] = {key: panel[name] for name, key in _SECTION_KEYS.items() if panel[name] or key == "A"}
        else:
            entry["section"] = {name.lower(): panel[name] for name in ("Section", *_DIMENSIONS) if name in panel}
            entry["section"]["shape"] = entry["section"].pop("section").lower()
        section = Section(**entry["section"])
        if panel["Members"] == "Beam" and not section.Iy:
            raise InputError("Members is Beam, and Iy is 0. Give Iy, Iz and J, or set Members to Truss.")
        numbers = ("A", "Iy", "Iz", "J") if panel["Members"] == "Beam" else ("A",)
        arrays = _without(arrays, "I", "Iy", "Iz", "J", "Ay", "Az", "Wy", "Wz")
        arrays |= {name: ones * (getattr(section, name) or 0.0) for name in numbers}
    return replace(mesh, cell_data=arrays), [{"name": "panel", "on": "all", **entry}] if entry else []


def _supports(mesh: TaggedMesh, panel: Mapping[str, Any]) -> tuple[TaggedMesh, list[dict[str, Any]]]:
    on: Any
    match panel["Supports"]:
        case "Arrays" if "fix" in mesh.point_data:
            return mesh, []
        case "Arrays":
            raise InputError(
                "Supports is Arrays, and the input has no point array fix. Add it, or choose other Supports in the "
                "Properties panel: Free means none."
            )
        case "Plane":
            on = {panel["SupportAxis"].lower(): panel["SupportPosition"]}
        case "Array Value":
            name, value = panel["SupportArray"], panel["SupportValue"]
            array = mesh.point_data.get(name, mesh.cell_data.get(name))
            with suppress(ValueError):
                value = float(value) if array is not None and array.dtype.kind in "biuf" else value
            on = {"array": name, "value": value}
            if name == "fix" and array is not None and name in mesh.point_data:
                mesh, on["array"] = replace(mesh, point_data={**mesh.point_data, "input_fix": array}), "input_fix"
        case "Group":
            on = panel["SupportGroup"]
            # Results hold their groups as plain 0/1 arrays.
            if not mesh.groups and on != "fix" and on in {**mesh.point_data, **mesh.cell_data}:
                on = {"array": on, "value": 1}
        case _:
            on = None
    entries = [] if on is None else [{"name": "panel", "on": on, "fix": panel["Fix"].lower()}]
    return replace(mesh, point_data=_without(mesh.point_data, "fix")), entries


def _without(arrays: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: values for name, values in arrays.items() if name not in names}


def _parts(out: Path, name: str) -> dict[str, list[tuple[float, str]]]:
    parts = {
        part: [
            (float(step.attrib["timestep"]), str(out / step.attrib["file"]))
            for step in ElementTree.parse(file).iter("DataSet")
        ]
        for part, file in (("Steps", out / f"{name}.pvd"), ("Stations", out / f"{name}_members.pvd"))
        if file.exists()
    }
    envelope = out / f"{name}_envelope.vtu"
    return parts | ({"Envelope": [(0.0, str(envelope))]} if envelope.exists() else {})
