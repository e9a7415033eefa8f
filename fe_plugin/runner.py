"""Running a whole case, and storing its results."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from pathlib import Path
from typing import Any

from fe_io.series import Frame
from fe_io.store import ResultFolder, check_names
from fe_plugin._version import __version__
from fe_plugin.case.analyses import Analysis
from fe_plugin.case.boundary import file_errors
from fe_plugin.case.build import build
from fe_plugin.case.read import LoadedCase, load_case, load_mesh
from fe_plugin.case.schema import unknown
from fe_plugin.core.errors import InputError, MechanismError
from fe_plugin.core.result import Progress, Result
from fe_plugin.job import Job, warn
from fe_plugin.outcomes import outcome_of
from fe_plugin.storing import begin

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
            begin(folder, job, analyses, header, listener.warning)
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
                    outcome = outcome_of(results[name], job.depiction, name, output)
                    folder.publish(outcome, format=output.format, precision=output.precision, progress=progress)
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
