"""Results and meshes to and from files."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fe_io import store
from fe_io.series import Outcome
from fe_plugin.case.boundary import file_errors
from fe_plugin.core.errors import InputError, counted

if TYPE_CHECKING:
    from pyvista import UnstructuredGrid

    from fe_plugin.core.result import Result

PathLike = str | os.PathLike[str]


def write(
    result: "Result",
    path: PathLike,
    *,
    precision: Literal["double", "single"] = "double",
    stations: int | None = None,
    fields: Sequence[str] | None = None,
) -> Path:
    """Write a result as NAME.pvd or NAME.vtkhdf, and return the path.

    Beside it go its probes, envelope and cycles, and NAME_model.vtu, which has the sections and axes that plots use.
    """
    from fe_plugin.case.read import parse_output

    target = Path(path)
    if target.suffix not in (".pvd", ".vtkhdf"):
        raise InputError(f"{target} must end in .pvd or .vtkhdf.")
    present = getattr(result, "_present", None)
    if present is None:
        raise InputError(f'Cannot write a {type(result).__name__}. Give one solved analysis, such as results["modes"].')
    keys = {"precision": precision, "stations": stations, "fields": fields}
    chosen = {key: value for key, value in keys.items() if value is not None}
    output = parse_output(chosen)
    outcome = replace(present(result, **{key: getattr(output, key) for key in chosen}), name=target.stem)
    with file_errors():
        store.write_outcome(target.parent, outcome, format=target.suffix[1:], precision=output.precision)
    return target


def read_mesh(path: PathLike) -> "UnstructuredGrid":
    """Any supported mesh file as a PyVista mesh of lines, with a 0/1 array for each group."""
    from fe_io import meshes
    from fe_plugin.job import warn

    with file_errors():
        mesh = meshes.read_mesh(Path(path))
        warn(mesh.warnings, 1)
        return meshes.to_pyvista(mesh)


@dataclass(frozen=True, eq=False, repr=False)
class StoredResult:
    """One stored analysis. Its summary's entries are attributes, and `result["name"]` reads an array of every step."""

    _outcome: Outcome

    @property
    def summary(self) -> dict[str, Any]:
        return dict(self._outcome.summary)

    @property
    def steps(self) -> np.ndarray:
        """The time, frequency or mode number of each stored step."""
        return self._outcome.series.values.copy()

    @property
    def table(self) -> dict[str, np.ndarray]:
        """The columns of the probe file."""
        return dict(self._outcome.table)

    def __repr__(self) -> str:
        return f"<StoredResult {self._outcome.name!r}: {counted(len(self.steps), 'step')}>"

    def __getattr__(self, name: str) -> Any:
        if name == "_outcome" or name not in self._outcome.summary:
            raise AttributeError(f"A stored result has no {name!r}. Its summary has the keys; read arrays with [name].")
        value = self._outcome.summary[name]
        return np.array(value) if isinstance(value, list) and name != "warnings" else value

    def __getitem__(self, name: str) -> np.ndarray:
        with file_errors():
            first = self._outcome.series.frame(0)
            if name not in (known := [*first.point_data, *first.cell_data]):
                raise KeyError(f"The stored result has no {name!r}. It has {', '.join(known) or 'no arrays'}.")
            return np.array([{**frame.point_data, **frame.cell_data}[name] for frame in self._outcome.series])


class StoredResults(Mapping[str, StoredResult]):
    """The analyses of a result folder by name. `summary` and `case` are what its JSON files hold."""

    def __init__(self, stored: store.StoredResults) -> None:
        self._stored = stored
        self.folder, self.summary, self.case = stored.folder, stored.summary, stored.case

    def __getitem__(self, name: str) -> StoredResult:
        with file_errors():
            return StoredResult(self._stored[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)

    def __repr__(self) -> str:
        return f"<StoredResults: {', '.join(self)}>"


def open_results(folder: PathLike) -> StoredResults:
    """Open stored results, to read or plot them without solving again."""
    with file_errors():
        return StoredResults(store.open_results(Path(folder)))
