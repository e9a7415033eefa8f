"""One run: all that it needs, and how a worker turns that into a row. Workers share no disk with the caller."""

import math
import pickle
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import fe_plugin
from fe_io.errors import FileError
from fe_plugin.case.build import build
from fe_plugin.case.schema import Case, Output
from fe_plugin.case.validation import validate
from fe_plugin.core.arrays import FORCES
from fe_plugin.core.errors import InputError
from fe_plugin.job import Job
from fe_plugin.studies.keys import with_value

Figures = dict[str, dict[str, float | None]]  # by the start of a column's name, then by its end

_LEAST_OUTPUT = {"frames": 1, "fields": ["displacement"]}
_BY_MODE = {
    "modal": ("frequency_hz",),
    "complex_modal": ("frequency_hz", "damping_ratio"),
    "reduction": ("frequency_hz",),
    "spectrum": ("frequency_hz",),
    "buckling": ("load_factor",),
}


@dataclass(frozen=True)
class Task:
    """A case as plain data, its pickled `TaggedMesh`, and the bytes of each load's record."""

    case: dict[str, Any]
    mesh: bytes = field(repr=False)
    records: dict[str, bytes] = field(repr=False)


@dataclass(frozen=True)
class Row:
    """What a run gave. It failed if it has a `message`; `wrong_input` says that the case is to blame."""

    figures: Figures = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    message: str = ""
    wrong_input: bool = False

    @classmethod
    def of_error(cls, error: BaseException) -> "Row":
        if isinstance(error, InputError | FileError):
            return cls(message=str(error), wrong_input=True)
        if isinstance(error, MemoryError):
            return cls(message="Out of memory. Run fewer jobs at once, or make the model smaller.")
        return cls(message=str(error) if isinstance(error, ChildProcessError) else f"{type(error).__name__}: {error}")


def execute(version: str, task: Task) -> Row:
    """Never raises: whatever goes wrong is the row's message. `version` is that of the sender's fe-plugin."""
    if version != fe_plugin.__version__:
        return Row(message=f"A worker has fe-plugin {fe_plugin.__version__}, not {version}. Install the same version.")
    typed: dict[str, str] = {}
    try:
        row = _solved(_job(task, typed))
    except Exception as error:
        row = Row.of_error(error)
    warnings = tuple(as_typed(warning, typed) for warning in row.warnings)
    return replace(row, message=as_typed(row.message, typed), warnings=warnings)


def as_typed(text: str, paths: Mapping[str, str]) -> str:
    """Messages name files as the case does, so that they are the same wherever a run is made."""
    for path, name in paths.items():
        text = text.replace(path, name)
    return text


def _job(task: Task, typed: dict[str, str]) -> Job:
    """Fills `typed` with the case's own name for the copy of each record."""
    data = task.case
    with tempfile.TemporaryDirectory(prefix="fe-plugin-") as folder:
        for k, (load, content) in enumerate(task.records.items()):
            name = data["loads"][load]["history"]["file"]
            copy = Path(folder, str(k), name.strip().replace("\\", "/").rpartition("/")[2])
            copy.parent.mkdir()
            copy.write_bytes(content)
            typed[str(copy)] = name
            data = with_value(data, ("loads", load, "history", "file"), str(copy))
        case = validate(Case, data)
        return Job(case, build(case, pickle.loads(task.mesh), Path(folder)))


def _solved(job: Job) -> Row:
    """An analysis that fails does not lose the figures of the others."""
    figures: Figures = {"mass": {"": float(job.depiction.summary["mass"])}}
    warnings, output = job.warnings, validate(Output, _LEAST_OUTPUT)
    failures: dict[str, list[str]] = {}
    wrong_input = True
    for name, table in job.case.analyses.items():
        try:
            summary = job.solve(table, name, output).summary
        except Exception as error:
            failure = Row.of_error(error)
            failures.setdefault(failure.message, []).append(f"analyses.{name}")
            wrong_input &= failure.wrong_input
            continue
        warnings += [f"{name}: {new}" for new in summary["warnings"] if not any(w.endswith(new) for w in warnings)]
        for group, values in _key_figures(summary):
            figures[f"{name}.{group}"] = {end: x if math.isfinite(x) else None for end, x in values.items()}
    message = "\n".join(f"{', '.join(names)}: {text}" for text, names in failures.items())
    return Row(figures, tuple(warnings), message, bool(failures) and wrong_input)


def _key_figures(summary: Mapping[str, Any]) -> Iterator[tuple[str, Mapping[str, float]]]:
    for key in _BY_MODE.get(summary["type"], ()):
        yield key, {f".{mode}": value for mode, value in enumerate(summary[key], 1)}
    if "base_shear" in summary:
        yield "base_shear", {f".{axis}": value for axis, value in summary["base_shear"].items()}
    if summary["type"] in _BY_MODE and summary["type"] != "spectrum":
        return
    for probe, peak in summary.get("probe_peaks", {}).items():
        group = f"{'rms' if summary['type'] == 'random' else 'peak'}.{probe}"
        if isinstance(peak, list):
            yield group, {f".{part}": x for part, x in zip("xyz" if len(peak) == 3 else FORCES, peak, strict=True)}
        else:
            yield group, {"": peak}
