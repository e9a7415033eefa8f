"""Running a whole case, and storing its results."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fe_io.series import Frame
from fe_io.store import ResultFolder, check_names
from fe_plugin._version import __version__
from fe_plugin.case.analyses import Analysis, FrequencyRange, Harmonic, Transient
from fe_plugin.case.boundary import file_errors
from fe_plugin.case.build import build
from fe_plugin.case.read import LoadedCase, case_as_json, load_case, load_mesh
from fe_plugin.case.schema import unknown
from fe_plugin.core.errors import InputError, MechanismError
from fe_plugin.core.limits import Limits
from fe_plugin.core.result import CYCLE_STEPS, Progress, Result
from fe_plugin.job import Job, warn

FORMAT = 1
CaseSource = str | os.PathLike[str] | Mapping[str, Any]


class Results(Mapping[str, Any]):
    """The results of a case by the names of its analyses. `summary` is what summary.json holds."""

    def __init__(self, results: Mapping[str, Result], header: Mapping[str, Any], folder: Path | None) -> None:
        self._results, self._header = dict(results), header
        self.folder = folder

    def __getitem__(self, name: str) -> Any:
        if name not in self._results:
            raise KeyError(f"There is no analysis {name!r}. The results are {', '.join(self._results)}.")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"<Results: {', '.join(self._results)}>"

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._header["warnings"])

    @property
    def summary(self) -> dict[str, Any]:
        return {**self._header, "analyses": {name: result.summary for name, result in self._results.items()}}


class Listener:
    """Hears how a run goes."""

    def warning(self, message: str) -> None: ...

    def model(self, job: Job) -> None: ...

    def working(self, label: str) -> AbstractContextManager[Progress | None]:
        return nullcontext()

    def result(self, name: str, result: Result) -> None: ...


class _Warner(Listener):
    def __init__(self) -> None:
        self.messages: list[str] = []

    def warning(self, message: str) -> None:
        self.messages.append(message)


def run(
    case: CaseSource, out: str | os.PathLike[str] | None = None, *, only: str | Sequence[str] | None = None
) -> Results:
    """Run the analyses of a case file or dict, or `only` some. With `out`, also store the results in that folder.

    If an analysis fails, the others still run and are stored, and its error is raised at the end.
    """
    listener = _Warner()
    try:
        names = [only] if isinstance(only, str) else only or ()
        return run_job(job_of(load_case(case)), None if out is None else Path(out), names, listener)
    finally:
        warn(listener.messages, 1)


def job_of(loaded: LoadedCase) -> Job:
    return Job(loaded.case, build(loaded.case, load_mesh(loaded.case, loaded.base), loaded.base))


def header_of(job: Job) -> dict[str, Any]:
    return {"format": FORMAT, "version": __version__, "warnings": job.warnings, "model": job.depiction.summary}


def run_job(job: Job, out: Path | None, only: Sequence[str], listener: Listener) -> Results:
    analyses = _selected(job, only)
    for message in job.built.warnings:
        listener.warning(message)
    header = header_of(job)
    for message in header["warnings"][len(job.built.warnings) :]:
        listener.warning(message)
    listener.model(job)
    results: dict[str, Result] = {}
    errors: dict[str, InputError] = {}
    with ExitStack() as stack:
        stack.enter_context(file_errors())
        folder = None if out is None else stack.enter_context(ResultFolder(out))
        if folder is not None:
            _begin(folder, job, analyses, header, listener)
        for name, table in analyses.items():
            try:
                with listener.working(f"Solving {name}") as progress:
                    results[name] = job.solve(table, name, job.case.output, progress)
            except InputError as error:
                errors[name] = _record_failure(folder, job, name, error)
                continue
            for message in results[name].warnings:
                if not any(known.endswith(message) for known in header["warnings"]):
                    header["warnings"].append(f"{name}: {message}")
                    listener.warning(header["warnings"][-1])
            if folder is not None:
                with listener.working(f"Writing {name}") as progress:
                    output = job.case.output
                    folder.publish(
                        results[name].outcome, format=output.format, precision=output.precision, progress=progress
                    )
            listener.result(name, results[name])
        if folder is not None:
            folder.finish(header["warnings"])
    if errors:
        raise _together(errors, f"Solved, and stored in {out}: {', '.join(results)}." if results and out else "")
    return Results(results, header, out)


def write_mechanism(folder: ResultFolder, job: Job, error: InputError) -> None:
    """Store the motions of a mechanism, and say so in its message."""
    if isinstance(error, MechanismError) and error.motions is not None:
        arrays = {"displacement": error.motions[0, :, :3], "rotation": error.motions[0, :, 3:]}
        arrays |= {f"displacement_{k}": motion[:, :3] for k, motion in enumerate(error.motions[1:], 2)}
        path = folder.write_grid(
            "mechanism.vtu", job.depiction.model, Frame(arrays), model_summary=job.depiction.summary
        )
        error.args = (f"{error} {path} shows the motion.",)


def _selected(job: Job, only: Sequence[str]) -> dict[str, Analysis]:
    analyses = job.case.analyses
    if not analyses:
        raise InputError('The case has no analysis. Add one, such as [analyses.modes] with type = "modal".')
    for name in only:
        if name not in analyses:
            raise InputError(f"only: {unknown('analysis', name, analyses)}")
    with file_errors():
        check_names(analyses)
    return {name: table for name, table in analyses.items() if name in only or not only}


def _record_failure(folder: ResultFolder | None, job: Job, name: str, error: InputError) -> InputError:
    if folder is not None:
        write_mechanism(folder, job, error)
        folder.fail(name, str(error))
    return error


def _together(errors: Mapping[str, InputError], closing: str) -> InputError:
    """The first error, with a line for each different message."""
    names: dict[str, list[str]] = {}
    for name, error in errors.items():
        names.setdefault(str(error), []).append(f"analyses.{name}")
    first = next(iter(errors.values()))
    lines = [f"{', '.join(keys)}: {message}" for message, keys in names.items()]
    first.args = ("\n".join([*lines, closing]).rstrip(),)
    return first


def require_room(folder: ResultFolder, job: Job, analyses: Mapping[str, Analysis]) -> None:
    """Refuse analyses whose files would not fit the disk, or the case's limit."""
    size = sum(_expected_bytes(job, table) for table in analyses.values())
    allowed = job.case.limits.output_gb
    if size > (folder.free_bytes() if allowed is None else allowed * 1e9):
        room = (
            f"the disk has {folder.free_bytes() / 1e9:.3g} GB free"
            if allowed is None
            else f"the limit is {allowed:g} GB"
        )
        raise InputError(
            f"The results would take about {size / 1e9:.3g} GB, and {room}. Set `frames`, `fields` or `precision` in "
            "[output], or raise `output_gb` in [limits]."
        )


