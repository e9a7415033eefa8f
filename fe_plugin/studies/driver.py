"""Handing the runs of a plan to an executor, and storing their rows as they come."""

import time
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import ExitStack, closing, suppress
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue

from fe_io.store import ResultFolder
from fe_plugin._version import __version__
from fe_plugin.case.boundary import file_errors
from fe_plugin.core.result import Progress
from fe_plugin.studies.journal import recall, remember
from fe_plugin.studies.plan import Plan
from fe_plugin.studies.table import columns_of
from fe_plugin.studies.task import Row, Task, execute

TABLE = "sweep.csv"

_QUEUED_BYTES = 5e8  # of meshes and records, which an executor may copy for each task that waits
_FEWEST_QUEUED, _MOST_QUEUED = 32, 2000
_WRITING_SHARE = 0.02  # of the time, at most, goes to rewriting the table


class ExecutorLostError(ConnectionError):
    """No run can go on, through no fault of its own. The sweep stops, and the rest stay pending."""


def run_plan(
    plan: Plan,
    out: Path | None,
    executor: Executor,
    jobs: int | None,
    progress: Progress | None = None,
    resumed: Callable[[int], None] | None = None,
) -> list[Row]:
    """The row of each run. `resumed` hears how many rows were finished before, if any were."""
    with ExitStack() as stack:
        stack.enter_context(file_errors())
        book = _Book(plan, None if out is None else stack.enter_context(ResultFolder(out)))
        if resumed and book.reused:
            resumed(book.reused)
        tasks = {k: run.work for k, run in enumerate(plan.runs) if isinstance(run.work, Task) and not book.rows[k]}
        book.write()
        try:
            arrivals = stack.enter_context(closing(_arrivals(tasks, executor, jobs or _queue_length(tasks))))
            done = len(plan.runs) - len(tasks)
            for arrival in arrivals:
                if arrival:
                    book.enter(*arrival)
                    done += 1
                book.write_if_due()
                if progress:
                    progress(done, len(plan.runs))
        except BaseException:
            with suppress(OSError):
                book.write()
            raise
        book.write()
    return [row for row in book.rows if row]


class _Book:
    """The rows so far. With a folder, it holds the folder's lock, and each good row goes to the journal at once."""

    def __init__(self, plan: Plan, folder: ResultFolder | None) -> None:
        self._plan, self._folder = plan, folder
        self._due, self._changed = 0.0, False
        known: dict[str, Row] = {}
        if folder:
            folder.acquire()
            known = recall(folder.path, {run.fingerprint for run in plan.runs})
        self.rows = [run.work if isinstance(run.work, Row) else known.get(run.fingerprint) for run in plan.runs]
        self.reused = sum(run.fingerprint in known for run in plan.runs)

    def enter(self, k: int, row: Row) -> None:
        self.rows[k], self._changed = row, True
        if self._folder and not row.message:
            remember(self._folder.path, self._plan.runs[k].fingerprint, row)

    def write_if_due(self) -> None:
        if self._changed and time.monotonic() >= self._due:
            self.write()

    def write(self) -> None:
        if self._folder:
            start = time.monotonic()
            self._folder.write_table(TABLE, columns_of(self._plan, self.rows))
            self._due, self._changed = start + (time.monotonic() - start) / _WRITING_SHARE, False


def _queue_length(tasks: Mapping[int, Task]) -> int:
    size = max((len(task.mesh) + sum(map(len, task.records.values())) for task in tasks.values()), default=1)
    return max(_FEWEST_QUEUED, min(_MOST_QUEUED, int(_QUEUED_BYTES / size)))


def _arrivals(
    tasks: Mapping[int, Task], executor: Executor, most: int
) -> Generator[tuple[int, Row] | None, None, None]:
    """Rows as they finish, and None each second that none does. At most `most` tasks are with the executor."""
    waiting = iter(tasks.items())
    active: dict[Future[Row], int] = {}
    finished: SimpleQueue[Future[Row]] = SimpleQueue()
    try:
        while True:
            for k, task in islice(waiting, most - len(active)):
                future = _submitted(executor, task)
                active[future] = k
                future.add_done_callback(finished.put)
            if not active:
                return
            try:
                future = finished.get(timeout=1)
            except Empty:
                yield None
            else:
                yield active.pop(future), _row_of(future)
    finally:
        for future in active:
            future.cancel()


def _submitted(executor: Executor, task: Task) -> Future[Row]:
    try:
        return executor.submit(execute, __version__, task)
    except BrokenExecutor as error:
        failed: Future[Row] = Future()
        failed.set_exception(error)
        return failed


def _row_of(future: Future[Row]) -> Row:
    if future.cancelled():
        return Row(message="The executor cancelled this run. Run the sweep again to retry it.")
    if isinstance(error := future.exception(), ExecutorLostError):
        raise error
    return future.result() if error is None else Row.of_error(error)
