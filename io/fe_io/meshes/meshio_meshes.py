"""meshio's meshes in memory, and the formats that only meshio reads."""

import io
import re
import warnings
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from fe_io.mesh import TaggedMesh
from fe_io.meshes.cells import Arrays, Cells, Ints, Members, RawMesh, build, ends_outside, join
from fe_io.meshes.group_arrays import INDEX, with_stored_groups
from fe_io.meshes.physical import with_converted_groups
from fe_io.meshes.source import Source, whole_numbers
from fe_io.text import read_text

# The meshio module for each suffix whose format can hold lines, and where its headers give counts.
_MEDIT = ("medit", rb"(?:Vertices|Edges|Triangles|Quadrilaterals|Tetrahedra|Hexahedra|Prisms|Pyramids)\s+(\d{1,30})")
_XDMF = ("xdmf", rb"(?:Dimensions|NumberOfElements)\s*=\s*[\"'](\d{1,30})")
_NASTRAN = ("nastran", None)
_FORMATS: dict[str, tuple[str, bytes | None]] = {
    ".mesh": _MEDIT,
    ".meshb": ("medit", None),
    ".xdmf": _XDMF,
    ".xmf": _XDMF,
    ".bdf": _NASTRAN,
    ".nas": _NASTRAN,
    ".fem": _NASTRAN,
    ".avs": ("avsucd", rb"\A(?:#.*\n)*\s*(\d{1,30})\s+(\d{1,30})"),
    ".vol": ("netgen", rb"(?:points|elements|segments\w*)\s+(\d{1,30})"),
    ".dat": ("tecplot", rb"(?i)\b(?:NODES|ELEMENTS|N|E)\s*=\s*(\d{1,30})"),
    ".tec": ("tecplot", rb"(?i)\b(?:NODES|ELEMENTS|N|E)\s*=\s*(\d{1,30})"),
    ".mdpa": ("mdpa", None),
    ".post": ("permas", None),
    ".dato": ("permas", None),
    ".h5m": ("h5m", None),
    ".hmf": ("hmf", None),
    ".e": ("exodus", None),
    ".exo": ("exodus", None),
    ".ex2": ("exodus", None),
}


def read_other(path: Path, source: Source) -> TaggedMesh:
    if path.suffix.lower() not in _FORMATS:
        raise source.error(
            f"the suffix {path.suffix!r} is not that of a line mesh. Use .msh, .vtu, .vtk, .vtp, .inp, .med or .geo."
        )
    module, counts = _FORMATS[path.suffix.lower()]
    for header in re.finditer(counts, path.read_bytes()) if counts else ():
        for count in header.groups():
            # XDMF keeps its data in other files, so its own size says nothing.
            source.claim(int(count), "nodes or elements", bytes_each=0 if module == "xdmf" else 1)

    import meshio

    printed = io.StringIO()
    try:
        with (
            ExitStack() as stack,
            redirect_stdout(printed),
            redirect_stderr(printed),
            warnings.catch_warnings(action="ignore"),
        ):
            mesh = getattr(meshio, module).read(_opened(path, module, stack))
    except ImportError as error:
        raise source.error(f"this format needs another package: pip install {error.name}") from None
    except (Exception, SystemExit) as error:
        reason = str(error) or type(error).__name__
        raise source.error(f"meshio cannot read it as {module} ({reason}). Save it as .msh or .vtu.") from None
    source.limit(len(mesh.points), "nodes")
    source.limit(sum(map(len, mesh.cells)), "elements")
    tagged = from_meshio(mesh, source)
    if said := " ".join(printed.getvalue().split()):
        return replace(tagged, warnings=(*tagged.warnings, f"{source.name}: meshio says: {said[:500]}"))
    return tagged


class _Ending:
    """A stream that raises past its end, where some of meshio's readers would wait for ever for another line."""

    def __init__(self, stream: IO[Any]) -> None:
        self._stream, self._ends = stream, 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def readline(self) -> Any:
        line = self._stream.readline()
        self._ends += not line
        if self._ends > 10:
            raise EOFError("the file is cut short")
        return line


