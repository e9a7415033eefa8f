"""Which files an outcome has, and writing them into an empty folder."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fe_io.errors import FileError
from fe_io.series import Frame, Outcome, Series
from fe_io.store.files import FORMAT
from fe_io.store.pvd import step_files, write_pvd
from fe_io.store.tables import write_table
from fe_io.store.vtu import GridWriter

Progress = Callable[[int, int], None]


@dataclass(frozen=True, eq=False)
class Layout:
    outcome: Outcome
    format: str
    precision: str
    alone: bool = False  # of no run, so there is no model.vtu, and NAME_model.vtu stands in for it

    def __post_init__(self) -> None:
        if self.format not in ("pvd", "vtkhdf"):
            raise FileError(f"There is no result format {self.format!r}. Use 'pvd' or 'vtkhdf'.")
        if self.precision not in ("double", "single"):
            raise FileError(f"There is no precision {self.precision!r}. Use 'double' or 'single'.")
        for file, series in self.series.items():
            if not len(series) or not np.all(np.diff(series.values) > 0):
                raise ValueError(f"{file} needs steps at rising values: viewers drop a step whose time repeats")

    @property
    def series(self) -> dict[str, Series]:
        """Each series by its file, the main one first."""
        name, members = self.outcome.name, self.outcome.members
        found = {f"{name}.{self.format}": self.outcome.series}
        if members is not None:
            found[f"{name}_members.pvd"] = members
        return found | {f"{name}_cycle_{key}.pvd": cycle for key, cycle in self.outcome.cycles.items()}

    @property
    def fronts(self) -> list[str]:
        """The files that a user opens."""
        files = list(self.series)
        if self.outcome.table:
            files.append(f"{self.outcome.name}.csv")
        if self.outcome.envelope is not None:
            files.append(f"{self.outcome.name}_envelope.vtu")
        if self.alone:
            files.append(f"{self.outcome.name}_model.vtu")
        return files

    @property
    def files(self) -> list[str]:
        """All files, with the steps that the .pvd files list."""
        lists = {file[:-4]: len(series) for file, series in self.series.items() if file.endswith(".pvd")}
        return self.fronts + [step for stem, count in lists.items() for step in step_files(stem, count)]

    def write(self, folder: Path, progress: Progress | None) -> None:
        """`progress(done, total)` is called after each step."""
        outcome, single = self.outcome, self.precision == "single"
        entry = {key: value for key, value in outcome.summary.items() if key != "seconds"}
        notes = {"format": FORMAT, "summary": entry, "model": outcome.model_summary}
        notes |= {"name": outcome.name, "files": self.fronts}
        total, done = sum(map(len, self.series.values())), itertools.count(1)

        def tick() -> None:
            if progress:
                progress(next(done), total)

        for file, series in self.series.items():
            if file.endswith(".pvd"):
                write_pvd(folder / file, series, notes, single=single, tick=tick)
            else:
                from fe_io.store.vtkhdf import write_vtkhdf

                write_vtkhdf(folder / file, series, notes, single=single, tick=tick)
        if outcome.table:
            write_table(folder / f"{outcome.name}.csv", outcome.table)
        if self.alone:
            model_notes = {"model": outcome.model_summary}
            GridWriter(outcome.model).write(folder / f"{outcome.name}_model.vtu", Frame(), model_notes)
        if outcome.envelope is not None:
            writer = GridWriter(outcome.series.geometry, single=single)
            writer.write(folder / f"{outcome.name}_envelope.vtu", outcome.envelope, notes)
