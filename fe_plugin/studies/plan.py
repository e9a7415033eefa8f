"""From a case to its runs. Files are read here, once, so every run sees them as they were at the start."""

import hashlib
import itertools
import json
import math
import os
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fe_io.text import read_bytes, resolve_path
from fe_plugin._version import __version__
from fe_plugin.case.boundary import file_errors
from fe_plugin.case.read import load_case, load_mesh, read_data
from fe_plugin.case.schema import Case
from fe_plugin.case.validation import plain, validate
from fe_plugin.core.errors import InputError
from fe_plugin.runner import CaseSource
from fe_plugin.studies.keys import Place, locate, with_value
from fe_plugin.studies.task import Row, Task, as_typed


@dataclass(frozen=True, eq=False)
class Run:
    """`choice` is the index of each key's value. `work` is a failed row if the run's input is wrong already.

    Two runs have the same `fingerprint` only if they have the same case, mesh, records and version.
    """

    choice: tuple[int, ...]
    work: Task | Row
    fingerprint: str = ""


@dataclass(frozen=True, eq=False)
class Plan:
    """The values of each key, and the runs, with the last key changing fastest."""

    values: Mapping[str, list[Any]]
    runs: list[Run]


def make_plan(source: CaseSource) -> Plan:
    """Raises an InputError if a key reaches nothing, or if no run has valid input."""
    data, base, file = _written(source)
    own = validate(Case, {"mesh": "-"} | {key: data[key] for key in ("sweep", "limits") if key in data}, file=file)
    if not own.sweep:
        load_case(source)
        raise InputError('The case has no [sweep]. Add one, with a line such as "sections.post.height" = [0.2, 0.3].')
    own.limits.as_limits().require("runs", math.prod(map(len, own.sweep.values())), "The sweep")
    places = _places(own.sweep, data)
    del data["sweep"]
    # A table is set before any key inside it.
    order = sorted(range(len(places)), key=lambda k: len(places[k]))
    values, inputs, runs = list(own.sweep.values()), _Inputs(base), []
    for choice in itertools.product(*(range(len(options)) for options in values)):
        try:
            changed = data
            for k in order:
                changed = with_value(changed, places[k], values[k][choice[k]])
            runs.append(Run(choice, *inputs.task(changed)))
        except InputError as error:
            runs.append(Run(choice, Row.of_error(error)))
    failures = [run.work for run in runs if isinstance(run.work, Row)]
    if len(failures) == len(runs):
        raise InputError(f"{file or 'The case'}: no run of the sweep can start. In the first: {failures[0].message}")
    return Plan(own.sweep, runs)


def _written(source: CaseSource) -> tuple[dict[str, Any], Path, str]:
    """The case before validation, as a swept key may be missing from it; its folder; and its name for messages."""
    if isinstance(source, Mapping):
        return plain(source), Path.cwd(), ""
    try:
        data = read_data(Path(source)) if isinstance(source, str | os.PathLike) else None
    except InputError:
        data = None
    if not isinstance(data, dict):
        load_case(source)
    return plain(data), Path(source).absolute().parent, str(source)


def _places(sweep: Mapping[str, Any], data: Mapping[str, Any]) -> list[Place]:
    keys: dict[Place, str] = {}
    for key in sweep:
        if (other := keys.setdefault(locate(key, data), key)) != key:
            raise InputError(f'sweep: "{other}" and "{key}" are the same key. Keep one.')
    return list(keys)


class _Inputs:
    """The meshes and records of the runs, each read and hashed once."""

    def __init__(self, base: Path) -> None:
        self._base = base
        self._known: dict[object, tuple[bytes, str] | str] = {}

    def task(self, data: dict[str, Any]) -> tuple[Task, str]:
        """The task and its fingerprint."""
        case = validate(Case, data)
        if not case.analyses:
            raise InputError('The case has no analysis. Add one, such as [analyses.modes] with type = "modal".')
        name = case.mesh if isinstance(case.mesh, str) else "<mesh object>"
        key = name if isinstance(case.mesh, str) else id(case.mesh)
        mesh, digest = self._once((key, case.limits.elements), name, "mesh", lambda: self._mesh(case))
        files = {load: table.history.file for load, table in case.loads.items() if table.history}
        records = {load: self._record(file, f"loads.{load}.history") for load, file in files.items() if file}
        data = {**data, "mesh": name}
        limits = {key: value for key, value in data.get("limits", {}).items() if key != "runs"}
        inputs = [__version__, digest, [digest for _, digest in records.values()], limits]
        inputs.append({key: value for key, value in data.items() if key not in ("limits", "output")})
        task = Task(data, mesh, {load: content for load, (content, _) in records.items()})
        return task, hashlib.sha256(json.dumps(inputs, default=repr).encode()).hexdigest()

    def _mesh(self, case: Case) -> bytes:
        """The mesh as read, and not its file, which may include others or be a script."""
        mesh = load_mesh(case, self._base)
        if isinstance(case.mesh, str):
            warnings = tuple(as_typed(warning, {mesh.name: case.mesh}) for warning in mesh.warnings)
            mesh = replace(mesh, name=case.mesh, warnings=warnings)
        return pickle.dumps(mesh)

    def _record(self, name: str, where: str) -> tuple[bytes, str]:
        return self._once(name, name, where, lambda: read_bytes(resolve_path(name, self._base)))

    def _once(self, key: object, name: str, where: str, read: Callable[[], bytes]) -> tuple[bytes, str]:
        if key not in self._known:
            try:
                with file_errors():
                    content = read()
                self._known[key] = content, hashlib.sha256(content).hexdigest()
            except InputError as error:
                self._known[key] = as_typed(str(error), {str(resolve_path(name, self._base)): name})
        if isinstance(found := self._known[key], str):
            raise InputError(f"{where}: {found}")
        return found
