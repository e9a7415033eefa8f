"""A series as a .pvd file that lists one .vtu file a step."""

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fe_io.errors import FileError
from fe_io.series import Series
from fe_io.store.vtu import GridWriter, attribute, notes_attribute, read_grid


def step_files(stem: str, count: int) -> list[str]:
    """The paths of a series' steps, from the folder of its .pvd file."""
    digits = max(4, len(str(count - 1)))
    return [f"{stem}/{stem}_{k:0{digits}d}.vtu" for k in range(count)]


def write_pvd(path: Path, series: Series, notes: Mapping[str, Any], *, single: bool, tick: Callable[[], None]) -> None:
    files = step_files(path.stem, len(series))
    (path.parent / path.stem).mkdir()
    writer = GridWriter(series.geometry, single=single)
    for file, frame in zip(files, series, strict=True):
        writer.write(path.parent / file, frame)
        tick()
    _write_collection(path, zip(series.values.tolist(), files, strict=True), notes)


def copy_pvd(source: Path, target: Path, prefix: str) -> list[str]:
    """Write a .pvd file like `source` whose steps lie under `prefix`. Returns the steps as `source` names them."""
    steps, notes = _read_collection(source)
    _write_collection(target, ((value, f"{prefix}/{file}") for value, file in steps), notes)
    return [file for _, file in steps]


def _write_collection(path: Path, steps: Iterable[tuple[float, str]], notes: Mapping[str, Any]) -> None:
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="Collection" version="0.1" byte_order="LittleEndian">',
        f"<Collection{notes_attribute(notes)}>",
        *(f'<DataSet timestep="{float(value)!r}" group="" part="0" file={attribute(file)}/>' for value, file in steps),
        "</Collection>\n</VTKFile>\n",
    ]
    path.write_text("\n".join(lines), encoding="utf-8")


def _read_collection(path: Path) -> tuple[list[tuple[float, str]], dict[str, Any]]:
    try:
        root = ElementTree.parse(path).getroot()
        steps = [(float(tag.attrib["timestep"]), tag.attrib["file"]) for tag in root.iter("DataSet")]
        notes = json.loads(root[0].get("fe_notes", "{}"))
    except (OSError, ValueError, LookupError, ElementTree.ParseError) as error:
        raise FileError(f"Cannot read the series {path}: {error}. Run the case again.") from error
    if not steps:
        raise FileError(f"{path} lists no steps. Run the case again.")
    return steps, notes


def read_pvd(path: Path) -> tuple[Series, dict[str, Any]]:
    """The series and notes of a .pvd file. Only the first step is read now."""
    steps, notes = _read_collection(path)
    files = [path.parent / file for _, file in steps]
    values = np.array([value for value, _ in steps])
    return Series(read_grid(files[0])[0], values, lambda k: read_grid(files[k])[1]), notes
