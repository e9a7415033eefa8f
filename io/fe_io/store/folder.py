"""The output folder of a run."""

import filecmp
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from fe_io.errors import FileError
from fe_io.series import Frame, Geometry, Outcome
from fe_io.store.files import CASE, FORMAT, MODEL, SOLVED_MODEL, SUMMARY, make_folder, read_summary, write_json
from fe_io.store.layout import Layout, Progress
from fe_io.store.lock import locked
from fe_io.store.names import check_names
from fe_io.store.tables import Column, write_table
from fe_io.store.transaction import Transaction, read_manifest, recover, require_free, transaction
from fe_io.store.vtu import write_grid

REPORT = "report.html"
MECHANISM = "mechanism.vtu"
SWEEP = "sweep.csv"
STALE = "This result is left from an earlier run, whose inputs may differ from case.json and model.vtu."


@dataclass
class _Run:
    model: Geometry
    case: Mapping[str, Any]
    header: dict[str, Any]
    analyses: dict[str, Any]
    had_results: bool
    failed: dict[str, str] = field(default_factory=dict)
    written: set[str] = field(default_factory=set)

    def summary(self, analyses: Mapping[str, Any]) -> dict[str, Any]:
        stale = [f"Analysis {name!r}: {STALE}" for name, entry in analyses.items() if entry.get("stale")]
        summary = {"format": FORMAT, **self.header, "analyses": analyses}
        summary["warnings"] = [*self.header.get("warnings", ()), *stale]
        return summary | ({"failed": self.failed} if self.failed else {})


