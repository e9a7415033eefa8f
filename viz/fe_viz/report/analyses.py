"""The report's section on one analysis."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fe_io.series import Outcome
from fe_viz.charts import can_chart, mass_shares
from fe_viz.report.markup import Html, join, note, table, tag, tree
from fe_viz.report.peaks import force_tables
from fe_viz.report.pictures import chart_pictures, result_pictures
from fe_viz.steps import has_modes, kind

_MODE_COLUMNS = {
    "frequency_hz": "Frequency (Hz)",
    "period": "Period",
    "load_factor": "Load factor",
    "damping_ratio": "Damping ratio",
    "spectral_acceleration": "Spectral acceleration",
    "residual": "Residual",
    "error_estimate": "Mesh error estimate",
}
_ROUGH = ("residual", "error_estimate")
_SHOWN_ELSEWHERE = ("warnings", "stale", "complete", "participation", "effective_mass", "probe_peaks")


def analysis(outcome: Outcome) -> Html:
    summary = outcome.summary
    columns = _mode_columns(summary)
    facts = {
        key.replace("_", " "): value
        for key, value in summary.items()
        if key not in _SHOWN_ELSEWHERE and key not in columns and value not in (None, [], {})
    }
    parts = [*(tag("p", text, kind="warning") for text in summary.get("warnings", [])), tree(facts)]
    if columns:
        rows = ([k + 1, *row] for k, row in enumerate(zip(*columns.values(), strict=True)))
        parts += [tag("h3", "Modes"), table(["Mode", *(_MODE_COLUMNS[key] for key in columns)], rows)]
    parts += [*_certificate(summary), *_masses(outcome)]
    if can_chart(outcome):
        parts += chart_pictures(outcome)
    parts += _probes(outcome)
    parts += [tag("h3", "Mode shapes" if has_modes(outcome) else "Response"), result_pictures(outcome)]
    return join(parts if has_modes(outcome) else [*parts, *force_tables(outcome)])


def _mode_columns(summary: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The summary's lists that have one number for each mode."""
    leading = summary.get("frequency_hz") or summary.get("load_factor")
    if not isinstance(leading, list | np.ndarray):
        return {}
    lists = dict(summary)
    if summary.get("frequency_hz"):
        rigid = summary.get("rigid_body_modes") or 0
        lists["period"] = [1 / value if value and k >= rigid else None for k, value in enumerate(leading)]
    return {
        key: [float(f"{value:.2g}") if value and key in _ROUGH else value for value in lists[key]]
        for key in _MODE_COLUMNS
        if isinstance(lists.get(key), list) and len(lists[key]) == len(leading)
    }


def _certificate(summary: Mapping[str, Any]) -> Iterator[Html]:
    if "complete" not in summary:
        return
    if summary["complete"]:
        yield tag("p", "Complete: a Sturm count confirms that no mode below the last one is missing.", kind="good")
    else:
        yield tag("p", "Not certified: a Sturm count did not confirm that these are the lowest modes.", kind="bad")
    if "residual" in summary:
        yield note(
            "The residual says how well a mode solves the model's equations. The mesh error estimate is the relative "
            "error of its frequency that comes from the length of the elements."
        )


def _masses(outcome: Outcome) -> Iterator[Html]:
    if shares := mass_shares(outcome):
        values = np.column_stack(list(shares.values()))
        rows = [[k + 1, *np.round(row, 2)] for k, row in enumerate(values)]
        yield tag("h3", "Effective mass, in per cent of the total")
        yield table(["Mode", *shares], [*rows, ["Sum", *np.round(values.sum(axis=0), 2)]])
    if factors := outcome.summary.get("participation"):
        values = np.array(list(factors.values()), dtype=float).T
        values[np.abs(values) < 1e-9 * np.abs(values).max(initial=0)] = 0
        yield tag("h3", "Participation factors")
        yield table(["Mode", *factors], ([k + 1, *row] for k, row in enumerate(values)))


def _probes(outcome: Outcome) -> Iterator[Html]:
    peaks = outcome.summary.get("probe_peaks")
    if not peaks and kind(outcome) in ("static", "spectrum") and len(outcome.table) > 1:
        peaks = {name: values[0] for name, values in list(outcome.table.items())[1:]}
    if not peaks:
        return
    yield tag("h3", "Probes")
    if isinstance(peaks, Mapping) and all(isinstance(peak, Mapping) for peak in peaks.values()):
        keys = list(dict.fromkeys(key for peak in peaks.values() for key in peak))
        yield table(["Probe", *keys], ([name, *map(peak.get, keys)] for name, peak in peaks.items()))
    elif isinstance(peaks, Mapping):
        yield table(["Probe", {"static": "Value", "random": "RMS"}.get(kind(outcome), "Peak")], peaks.items())
    else:
        yield tree(peaks)
