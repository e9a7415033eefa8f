"""A series as one temporal VTKHDF file, in which every step points at the same mesh."""

import io
import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from fe_io.errors import FileError
from fe_io.series import Frame, Geometry, Series
from fe_io.store.arrays import VTK_LINE, Packed, active_vectors, beside, pack_all
from fe_io.store.files import plain

_PLACES = ("PointData", "CellData", "FieldData")


class _Sink(io.FileIO):
    """A file that keeps a write error for later: HDF5 cannot close a file after one, and may crash at exit."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        return size

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = error
            return 0

    def check(self) -> None:
        if self.error:
            raise self.error


def write_vtkhdf(
    path: Path, series: Series, notes: Mapping[str, Any], *, single: bool, tick: Callable[[], None]
) -> None:
    with _Sink(path, "w+") as sink:
        with h5py.File(sink, "w") as file:
            file.attrs["fe_notes"] = json.dumps(plain(notes))
            root = _write_mesh(file, series)
            datasets: list[dict[str, Any]] = []
            for k, frame in enumerate(series):
                step = _packed(series.geometry, frame, single)
                datasets = datasets or _declare(root, series, step)
                _write_step(datasets, step, k)
                sink.check()
                tick()
        sink.check()


def _write_mesh(file: h5py.File, series: Series) -> h5py.Group:
    points, lines, count = series.geometry.points, series.geometry.lines, len(series)
    root = file.create_group("VTKHDF")
    root.attrs["Version"] = (2, 2)
    root.attrs["Type"] = np.bytes_("UnstructuredGrid")
    root["NumberOfPoints"], root["NumberOfCells"] = [len(points)], [len(lines)]
    root["NumberOfConnectivityIds"] = [lines.size]
    root["Points"] = np.asarray(points, dtype=float)
    root["Connectivity"] = lines.ravel().astype(np.int64)
    root["Offsets"] = 2 * np.arange(len(lines) + 1, dtype=np.int64)
    root["Types"] = np.full(len(lines), VTK_LINE, np.uint8)
    steps = root.create_group("Steps")
    steps.attrs["NSteps"] = count
    steps["Values"] = np.asarray(series.values, dtype=float)
    steps["NumberOfParts"] = np.ones(count, np.int64)
    for name in ("PartOffsets", "PointOffsets", "CellOffsets", "ConnectivityIdOffsets"):
        steps[name] = np.zeros(count, np.int64)
    return root


def _packed(geometry: Geometry, frame: Frame, single: bool) -> list[dict[str, Packed]]:
    return [
        pack_all(frame.point_data, len(geometry.points), single=single),
        pack_all(frame.cell_data, len(geometry.lines), single=single),
        pack_all({name: np.array([value]) for name, value in frame.field_data.items()}, 1),
    ]


def _declare(root: h5py.Group, series: Series, step: list[dict[str, Packed]]) -> list[dict[str, Any]]:
    """Write the mesh's own arrays, and make room for all steps of each result. Returns the datasets of the results."""
    geometry, count = series.geometry, len(series)
    own = [pack_all(geometry.point_data, len(geometry.points)), pack_all(geometry.cell_data, len(geometry.lines)), {}]
    datasets = []
    for place, kept, results in zip(_PLACES, own, step, strict=True):
        root.create_group(place)
        root.create_group(f"Steps/{place}Offsets")
        datasets.append({name: _dataset(root, place, name, array, count) for name, array in results.items()})
        for name, array in beside(kept, results).items():
            _dataset(root, place, name, array, count, kept=True)[...] = array.values
    if vectors := active_vectors(step[0]):
        root["PointData"].attrs["Vectors"] = np.bytes_(vectors)
        datasets[0][vectors].attrs["Attribute"] = np.bytes_("Vectors")
    return datasets


def _dataset(root: h5py.Group, place: str, name: str, array: Packed, steps: int, *, kept: bool = False) -> h5py.Dataset:
    key = re.sub(r"[%/]|^\.$", lambda match: f"%{ord(match[0]):02X}", name)
    rows, *rest = array.values.shape
    dataset = root[place].create_dataset(key, (rows if kept else rows * steps, *rest), array.values.dtype)
    dataset.attrs["fe_notes"] = json.dumps({"name": name, "kept": kept, "labels": array.labels})
    root[f"Steps/{place}Offsets"][key] = np.arange(steps, dtype=np.int64) * (0 if kept else rows)
    if place == "FieldData":
        root.require_group("Steps/FieldDataSizes")[key] = np.ones((steps, 2), np.int64)
    return dataset


def _write_step(datasets: list[dict[str, Any]], step: list[dict[str, Packed]], k: int) -> None:
    for targets, arrays in zip(datasets, step, strict=True):
        if targets.keys() != arrays.keys():
            raise ValueError(f"Step {k} has the arrays {sorted(arrays)}, and the first has {sorted(targets)}")
        for name, array in arrays.items():
            rows = len(array.values)
            targets[name][k * rows : (k + 1) * rows] = array.values


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (OSError, KeyError, ValueError) as error:
        raise FileError(
            f"{path} is damaged, or is not a result file as fe-plugin writes them ({error}). Run the case again."
        ) from error


def _arrays(group: h5py.Group, rows: slice, *, kept: bool) -> dict[str, NDArray[Any]]:
    described = ((json.loads(dataset.attrs["fe_notes"]), dataset) for dataset in group.values())
    return {
        notes["name"]: Packed(dataset[rows], notes["labels"]).unpacked()
        for notes, dataset in described
        if notes["kept"] == kept
    }


def read_vtkhdf(path: Path) -> tuple[Series, dict[str, Any]]:
    """The series and notes of a file that `write_vtkhdf` wrote. The file is open only while a step is read."""
    with _opened(path) as file:
        root, notes = file["VTKHDF"], json.loads(file.attrs["fe_notes"])
        own = [_arrays(root[place], slice(None), kept=True) for place in _PLACES[:2]]
        geometry = Geometry(root["Points"][:], root["Connectivity"][:].reshape(-1, 2).astype(np.intp), *own)
        values = root["Steps/Values"][:]

    def frame(k: int) -> Frame:
        k = range(len(values))[k]
        with _opened(path) as file:
            points, cells, fields = (
                _arrays(file["VTKHDF"][place], slice(k * rows, (k + 1) * rows), kept=False)
                for place, rows in zip(_PLACES, (len(geometry.points), len(geometry.lines), 1), strict=True)
            )
        return Frame(points, cells, {name: value.item() for name, value in fields.items()})

    return Series(geometry, values, frame), notes