def _opened(path: Path, module: str, stack: ExitStack) -> object:
    """What to hand to meshio's reader."""
    if module == "nastran":
        # meshio needs this opening line, and Gmsh leaves it out.
        text = read_text(path)
        return io.StringIO(text if "BEGIN BULK" in text else f"BEGIN BULK\n{text}")
    if module == "tecplot":
        return _Ending(io.StringIO(read_text(path)))
    return _Ending(stack.enter_context(path.open("rb"))) if module == "mdpa" else str(path)


def from_meshio(mesh: Any, source: Source) -> TaggedMesh:
    counts = [len(block.data) for block in mesh.cells]
    point_data = {str(name): np.asarray(values) for name, values in mesh.point_data.items() if name != "gmsh:dim_tags"}
    cell_data = _cell_data(mesh, counts, source)
    points = np.asarray(mesh.points)
    node_sets = [
        Members(None, str(name), _indices(members, len(points), name, source))
        for name, members in mesh.point_sets.items()
    ]
    raw = RawMesh(
        points,
        _cells(mesh.cells, counts, source),
        _cell_sets(mesh, counts, source) + _families(getattr(mesh, "cell_tags", {}), cell_data.get("cell_tags")),
        node_sets + _families(getattr(mesh, "point_tags", {}), point_data.get("point_tags")),
        point_data,
        cell_data,
    )
    fields = {str(name): np.asarray(values) for name, values in mesh.field_data.items()}
    with_groups = with_stored_groups if INDEX in fields else with_converted_groups
    return build(with_groups(raw, fields, source), source)


def _cells(blocks: list[Any], counts: list[int], source: Source) -> Cells:
    dims, sizes, nodes = [], [], []
    for block in blocks:
        line = re.fullmatch(r"line\d*|VTK_LAGRANGE_CURVE", block.type)
        dims.append(0 if block.type == "vertex" else 1 if line else 2)
        sizes.append(0)
        if dims[-1] < 2 and len(block.data):
            rows = whole_numbers(np.asarray(block.data))
            if rows is None or rows.ndim != 2 or (block.type == "line" and rows.shape[1] != 2):
                raise source.error(f"its {block.type} cells are not rows of node indices of the right length.")
            sizes[-1] = rows.shape[1]
            nodes.append(rows)
    dim, size = (np.repeat(np.array(values, dtype=np.int64), counts) for values in (dims, sizes))
    return ends_outside(Cells(dim, size, join(nodes)), dim == 1)


def _cell_data(mesh: Any, counts: list[int], source: Source) -> Arrays:
    arrays = {}
    for name, parts in mesh.cell_data.items():
        blocks = [np.asarray(part) for part in parts]
        if [block.shape[:1] for block in blocks] != [(n,) for n in counts] or len({b.shape[1:] for b in blocks}) > 1:
            raise source.error(f"the cell array {name!r} does not have one value for each cell of each block.")
        if blocks:
            arrays[str(name)] = np.concatenate(blocks)
    return arrays


def _cell_sets(mesh: Any, counts: list[int], source: Source) -> list[Members]:
    starts = np.cumsum([0, *counts])
    sets = []
    for name, parts in mesh.cell_sets.items():
        if name == "gmsh:bounding_entities":
            continue
        if len(parts) != len(counts):
            raise source.error(f"the cell set {name!r} has {len(parts)} lists for {len(counts)} blocks of cells.")
        indices = (starts[k] + _indices(part, counts[k], name, source) for k, part in enumerate(parts))
        sets.append(Members(None, str(name), join(indices)))
    return sets


def _indices(members: Any, count: int, name: str, source: Source) -> Ints:
    given = np.asarray([] if members is None else members).ravel()
    indices = np.flatnonzero(given) if given.dtype == bool and len(given) == count else whole_numbers(given)
    if indices is None or ((indices < 0) | (indices >= count)).any():
        raise source.error(f"the set {name!r} must hold indices from 0 to {count - 1}.")
    return indices


def _families(names: dict[int, list[str]], tags: Any) -> list[Members]:
    """The groups of a mesh that meshio read from a MED file."""
    if tags is None:
        return []
    return [Members(None, name, np.flatnonzero(tags == family)) for family, group in names.items() for name in group]
