"""VTK's legacy and XML files, through VTK's own readers."""

import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from html import unescape
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_io.mesh import TaggedMesh
from fe_io.meshes.cells import run_length
from fe_io.meshes.source import Source, parse_numbers
from fe_io.meshes.vtk_headers import check_counts
from fe_io.text import decode_name, decode_text, read_bytes, wide_encoding

# LZMA, the best of VTK's compressors, packs at most about this many bytes into one.
_BEST_COMPRESSION = 7000
_LEGACY_COUNT = re.compile(
    rb"\n[ \t]*(POINTS|CELLS|VERTICES|LINES|POLYGONS|TRIANGLE_STRIPS|CELL_TYPES|POINT_DATA|CELL_DATA)"
    rb"[ \t]+(-?\d{1,30})(?:[ \t]+(-?\d{1,30}))?",
    re.IGNORECASE,
)
_LEGACY_ARRAY = re.compile(rb"\n[^\s\d]\S{0,255} (\d{1,30}) (\d{1,30}) [a-z][a-z_\d]+[ \r]*(?=\n)")
_LEGACY_WIDTH = re.compile(rb"\n(?:SCALARS \S+|FIELD|COLOR_SCALARS|LOOKUP_TABLE) \S+ (\d{1,30})")
_CELL_LIST = re.compile(
    rb"\n[ \t]*(CELLS|VERTICES|LINES|POLYGONS|TRIANGLE_STRIPS)\s+([-+\d]\S*)\s+(\d\S*)[ \t\r]*\n?", re.I
)
# meshio writes type names that VTK does not know.
_SIZED_TYPE = re.compile(rb" vtktype(u?)int(8|16|32)(?=(?: \d+)?\r?\n)")
_TYPE_NAMES = {b"8": b"char", b"16": b"short", b"32": b"int"}
_OUTPUT_LOCK = threading.Lock()


def read_vtk(path: Path, source: Source) -> TaggedMesh:
    data = path.read_bytes()
    legacy = path.suffix.lower() == ".vtk" and not data[:64].lstrip().startswith(b"<")
    reader = _legacy_reader(data, source) if legacy else _xml_reader(path, data, source)
    del data
    with _caught_output() as output:
        reader.Update()
        if complaint := output.GetOutput():
            raise source.damaged(f"VTK cannot read it ({_reason(complaint)})")

    from fe_io.meshes.vtk_data import from_vtk

    return from_vtk(reader.GetOutput(), source)


def _legacy_reader(data: bytes, source: Source) -> Any:
    if not data.startswith(b"#") or wide_encoding(data[:32]) or b"\n" not in data:
        data = decode_text(data, source.name).encode()
    if not data.lower().startswith(b"# vtk datafile"):
        raise source.error("this is not a VTK file: it does not begin with '# vtk DataFile'.")
    kind = re.search(rb"\n\s*DATASET\s+(UNSTRUCTURED_GRID|POLYDATA)\s", data[:2048], re.IGNORECASE)
    if kind is None:
        raise source.error("it holds no UNSTRUCTURED_GRID or POLYDATA. Save the lines as one of these.")
    polydata = kind[1].upper() == b"POLYDATA"
    body = data[kind.end() - 1 :]
    _check_legacy_counts(body, {b"POINTS"} if polydata else {b"POINTS", b"CELLS", b"CELL_TYPES"}, source)
    offsets = re.match(rb"# vtk DataFile Version [5-9]\.\d\s", data) is not None
    if not polydata:
        _check_cell_types(body, offsets, source)
    if not offsets:
        binary = re.search(rb"\n\s*BINARY\s*$", data[: kind.start()], re.IGNORECASE) is not None
        for header in _CELL_LIST.finditer(body):
            _check_cell_list(header, binary, source)
    data = _SIZED_TYPE.sub(lambda name: (b" unsigned_" if name[1] else b" ") + _TYPE_NAMES[name[2]], data)

    from vtkmodules import vtkIOLegacy

    reader: Any = vtkIOLegacy.vtkPolyDataReader() if polydata else vtkIOLegacy.vtkUnstructuredGridReader()
    for what in ("Scalars", "Vectors", "Normals", "Tensors", "ColorScalars", "TCoords", "Fields"):
        getattr(reader, f"ReadAll{what}On")()
    reader.ReadFromInputStringOn()
    reader.SetBinaryInputString(data, len(data))
    return reader


def _check_legacy_counts(body: bytes, required: set[bytes], source: Source) -> None:
    keywords = set()
    for keyword, count, entries in _LEGACY_COUNT.findall(body):
        keywords.add(keyword.upper())
        nodes = keyword.upper().startswith(b"POINT")
        # Version 5 counts offsets, of which there is one more than cells.
        offset = 1 if entries and int(count) == source.max_items + 1 else 0
        source.claim(int(count) - offset, "nodes" if nodes else "elements")
        if entries and not 0 <= int(entries) <= source.size:
            raise source.damaged(f"{keyword.decode()} declares {int(entries):,} entries")
    for width, count in _LEGACY_ARRAY.findall(body):
        if int(width) * int(count) > 8 * source.size:
            raise source.damaged(f"an array declares {int(width) * int(count):,} values")
    for width in _LEGACY_WIDTH.findall(body):
        if int(width) > source.size:
            raise source.damaged(f"it declares {int(width):,} components or arrays")
    if missing := required - keywords:
        raise source.damaged(f"it has no {min(missing).decode()}")


