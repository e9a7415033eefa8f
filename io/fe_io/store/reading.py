"""Stored results as outcomes again."""

import re
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fe_io.errors import FileError
from fe_io.series import Frame, Geometry, Outcome, Series
from fe_io.store.files import CASE, MODEL, SOLVED_MODEL, SUMMARY, read_json, read_summary, require_known_format
from fe_io.store.folder import STALE
from fe_io.store.lock import locked
from fe_io.store.names import check_names
from fe_io.store.pvd import read_pvd
from fe_io.store.tables import read_table
from fe_io.store.transaction import JOURNAL, recover
from fe_io.store.vtu import read_grid


class StoredResults(Mapping[str, Outcome]):
    """The analyses of a results folder, by name. An analysis is opened when asked for, and its steps when used."""

    def __init__(self, folder: Path, summary: dict[str, Any]) -> None:
        self.folder = folder
        self.summary = summary
        self._opened: dict[str, Outcome] = {}

    @cached_property
    def case(self) -> dict[str, Any]:
        """The inputs as solved."""
        return read_json(self.folder / CASE)

    @cached_property
    def model(self) -> Geometry:
        """The mesh as solved, with the arrays that `Outcome.model` lists."""
        solved = self.folder / SOLVED_MODEL
        return read_grid(solved if solved.exists() else self.folder / MODEL)[0]

    def __getitem__(self, name: str) -> Outcome:
        if name not in self._opened:
            self._opened[name] = self._open(name)
        return self._opened[name]

    def __contains__(self, name: object) -> bool:
        return name in self.summary["analyses"]

    def __iter__(self) -> Iterator[str]:
        yield from self.summary["analyses"]

    def __len__(self) -> int:
        return len(self.summary["analyses"])

    def __repr__(self) -> str:
        return f"<results in {self.folder}: {', '.join(self)}>"

    def _open(self, name: str) -> Outcome:
        if name not in self:
            raise KeyError(f"{self.folder} has no analysis {name!r}. It has: {', '.join(self) or 'none'}.")
        check_names([name])
        hdf = f"{name}.vtkhdf"
        main = hdf if hdf in self.summary["analyses"][name].get("files", ()) else f"{name}.pvd"
        return self._in_context(_open_file(self.folder / main)[0], name)

    def _in_context(self, outcome: Outcome, name: str) -> Outcome:
        """`outcome` with what the folder knows of the analysis `name`."""
        entry = {key: value for key, value in self.summary["analyses"][name].items() if key != "files"}
        if entry.get("stale"):
            entry["warnings"] = [*entry.get("warnings", ()), STALE]
        outcome = replace(outcome, summary=entry | {k: v for k, v in outcome.summary.items() if k == "part"})
        if entry.get("stale") or not (self.folder / MODEL).exists():
            return outcome
        return _on(outcome, self.model)


def open_results(path: Path | str) -> StoredResults:
    """Open a results folder, or the summary.json in one."""
    folder = Path(path).absolute()
    if folder.name == SUMMARY:
        folder = folder.parent
    _settle(folder)
    if not (folder / SUMMARY).is_file():
        raise FileError(f"{path} has no {SUMMARY}. Give the output folder of `fe-plugin run`.")
    return StoredResults(folder, read_summary(folder))


def open_outcome(file: Path | str) -> Outcome:
    """Open one .pvd, .vtkhdf or .vtu file. Its steps are the outcome's `series`.

    An analysis's main file brings its table, envelope, members and cycles along. Any other file of it has `part`
    ("members", "cycle" or "envelope") in its summary. A lone .vtu file has the `type` "model", "mechanism" or "step".
    """
    path = Path(file).absolute()
    _settle(path.parent)
    outcome, name = _open_file(path)
    try:
        results = open_results(path.parent)
    except FileError:
        return outcome
    if name in results and path.name in results.summary["analyses"][name].get("files", ()):
        return results._in_context(outcome, name)
    return outcome


def _settle(folder: Path) -> None:
    """Finish the change of a run that was killed in its last renames, or wait for a live one."""
    for _ in range(20):
        if not (folder / JOURNAL).exists():
            return
        with suppress(FileError, OSError), locked(folder):
            recover(folder)
            return
        time.sleep(0.05)


def _open_file(path: Path) -> tuple[Outcome, str]:
    """The outcome as the file alone tells it, and the name of the analysis that it belongs to."""
    series, notes = _read_series(path)
    name, files = notes.get("name", path.stem), notes.get("files", [])
    summary = dict(notes.get("summary", {}))
    outcome = Outcome(path.stem, summary, series, series.geometry, notes.get("model", {}))
    if path.name in files[:1]:
        return _with_companions(outcome, path.parent, files[1:]), name
    if match := re.fullmatch(r"_(members|envelope|cycle)(_\d+)?", path.stem.removeprefix(name)):
        summary["part"] = match[1]
        if match[1] != "members" and f"{name}_model.vtu" in files:
            outcome = _with_model(outcome, path.parent / Path(f"{name}_model.vtu").name)
    elif not summary and path.suffix.lower() == ".vtu":
        summary["type"] = "mechanism" if path.stem == "mechanism" else "step" if series.frame(0).point_data else "model"
    return outcome, name


def _on(outcome: Outcome, model: Geometry) -> Outcome:
    """`outcome` with this model, if it is the mesh of its steps."""
    geometry = outcome.series.geometry
    same = np.array_equal(model.points, geometry.points) and np.array_equal(model.lines, geometry.lines)
    return replace(outcome, model=model) if same else outcome


def _with_model(outcome: Outcome, path: Path) -> Outcome:
    return _on(outcome, read_grid(path)[0]) if path.is_file() else outcome


def _with_companions(outcome: Outcome, folder: Path, files: list[str]) -> Outcome:
    """A companion that was deleted or not copied along is left out."""
    for file in files:
        path, suffix = folder / Path(file).name, file.removeprefix(outcome.name)
        if not path.is_file():
            continue
        if suffix == ".csv":
            outcome = replace(outcome, table=read_table(path))
        elif suffix == "_envelope.vtu":
            outcome = replace(outcome, envelope=read_grid(path)[1])
        elif suffix == "_model.vtu":
            outcome = _with_model(outcome, path)
        elif suffix == "_members.pvd":
            outcome = replace(outcome, members=_read_series(path)[0])
        elif match := re.fullmatch(r"_cycle_(\d+)\.pvd", suffix):
            outcome = replace(outcome, cycles={**outcome.cycles, int(match[1]): _read_series(path)[0]})
    return outcome


def _read_series(path: Path) -> tuple[Series, dict[str, Any]]:
    if not path.is_file():
        raise FileError(f"There is no file {path}. Give a .pvd, .vtkhdf or .vtu file of a results folder.")
    suffix, stamp = path.suffix.lower(), _stamp(path)
    if suffix == ".vtu":
        geometry, frame, notes = read_grid(path)
        series = Series(geometry, np.zeros(1), [frame].__getitem__)
    elif suffix == ".pvd":
        series, notes = read_pvd(path)
    elif suffix == ".vtkhdf":
        from fe_io.store.vtkhdf import read_vtkhdf

        series, notes = read_vtkhdf(path)
    else:
        raise FileError(f"{path} is not a result file. Give a .pvd, .vtkhdf or .vtu file of a results folder.")
    if "format" in notes:
        require_known_format(notes, path)

    def unchanged(k: int) -> Frame:
        if _stamp(path) != stamp:
            raise FileError(f"{path} was rewritten or removed after it was opened. Open the results again.")
        return series.frame(k)

    return (series if suffix == ".vtu" else replace(series, frame=unchanged)), notes


def _stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None