def _begin(
    folder: ResultFolder, job: Job, analyses: Mapping[str, Analysis], header: dict[str, Any], listener: Listener
) -> None:
    require_room(folder, job, analyses)
    case = case_as_json(job.case)
    header["fingerprint"] = model = _digest(replace(job.built.structure, limits=Limits()))
    header["analysis_fingerprints"] = now = {
        name: _digest(json.dumps(table)) for name, table in case["analyses"].items()
    }
    stored = folder.stored_summary() or {}
    others = [name for name in stored.get("analyses", {}) if name in job.case.analyses and name not in analyses]
    before = stored.get("analysis_fingerprints", {}) if stored.get("fingerprint") == model else {}
    keep = [name for name in others if before.get(name) == now[name] and not stored["analyses"][name].get("stale")]
    for name in keep:
        header["warnings"] += [f"{name}: {message}" for message in stored["analyses"][name].get("warnings", ())]
    if outdated := [name for name in others if name not in keep]:
        listener.warning(
            f"The stored results of {', '.join(outdated)} are for other inputs, and are removed. Run them again."
        )
    folder.begin(job.depiction.model, case, header, keep)


def _expected_bytes(job: Job, table: Analysis) -> float:
    output, model = job.case.output, job.depiction.summary
    has_modes = table.type in ("modal", "buckling", "complex_modal", "reduction")
    steps = rows = float(min(getattr(table, "modes", None) or 10, job.case.limits.modes) if has_modes else 1)
    if isinstance(table, Transient):
        rows = min(table.duration / table.dt, job.case.limits.steps) + 1
    elif isinstance(table, Harmonic):
        given = table.frequencies
        rows = min(given.points, job.case.limits.steps) if isinstance(given, FrequencyRange) else len(given)
    steps = min(rows, output.frames) if isinstance(table, Transient | Harmonic) else min(steps, model["dofs"])
    numbers = (
        24 * model["nodes"] + 20 * model["elements"]
        if output.fields is None
        else 3 * len(output.fields) * model["nodes"]
    )
    numbers += 17 * model["elements"] * (output.stations + 1 if output.stations else 0)
    size = (
        (8 if output.precision == "double" else 4) * numbers * (3 if table.type in ("harmonic", "complex_modal") else 1)
    )
    mesh = 32 * model["nodes"] + 25 * model["elements"] if output.format == "pvd" else 0
    steps += CYCLE_STEPS * len(getattr(table, "animate", ()))
    return float(steps * (size + mesh) + 60 * rows * len(job.case.probes))


def _digest(value: object) -> str:
    """A fingerprint of nested data classes, mappings and arrays."""
    digest = hashlib.sha256()

    def feed(item: Any) -> None:
        if is_dataclass(item):
            feed({part.name: getattr(item, part.name) for part in fields(item)})
        elif isinstance(item, Mapping):
            for key, part in item.items():
                feed(key)
                feed(part)
        elif isinstance(item, tuple | list):
            feed(dict(enumerate(item)))
        elif isinstance(item, np.ndarray):
            digest.update(np.ascontiguousarray(item).data)
        elif not callable(item):
            digest.update(repr(item).encode())

    feed(value)
    return digest.hexdigest()[:16]
