"""One line mesh as a .vtu file with raw appended data.

The file is written with NumPy, not with VTK: importing VTK takes longer than most solves, and its writer only logs a
full disk where Python raises. Two things are done for meshio. It reads no text arrays, so text is stored as codes,
with a field array `NAME=TEXT` for each code. And it renumbers offsets in place while it looks them up, which picks the
wrong array unless the blocks lie in the reverse order of their tags.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from fe_io.errors import FileError
from fe_io.series import FORCE_COMPONENTS, Frame, Geometry
from fe_io.store.arrays import VTK_LINE, Packed, active_vectors, beside, pack, pack_all
from fe_io.store.files import plain, replacing

_KINDS = {"f": "Float", "i": "Int", "u": "UInt"}
# ParaView 5.11 with expat 2.6 or later parses one more 4096-byte read as XML after this tag, so that read is blanks.
_APPENDED = b'<AppendedData encoding="raw">' + b" " * 8192 + b"\n_"
_MOST_LISTED_LABELS = 256
_VTK_VERTEX = 1


def attribute(text: str) -> str:
    """`text` as a quoted XML attribute value."""
    return '"' + re.sub(r"[\t\n\r]", lambda match: f"&#{ord(match[0])};", escape(text)) + '"'


def notes_attribute(notes: Mapping[str, Any] | None) -> str:
    """What a file says of itself so that it can be plotted alone. Other readers ignore it."""
    return f" fe_notes={attribute(json.dumps(plain(notes)))}" if notes else ""


def write_grid(
    path: Path, geometry: Geometry, frame: Frame | None = None, *, model_summary: Mapping[str, Any] | None = None
) -> None:
    """Replace `path` with one .vtu file. `model_summary` travels in it, for plots to know which way is up."""
    with replacing(path) as scratch:
        GridWriter(geometry).write(scratch, frame or Frame(), {"model": model_summary} if model_summary else None)


@dataclass(frozen=True, eq=False)
class _Block:
    name: str
    array: Packed
    kept: bool = False

    def tag(self, offset: int) -> str:
        values = self.array.values
        text = f'<DataArray type="{_KINDS[values.dtype.kind]}{8 * values.itemsize}" Name={attribute(self.name)}'
        text += f' NumberOfTuples="{len(values)}" format="appended" offset="{offset}"'
        if values.ndim == 2:
            text += f' NumberOfComponents="{values.shape[1]}"'
        if self.name.startswith(("forces_start", "forces_end")) and values.shape[1:] == (len(FORCE_COMPONENTS),):
            text += "".join(f' ComponentName{k}="{name}"' for k, name in enumerate(FORCE_COMPONENTS))
        if self.array.labels is not None:
            text += f" fe_labels={attribute(json.dumps(self.array.labels))}"
        return text + (' fe_kept="1"/>' if self.kept else "/>")


class GridWriter:
    """Writes steps on one geometry, which it packs once. `single` applies to results: the mesh keeps its digits.

    A model with no lines gets a vertex on each node and no cell arrays, as meshio reads no file without cells.
    """

    def __init__(self, geometry: Geometry, *, single: bool = False) -> None:
        self._single = single
        self._nodes, self._cells = len(geometry.points), len(geometry.lines)
        self._points = _Block("Points", pack(np.asarray(geometry.points, dtype=float)))
        cells = geometry.lines if self._cells else np.arange(self._nodes)[:, None]
        self._written_cells = len(cells)
        self._topology = [
            _Block("connectivity", pack(np.ravel(cells).astype(np.int32))),
            _Block("offsets", pack(cells.shape[1] * np.arange(1, len(cells) + 1, dtype=np.int32))),
            _Block("types", pack(np.full(len(cells), VTK_LINE if self._cells else _VTK_VERTEX, np.uint8))),
        ]
        self._point_data = pack_all(geometry.point_data, self._nodes)
        self._cell_data = pack_all(geometry.cell_data, self._cells)
        self._legend = _blocks(_legend(self._point_data, "point:", self._cell_data) | _legend(self._cell_data), {})

    def write(self, path: Path, frame: Frame, notes: Mapping[str, Any] | None = None) -> None:
        parts = self._parts(frame, notes)
        blocks = [part.array.values for part in parts if isinstance(part, _Block)]
        offset = sum(8 + values.nbytes for values in blocks)
        lines = []
        for part in parts:
            if isinstance(part, _Block):
                offset -= 8 + part.array.values.nbytes
            lines.append(part if isinstance(part, str) else part.tag(offset))
        with path.open("wb") as file:
            file.write("\n".join(lines).encode() + _APPENDED)
            for values in reversed(blocks):
                file.write(values.nbytes.to_bytes(8, "little"))
                file.write(values.reshape(-1).data)
            file.write(b"\n</AppendedData>\n</VTKFile>\n")

    def _parts(self, frame: Frame, notes: Mapping[str, Any] | None) -> list[str | _Block]:
        points = pack_all(frame.point_data, self._nodes, single=self._single)
        cells = pack_all(frame.cell_data, self._cells, single=self._single)
        fields = pack_all({name: np.array([value]) for name, value in frame.field_data.items()}, 1)
        vectors = active_vectors(points)
        return [
            '<?xml version="1.0"?>',
            '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
            f"<UnstructuredGrid{notes_attribute(notes)}>",
            "<FieldData>",
            *_blocks({}, fields),
            *self._legend,
            "</FieldData>",
            f'<Piece NumberOfPoints="{self._nodes}" NumberOfCells="{self._written_cells}">',
            f'<PointData Vectors="{vectors}">' if vectors else "<PointData>",
            *_blocks(self._point_data, points),
            "</PointData>\n<CellData>",
            *(_blocks(self._cell_data, cells) if self._cells else ()),
            "</CellData>\n<Points>",
            self._points,
            "</Points>\n<Cells>",
            *self._topology,
            "</Cells>\n</Piece>\n</UnstructuredGrid>\n",
        ]


def _blocks(kept: dict[str, Packed], results: dict[str, Packed]) -> list[_Block]:
    return [_Block(name, array) for name, array in results.items()] + [
        _Block(name, array, kept=True) for name, array in beside(kept, results).items()
    ]


def _legend(arrays: dict[str, Packed], prefix: str = "", others: Mapping[str, Packed] = {}) -> dict[str, Packed]:
    """The code of each text. A name that `others` has too gets `prefix`."""
    codes = {
        f"{prefix * (name in others)}{name}={label}": np.array([code], np.int32)
        for name, array in arrays.items()
        if array.labels and len(array.labels) <= _MOST_LISTED_LABELS
        for code, label in enumerate(array.labels)
    }
    return pack_all(codes, 1)


def read_grid(path: Path) -> tuple[Geometry, Frame, dict[str, Any]]:
    """The geometry, results and notes of a .vtu file that `GridWriter` wrote."""
    try:
        content = np.fromfile(path, np.uint8)
        return _parse(content)
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}. Check the path, or run the case again.") from error
    except (ValueError, LookupError, TypeError, ElementTree.ParseError) as error:
        raise FileError(
            f"{path} is damaged, or is not a result file as fe-plugin writes them ({error}). "
            "Run the case again, or open this file with pyvista.read."
        ) from error


def _parse(content: NDArray[np.uint8]) -> tuple[Geometry, Frame, dict[str, Any]]:
    marker = re.search(re.escape(_APPENDED), content.data)
    if marker is None:
        raise ValueError("no raw appended data")
    root = ElementTree.fromstring(content[: marker.start()].tobytes() + b"</VTKFile>")
    if root.get("compressor") or root.get("header_type") != "UInt64":
        raise ValueError("another encoding")
    data = content[marker.end() :]

    def arrays(parent: str, *, kept: bool = False) -> dict[str, NDArray[Any]]:
        tags = root.iterfind(f".//{parent}/DataArray")
        return {tag.attrib["Name"]: _array(tag, data) for tag in tags if ("fe_kept" in tag.attrib) == kept}

    cells = arrays("Cells")
    lines = cells["connectivity"][: 2 * np.count_nonzero(cells["types"] == VTK_LINE)].reshape(-1, 2).astype(np.intp)
    geometry = Geometry(
        arrays("Points")["Points"], lines, arrays("PointData", kept=True), arrays("CellData", kept=True)
    )
    fields = {name: values.item() for name, values in arrays("FieldData").items()}
    return geometry, Frame(arrays("PointData"), arrays("CellData"), fields), json.loads(root[0].get("fe_notes", "{}"))


def _array(tag: ElementTree.Element, data: NDArray[np.uint8]) -> NDArray[Any]:
    start = int(tag.attrib["offset"]) + 8
    size = int.from_bytes(data[start - 8 : start].tobytes(), "little")
    if start + size > len(data):
        raise ValueError("it is cut short")
    shape = [int(tag.attrib["NumberOfTuples"])]
    if "NumberOfComponents" in tag.attrib:
        shape.append(int(tag.attrib["NumberOfComponents"]))
    dtype = np.dtype(tag.attrib["type"].lower()).newbyteorder("<")
    values = data[start : start + size].copy().view(dtype).reshape(shape)
    return Packed(values, json.loads(tag.get("fe_labels", "null"))).unpacked()
