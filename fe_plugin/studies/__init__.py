"""Sweeps: every combination of a case's `[sweep]`, with a row of key figures for each."""

import os
from concurrent.futures import Executor
from pathlib import Path

from threadpoolctl import threadpool_limits

from fe_plugin.core.errors import InputError
from fe_plugin.job import warn
from fe_plugin.runner import CaseSource
from fe_plugin.studies.driver import run_plan
from fe_plugin.studies.plan import make_plan
from fe_plugin.studies.processes import Processes
from fe_plugin.studies.table import Columns, columns_of, remarks, require_success


def sweep(
    case: CaseSource,
    out: str | os.PathLike[str] | None = None,
    *,
    executor: Executor | None = None,
    jobs: int | None = None,
) -> Columns:
    """Run every combination of the `[sweep]` of a case file or dict. Returns the table, as a list for each column.

    With `out`, the table is also stored there as sweep.csv, and runs that finished there before are not repeated.
    The runs go to `executor`, which is left open, or else to local processes, one for each core. At most `jobs` run
    at once. A failed run is a row with its message; if all fail, the first one's error is raised.
    """
    if jobs is not None and (isinstance(jobs, bool) or not hasattr(jobs, "__index__") or jobs < 1):
        raise InputError(f"jobs = {jobs!r}: must be a whole number, at least 1.")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor: a {type(executor).__name__} is not a concurrent.futures executor.")
    if executor is not None and hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    plan, folder = make_plan(case), None if out is None else Path(out)
    if executor is None:
        with Processes(jobs) as processes:
            rows = run_plan(plan, folder, processes, jobs)
    else:
        # Each run sets and restores BLAS's threads, which is a race between runs that share this process.
        with threadpool_limits(1, "blas"):
            rows = run_plan(plan, folder, executor, jobs)
    require_success(rows)
    warn(remarks(plan, rows), 1)
    return columns_of(plan, rows)