def _check_cell_types(body: bytes, offsets: bool, source: Source) -> None:
    """Given fewer types than cells, VTK reads past the end of the types, and may never return."""
    cells = None
    for header in _LEGACY_COUNT.finditer(body):
        keyword, count = header[1].upper(), int(header[2])
        if keyword == b"CELLS":
            cells = max(count - 1, 0) if offsets else count
        elif keyword == b"CELL_TYPES" and cells is not None:
            if count < cells:
                raise source.damaged(f"it has {cells:,} CELLS and {count:,} CELL_TYPES")
            return


def _check_cell_list(header: re.Match[bytes], binary: bool, source: Source) -> None:
    """Before version 5 a cell is its size and then its nodes. VTK crashes if the sizes do not add up."""
    body, start = header.string, header.end()
    damaged = source.damaged(f"its {header[1].decode()} do not match their header")
    if not re.fullmatch(rb"\d{1,18} \d{1,18}", header[2] + b" " + header[3]):
        raise damaged
    count, entries = int(header[2]), int(header[3])
    values: NDArray[Any] | None
    if binary:
        values = np.frombuffer(body, ">i4", min(entries, (len(body) - start) // 4), start)
    else:
        end = re.compile(rb"[A-Za-z]").search(body, start)
        values = parse_numbers(body[start : end.start() if end else None], np.int64)
    if values is None or len(values) != entries:
        raise damaged
    while count and len(values) and 0 <= values[0] < len(values):
        stride = int(values[0]) + 1
        rows = run_length(values, stride, slice(1), count)
        values, count = values[rows * stride :], count - rows
    if count or len(values):
        raise damaged


def _xml_reader(path: Path, data: bytes, source: Source) -> Any:
    kind, markup = _markup(data, source)
    counts = _xml_counts(markup, source)
    if kind in ("PUnstructuredGrid", "PPolyData"):
        for name in re.findall(rb"<Piece\s[^>]*?Source\s*=\s*[\"']([^\"']*)", markup):
            piece = path.parent / unescape(decode_name(name))
            content = read_bytes(piece)
            piece_source = replace(source, name=f"{source.name}, piece {piece.name}", size=len(content))
            counts += _xml_counts(_markup(content, piece_source)[1], piece_source)
    for what, count in counts.items():
        source.limit(count, what)

    from vtkmodules import vtkIOXML

    reader = getattr(vtkIOXML, f"vtkXML{kind}Reader")()
    reader.SetFileName(str(path))
    return reader


def _markup(data: bytes, source: Source) -> tuple[str, bytes]:
    """The type of an XML file's data set, and its text up to any appended data."""
    if wide_encoding(data[:32]):
        data = decode_text(data, source.name).encode()
    kind = re.search(rb"<VTKFile\s[^>]*?\btype\s*=\s*[\"'](P?(?:UnstructuredGrid|PolyData))[\"']", data)
    if kind is None:
        raise source.error("this is not a VTK XML file of an unstructured grid or of polydata. Save it as .vtu.")
    if data.rfind(b"</VTKFile") < 0:
        raise source.damaged("it has no closing </VTKFile>")
    return kind[1].decode(), data.partition(b"<AppendedData")[0]


def _xml_counts(markup: bytes, source: Source) -> Counter[str]:
    packing = _BEST_COMPRESSION if b"compressor" in markup else 1
    counts: Counter[str] = Counter()
    widest = 1
    for key, digits in re.findall(rb"NumberOf(\w+)\s*=\s*[\"']\s*([-+]?\d{1,30})", markup):
        if key == b"Points":
            counts["nodes"] += int(digits)
            source.claim(counts["nodes"], "nodes", bytes_each=3 / packing)
        elif key in (b"Cells", b"Verts", b"Lines", b"Polys", b"Strips"):
            counts["elements"] += int(digits)
            source.claim(counts["elements"], "elements", bytes_each=2 / packing)
        elif not 0 <= int(digits) <= 8 * source.size * packing:
            raise source.damaged(f"an array declares {int(digits):,} {key.decode().lower()}")
        elif key == b"Components":
            widest = max(widest, int(digits))
    if widest * min(counts.values(), default=0) > 8 * source.size * packing:
        raise source.damaged(f"an array declares {widest:,} components")
    check_counts(markup, source)
    return counts


@contextmanager
def _caught_output() -> Iterator[Any]:
    """Collect VTK's errors and warnings, which its readers print instead of raising."""
    from vtkmodules.vtkCommonCore import vtkLogger, vtkObject, vtkOutputWindow, vtkStringOutputWindow

    with _OUTPUT_LOCK:
        window, shown = vtkOutputWindow.GetInstance(), vtkObject.GetGlobalWarningDisplay()
        verbosity = vtkLogger.GetCurrentVerbosityCutoff()
        output = vtkStringOutputWindow()
        vtkOutputWindow.SetInstance(output)
        vtkObject.SetGlobalWarningDisplay(1)
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
        try:
            yield output
        finally:
            vtkLogger.SetStderrVerbosity(verbosity)
            vtkObject.SetGlobalWarningDisplay(shown)
            vtkOutputWindow.SetInstance(window)


def _reason(complaint: str | bytes) -> str:
    """VTK's first message, without its source file and object address."""
    text = decode_name(complaint) if isinstance(complaint, bytes) else complaint
    lines = [line for line in text.splitlines() if line.strip() and not re.search(r"In .*, line \d+", line)]
    return re.sub(r"^\w+ \(\w+\): ", "", lines[0] if lines else text).strip(" .")[:200]
