"""Cases from files and dicts, and back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from fe_io.mesh import TaggedMesh
from fe_plugin.case.analyses import ANALYSES, Analysis, typed
from fe_plugin.case.boundary import file_errors
from fe_plugin.case.schema import Case, Output
from fe_plugin.case.toml_text import parse_toml
from fe_plugin.case.validation import plain, validate
from fe_plugin.core.errors import InputError

_MESH_SUFFIXES = (".msh", ".vtk", ".vtu", ".vtp", ".inp", ".med", ".geo")


@dataclass(frozen=True, eq=False)
class LoadedCase:
    """A case, the folder that its paths start from, and its file's name without the suffix ("case" for a dict)."""

    case: Case
    base: Path
    name: str


def load_case(source: str | os.PathLike[str] | Mapping[str, Any]) -> LoadedCase:
    """Read and validate a TOML file, a stored case.json or a dict. A dict's paths start from the current folder."""
    if isinstance(source, Mapping):
        return LoadedCase(validate(Case, source), Path.cwd(), "case")
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A case is the path of a TOML file or a dict, not {type(source).__name__}.")
    path = Path(source)
    if path.suffix.lower() in _MESH_SUFFIXES:
        raise InputError(f"{path} is a mesh, and a case file is wanted. `fe-plugin init` writes one for a mesh.")
    return LoadedCase(validate(Case, read_data(path), file=str(path)), path.absolute().parent, path.stem)


def read_data(path: Path) -> Any:
    """A TOML or JSON file's content, before validation."""
    import json

    from fe_io.text import read_text

    with file_errors():
        text = read_text(path)
    if path.suffix.lower() != ".json":
        return parse_toml(text, str(path))
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None


def load_mesh(case: Case, base: Path) -> TaggedMesh:
    """The case's mesh, from its file or its object."""
    from fe_io.meshes import read_mesh, to_tagged
    from fe_io.text import resolve_path

    with file_errors():
        if isinstance(case.mesh, str):
            return read_mesh(resolve_path(case.mesh, base), max_items=case.limits.elements)
        return case.mesh if isinstance(case.mesh, TaggedMesh) else to_tagged(case.mesh)


def parse_analysis(table: Mapping[str, Any]) -> Analysis:
    """Validate one analysis, which has a `type`. The names of its loads are not looked up."""
    try:
        data = typed(plain(table))
    except ValueError as error:
        raise InputError(f"type: {error}") from None
    return cast(Analysis, validate(ANALYSES[data["type"]], data, data["type"]))


def parse_output(table: Mapping[str, Any]) -> Output:
    return validate(Output, table, "output")


def case_as_json(case: Case) -> dict[str, Any]:
    """What the user gave, as plain data that validate again. A mesh object becomes the text "<mesh object>"."""
    data: dict[str, Any] = plain(case)
    return data if isinstance(case.mesh, str) else {**data, "mesh": "<mesh object>"}


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a case file."""
    schema = Case.model_json_schema()
    for kind in ANALYSES.values():
        schema["$defs"][kind.__name__].setdefault("required", []).insert(0, "type")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
