"""`view` and `report`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

import fe_viz
from fe_io.store import open_outcome, open_results
from fe_plugin.cli.console import printable, remark, working
from fe_plugin.core.errors import InputError
from fe_viz.opengl import start_trial


def view(result: Path, save: Path | None, look: dict[str, Any]) -> None:
    if result.is_dir():
        names = [entry["files"][0] for entry in open_results(result).summary["analyses"].values()]
        raise InputError(f"{result} is a folder. Name one of its files: {', '.join([*names, 'model.vtu'])}.")
    outcome = open_outcome(result)
    if outcome.summary.get("stale"):
        remark("warning", outcome.summary["warnings"][-1])
    start_trial()
    with nullcontext() if save is None else working(f"Drawing {save}"):
        fe_viz.view(outcome, save=save, **look)
    if save is not None:
        print(printable(f"Wrote {save}"))


def report(folder: Path) -> None:
    open_results(folder)
    start_trial()
    with working("Writing the report") as progress:
        from fe_viz.report import write_report

        path = write_report(folder, progress)
    print(printable(f"Wrote {path}"))
