"""One offline HTML file that sets out a results folder for a checker."""

from collections.abc import Callable
from pathlib import Path

from fe_io.store import ResultFolder, open_results
from fe_io.store.folder import REPORT
from fe_viz.report.analyses import analysis
from fe_viz.report.markup import page
from fe_viz.report.overview import inputs, model, notices, subtitle


def write_report(folder: Path | str, progress: Callable[[int, int], None] | None = None) -> Path:
    """Write report.html into a results folder, and return its path. It needs no OpenGL."""
    results = open_results(folder)
    sections = [("Warnings", notices(results)), ("Model", model(results))]
    for done, (name, outcome) in enumerate(results.items(), 1):
        if progress:
            progress(done, len(results) + 1)
        sections.append((f"Analysis: {name}", analysis(outcome, results.case.get("probes", {}))))
    sections.append(("Inputs", inputs(results.case)))
    text = page(results.folder.resolve().name, subtitle(results), sections)
    return ResultFolder(results.folder).write_text(REPORT, text)
