"""Changing many files of a folder as one step, and the manifest of the files that are ours to change.

New files are written under a hidden stage. Then a journal of renames and deletions is saved; from that moment the
change counts, and whoever finds the journal finishes it. Renames need no free space, so a full disk stops a change
only before anything is touched. The order keeps the folder valid for readers that know nothing of the journal:

1. summary.json stops listing the analyses that change;
2. each .pvd file is replaced by one that lists hard links to the new steps, and the other new files move in;
3. summary.json lists the new analyses;
4. the steps take their final names, then the .pvd files that list those, and stale files go.

Nothing is synced to the device: this guards against the death of a process, not against a power cut.
"""

import os
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fe_io.errors import FileError
from fe_io.store.files import FORMAT, SUMMARY, read_json, replacing, require_known_format, write_json
from fe_io.store.pvd import copy_pvd

MANIFEST = ".fe-plugin.json"
STAGE = ".fe-plugin-stage"
JOURNAL = f"{STAGE}/journal.json"

Owners = Mapping[str, list[str]]


def read_manifest(folder: Path) -> dict[str, list[str]]:
    """The files that we wrote, by owner: an analysis, or for a file that belongs to none, its own name."""
    path = folder / MANIFEST
    if not path.exists():
        return {}
    manifest = read_json(path)
    require_known_format(manifest, path)
    owners = manifest.get("files")
    if not isinstance(owners, dict) or not all(isinstance(files, list) for files in owners.values()):
        raise FileError(f"{path} is damaged. Choose another output folder, or empty this one.")
    return {owner: _inside(folder, files) for owner, files in owners.items()}


def _inside(folder: Path, files: Iterable[Any]) -> list[str]:
    """Those of `files` that stay in `folder`, also when links are followed."""
    plain = [
        file
        for file in files
        if isinstance(file, str) and not set(file) & set("\\:\0") and not set(file.split("/")) & {"", ".", ".."}
    ]
    root = folder.resolve()
    parents = {file.rpartition("/")[0] for file in plain}
    real = {parent for parent in parents if (root / parent).resolve() == root / parent}
    return [file for file in plain if file.rpartition("/")[0] in real]


def require_free(folder: Path, files: Collection[str], owners: Owners) -> None:
    """Raise FileError if writing `files` would replace something that we did not write."""
    ours = {file for owned in owners.values() for file in owned}
    parents = {(folder / file).parent for file in files} - {folder}
    blocked = [parent for parent in parents if parent.is_symlink() or (parent.exists() and not parent.is_dir())]
    for file in files:
        path = folder / file
        if path.is_dir() or (file not in ours and os.path.lexists(path) and not _respelt(folder, file, ours)):
            blocked.append(path)
    if blocked:
        raise FileError(
            f"{blocked[0]} is in the way: fe-plugin did not write it, and will not overwrite it. "
            "Move it, or choose another output folder."
        )


def _respelt(folder: Path, file: str, ours: Collection[str]) -> bool:
    """Whether `file` is one of ours in another letter case, on a file system that ignores case."""
    with suppress(OSError):
        return any((folder / file).samefile(folder / own) for own in ours if own.casefold() == file.casefold())
    return False


@dataclass(frozen=True)
class Transaction:
    """Write files under `new`, then `commit`."""

    folder: Path

    @property
    def new(self) -> Path:
        return self.folder / STAGE / "new"

    def commit(self, written: Owners, dropped: Collection[str] = (), interim: Mapping[str, Any] | None = None) -> None:
        """Move in the files of `written`, and delete any others of those owners and of the `dropped` ones.

        `interim` is the summary that holds while files are replaced.
        """
        before = read_manifest(self.folder)
        files = [file for owned in written.values() for file in owned]
        require_free(self.folder, files, before)
        after = {owner: owned for owner, owned in before.items() if owner not in dropped} | dict(written)
        alive = {file for owned in after.values() for file in owned}
        stale = [file for owned in before.values() for file in owned if file not in alive]
        stage = self.folder / STAGE
        write_json(stage / "manifest.json", {"format": FORMAT, "files": after})
        moves = self._moves(files)
        if interim is not None and (self.folder / SUMMARY).exists():
            write_json(stage / "interim.json", interim)
            moves.insert(0, ("interim.json", SUMMARY))
        for parent in {(self.folder / file).parent for file in files}:
            parent.mkdir(exist_ok=True)
        stale = [file for file in stale if not any(_respelt(self.folder, file, [new]) for new in _twins(file, written))]
        with replacing(self.folder / JOURNAL) as scratch:
            write_json(scratch, {"moves": moves, "stale": stale})

    def _moves(self, files: list[str]) -> list[tuple[str, str]]:
        """Renames in the order of the module's docstring, as (path in the stage, path in the folder)."""
        steps = [file for file in files if "/" in file]
        lists = [file for file in files if file.endswith(".pvd")]
        others = [file for file in files if "/" not in file and file not in (*lists, SUMMARY)]
        held = [(self._hold(file), file) for file in lists]
        order = others + [SUMMARY] * (SUMMARY in files) + steps + lists
        return held + [(f"new/{file}", file) for file in order]

    def _hold(self, file: str) -> str:
        """Make a .pvd file whose steps stay in place while the real ones move."""
        held = self.folder / STAGE / "held"
        (held / file.removesuffix(".pvd")).mkdir(parents=True)
        for step in copy_pvd(self.new / file, held / file, f"{STAGE}/held"):
            try:
                os.link(self.new / step, held / step)
            except OSError:
                shutil.copyfile(self.new / step, held / step)
        return f"held/{file}"


def _twins(file: str, written: Owners) -> list[str]:
    """The written files that may differ from `file` in letter case only."""
    folded = file.casefold()
    owners = (owner for owner in written if folded.startswith(owner.casefold()) and not file.startswith(owner))
    return [owner + file[len(owner) :] for owner in owners]


@contextmanager
def transaction(folder: Path) -> Iterator[Transaction]:
    """A change to a locked folder. It is carried out when the block ends, if it was committed, even on Ctrl-C."""
    change = Transaction(folder)
    recover(folder)
    try:
        change.new.mkdir(parents=True)
        yield change
    finally:
        try:
            recover(folder)
        except KeyboardInterrupt:
            recover(folder)
            raise


def recover(folder: Path) -> None:
    """Finish a committed change in a locked folder, and clear the stage. Safe to interrupt and to repeat."""
    stage = folder / STAGE
    if stage.is_symlink():
        raise FileError(f"{stage} is a link that fe-plugin did not make. Remove it, or choose another output folder.")
    if (folder / JOURNAL).exists():
        journal = read_json(folder / JOURNAL)
        moves = [*journal.get("moves", []), ("manifest.json", MANIFEST)]
        sources = set(_inside(stage, (source for source, _ in moves)))
        targets = set(_inside(folder, (target for _, target in moves)))
        for source, target in moves:
            if source in sources and target in targets and (stage / source).exists():
                (folder / target).parent.mkdir(exist_ok=True)
                (stage / source).replace(folder / target)
        _delete(folder, _inside(folder, journal.get("stale", [])))
        (folder / JOURNAL).unlink()
    shutil.rmtree(stage, ignore_errors=True)


def _delete(folder: Path, files: list[str]) -> None:
    for file in files:
        if not (folder / file).is_dir():
            (folder / file).unlink(missing_ok=True)
    for parent in {(folder / file).parent for file in files} - {folder}:
        with suppress(OSError):
            parent.rmdir()