class ResultFolder:
    """Writes results so that each appears whole or not at all, and touches no file that it did not write.

        with ResultFolder(path) as folder:
            folder.begin(model, case, header)
            folder.publish(outcome)        # or folder.fail(name, message)
            folder.finish(warnings)

    The folder is locked from `begin` to `finish` or `close`. An earlier run is untouched until the first `publish`
    succeeds. From then on its analyses carry `"stale": true` in summary.json until they are replaced or `finish`
    deletes them. A full disk raises OSError.
    """

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self._lock: ExitStack | None = None
        self._run: _Run | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the folder, and leave it as the last `publish` did."""
        lock, self._lock, self._run = self._lock, None, None
        if lock:
            lock.close()

    def stored_summary(self) -> dict[str, Any] | None:
        """The summary.json that we last wrote here, if any."""
        ours = SUMMARY in read_manifest(self.path) and (self.path / SUMMARY).exists()
        return read_summary(self.path) if ours else None

    def free_bytes(self) -> int:
        """Free space on the disk that holds, or will hold, the folder."""
        path = self.path.absolute()
        return shutil.disk_usage(next(place for place in (path, *path.parents) if place.exists())).free

    def begin(
        self, model: Geometry, case: Mapping[str, Any], header: Mapping[str, Any], keep: Collection[str] = ()
    ) -> None:
        """Lock the folder. `header` is the top of summary.json; `keep` names earlier analyses that are still valid."""
        self.acquire()
        try:
            require_free(self.path, (SUMMARY, CASE, MODEL), read_manifest(self.path))
            earlier = (self.stored_summary() or {}).get("analyses", {})
        except BaseException:
            self.close()
            raise
        analyses = {name: entry if name in keep else entry | {"stale": True} for name, entry in earlier.items()}
        self._run = _Run(model, case, dict(header), analyses, had_results=bool(earlier))

    def publish(
        self, outcome: Outcome, *, format: str = "pvd", precision: str = "double", progress: Progress | None = None
    ) -> None:
        """Write one analysis and list it in summary.json."""
        run, layout = self._started(), Layout(outcome, format, precision)
        with self._change() as change:
            displaced = self._stage(change, layout, progress)
            others = {name: entry for name, entry in run.analyses.items() if name not in displaced}
            entry = {**outcome.summary, "files": layout.fronts}
            run.failed.pop(outcome.name, None)
            self._commit(change, others, {outcome.name: entry}, {outcome.name: layout.files})

    def fail(self, name: str, message: str) -> None:
        """List an analysis under "failed". An earlier run's summary is not changed for this alone."""
        self._started().failed[name] = message
        with suppress(OSError):  # The failure may be a full disk, which the caller is about to report.
            self._restate(self._started().analyses)

    def finish(self, warnings: Sequence[str] | None = None) -> None:
        """Store the final warnings, delete stale analyses except those whose rerun failed, and free the folder."""
        run = self._started()
        if warnings is not None:
            run.header["warnings"] = list(warnings)
        try:
            self._restate({k: entry for k, entry in run.analyses.items() if not entry.get("stale") or k in run.failed})
        finally:
            self.close()

    def write_grid(
        self,
        name: str,
        geometry: Geometry,
        frame: Frame | None = None,
        *,
        model_summary: Mapping[str, Any] | None = None,
    ) -> Path:
        """Write a file such as mechanism.vtu, within a run or without. Stored results keep the model they had."""
        notes = model_summary or (self._run.header.get("model") if self._run else None)
        return self._write_one(name, lambda path: write_grid(path, geometry, frame, model_summary=notes))

    def write_table(self, name: str, columns: Mapping[str, Column]) -> Path:
        """Write a file such as sweep.csv."""
        return self._write_one(name, lambda path: write_table(path, columns))

    def write_text(self, name: str, text: str) -> Path:
        """Write a file such as report.html."""
        return self._write_one(name, lambda path: path.write_text(text, encoding="utf-8", errors="replace"))

    def _write_one(self, name: str, write: Callable[[Path], object]) -> Path:
        if Path(name).name != name or name == "..":
            raise ValueError(f"{name!r} is not a plain file name")
        with self._change() as change:
            write(change.new / name)
            written = {name: [name]}
            if name == MODEL and self._hides_solved_model(change.new / name):
                shutil.copyfile(self.path / MODEL, change.new / SOLVED_MODEL)
                written = {SOLVED_MODEL: [SOLVED_MODEL]} | written
            change.commit(written)
        if self._run and name != MODEL:
            self._run.written.add(name)
        return self.path / name

    def _hides_solved_model(self, new: Path) -> bool:
        old = self.path / MODEL
        has_run = SUMMARY in read_manifest(self.path) and old.exists() and not (self.path / SOLVED_MODEL).exists()
        return has_run and not filecmp.cmp(old, new, shallow=False)

    def _write_alone(self, layout: Layout, progress: Progress | None) -> None:
        """Write an outcome that is of no run. A run's summary stops listing the analysis that it replaces."""
        with self._change() as change:
            displaced = self._stage(change, layout, progress)
            written, summary = {layout.outcome.name: layout.files}, self.stored_summary()
            if summary is None or not displaced & summary["analyses"].keys():
                change.commit(written, displaced)
                return
            summary["analyses"] = {name: entry for name, entry in summary["analyses"].items() if name not in displaced}
            change.commit(written, {*displaced, REPORT}, summary)

    def _stage(self, change: Transaction, layout: Layout, progress: Progress | None) -> set[str]:
        """Write the outcome's files into the change. Returns the analyses that they replace."""
        check_names([layout.outcome.name], alone=layout.alone)
        owners, files = read_manifest(self.path), layout.files
        if SWEEP in owners and SWEEP in map(str.casefold, files):
            raise FileError(f"{self.path / SWEEP} is the table of a sweep, and is not overwritten. Use another name.")
        require_free(self.path, files, owners)
        layout.write(change.new, progress)
        folded = {file.casefold() for file in files}
        clashing = {owner for owner, owned in owners.items() if not folded.isdisjoint(map(str.casefold, owned))}
        return clashing | {layout.outcome.name}

    def _restate(self, analyses: dict[str, Any]) -> None:
        run = self._started()
        if run.had_results and MODEL not in run.written:
            return
        with self._change() as change:
            self._commit(change, analyses, {}, {})

    def _commit(
        self, change: Transaction, staying: dict[str, Any], added: dict[str, Any], files: dict[str, list[str]]
    ) -> None:
        run = self._started()
        dropped = {REPORT, MECHANISM, SOLVED_MODEL, *run.analyses} - staying.keys() - run.written
        written = files | {SUMMARY: [SUMMARY]}
        first = MODEL not in run.written
        if first:
            write_grid(change.new / MODEL, run.model, model_summary=run.header.get("model"))
            write_json(change.new / CASE, run.case)
            written |= {MODEL: [MODEL], CASE: [CASE]}
        analyses = staying | added
        write_json(change.new / SUMMARY, run.summary(analyses))
        change.commit(written, dropped, run.summary(staying) if added else None)
        run.analyses = analyses
        run.written.add(MODEL)

    def _started(self) -> _Run:
        if self._run is None:
            raise RuntimeError("Call begin() first")
        return self._run

    def acquire(self) -> None:
        """Hold the folder's lock until `close`, and finish any change that a killed run left."""
        if self._lock:
            return
        with ExitStack() as stack:
            if not self.path.exists():
                stack.callback(_remove_if_empty, self.path)
            make_folder(self.path)
            stack.enter_context(locked(self.path))
            recover(self.path)
            self._lock = stack.pop_all()

    @contextmanager
    def _change(self) -> Iterator[Transaction]:
        with ExitStack() as stack:
            if not self._lock:
                self.acquire()
                stack.callback(self.close)
            try:
                with transaction(self.path) as change:
                    yield change
            except OSError as error:
                if error.errno is None or error.filename:
                    raise
                raise OSError(error.errno, error.strerror, str(self.path)) from error


def _remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        path.rmdir()


def write_outcome(
    folder: Path,
    outcome: Outcome,
    *,
    format: str = "pvd",
    precision: str = "double",
    progress: Progress | None = None,
) -> None:
    """Write the files of one outcome, with its model and without a summary.json, as safely as a run does.

    `progress(done, total)` is called after each step.
    """
    ResultFolder(folder)._write_alone(Layout(outcome, format, precision, alone=True), progress)
