"""`run` and `check`."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from fe_io.store import ResultFolder, check_names
from fe_plugin.case.analyses import Analysis, FrequencyRange, Harmonic, Reduction, Transient
from fe_plugin.case.contacts import crossings
from fe_plugin.case.read import load_case
from fe_plugin.cli.console import printable
from fe_plugin.cli.terminal import Terminal
from fe_plugin.core.errors import InputError, counted
from fe_plugin.core.loading import make_loading
from fe_plugin.job import Job
from fe_plugin.load_choice import chosen_loads
from fe_plugin.runner import CaseSource, job_of, run_job, write_mechanism
from fe_plugin.storing import require_room


def run_case(case: CaseSource, out: Path, only: Sequence[str]) -> None:
    job = job_of(load_case(case))
    if job.case.sweep:
        Terminal().note("`run` solves the case as it is written; `fe-plugin sweep` runs its [sweep].")
    first = out / f"{next(iter(run_job(job, out, only, Terminal())))}.{job.case.output.format}"
    print(printable(f"\nResults are in {out}. To see them: fe-plugin view {shlex.quote(str(first))}"))


def check_case(case: Path, out: Path) -> None:
    """Everything short of the analyses: the model, its mechanisms, and whether its loads can act."""
    job, terminal = job_of(load_case(case)), Terminal()
    check_names(job.case.analyses)
    for message in job.warnings:
        terminal.warning(message)
    terminal.model(job)
    terminal.contents(job)
    found = crossings(job.built)
    if found:
        print(
            f"{counted(len(found), 'place')} where lines cross without a joint{', the first 20' * (len(found) > 20)}:"
        )
    for place in found[:20]:
        print(printable(place.text))
    folder = ResultFolder(out)
    path = folder.write_grid("model.vtu", job.depiction.model, model_summary=job.depiction.summary)
    print(f"Wrote {path}. To see it: fe-plugin view {shlex.quote(str(path))}")
    loads = job.built.structure.loads
    try:
        problem = job.workspace.problem
        notes = [*problem.warnings, *make_loading(problem.equations, dict.fromkeys(loads, 1.0)).warnings]
    except InputError as error:
        write_mechanism(folder, job, error)
        raise
    for name, table in job.case.analyses.items():
        try:
            _check_analysis(job, table, notes)
        except InputError as error:
            raise InputError(f"analyses.{name}: {error}") from None
    require_room(folder, job, job.case.analyses)
    if problem.equations.rigid_count and not len(job.depiction.system.constraints.restrained):
        notes.append("The model has no support, so it has rigid-body modes, and no static load can act on it.")
    for message in dict.fromkeys(notes):
        terminal.warning(message)


def _check_analysis(job: Job, table: Analysis, notes: list[str]) -> None:
    """Its loads, its selectors and its size."""
    structure = job.built.structure
    if "loads" in type(table).model_fields:
        chosen_loads(job.case, table, structure.loads, notes)
    if isinstance(table, Transient):
        what = f"A duration of {table.duration:g} with dt = {table.dt:g}"
        structure.limits.require("steps", table.duration / table.dt * (1 - 1e-12), what)
        for k, entry in enumerate((table.initial and table.initial.nodes) or (), 1):
            job.built.nodes(entry.on, f"initial.nodes[#{k}].on")
    elif isinstance(table, Harmonic) and isinstance(table.frequencies, FrequencyRange):
        structure.limits.require("steps", table.frequencies.points, "The sweep")
    elif isinstance(table, Reduction) and table.keep.on is not None:
        job.built.nodes(table.keep.on, "keep.on")
