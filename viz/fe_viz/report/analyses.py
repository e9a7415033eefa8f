"""The report's section on one analysis."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fe_io.series import FORCE_COMPONENTS, Outcome
from fe_viz.charts import can_chart, mass_shares, probe_columns
from fe_viz.report.facts import facts
from fe_viz.report.markup import Html, join, note, table, tag, tree, words
from fe_viz.report.peaks import force_tables
from fe_viz.report.pictures import chart_pictures, result_pictures
from fe_viz.steps import has_modes, kind

_MODE_COLUMNS = {
    "frequency_hz": "Frequency (Hz)",
    "period": "Period",
    "full_frequency_hz": "Full model (Hz)",
    "damped_frequency_hz": "Damped frequency (Hz)",
    "load_factor": "Load factor",
    "damping_ratio": "Damping ratio",
    "spectral_acceleration": "Spectral acceleration",
    "residual": "Residual",
    "error_estimate": "Mesh error estimate",
}
_ROUGH = ("residual", "error_estimate")
_SHOWN_ELSEWHERE = (
    *("warnings", "stale", "complete", "participation", "effective_mass", "total_mass", "probe_peaks", "rms"),
    *("full_frequency_hz", "damped_frequency_hz"),
)
_ROUND_OFF = 1e-9


def analysis(outcome: Outcome, probes: Mapping[str, Any]) -> Html:
    """`probes` is the case's table of that name."""
    summary = outcome.summary
    columns = _mode_columns(summary) if has_modes(outcome) or kind(outcome) == "spectrum" else {}
    shown = {*_SHOWN_ELSEWHERE, *(key for key, _ in columns)}
    parts = [*(tag("p", text, kind="warning") for text in summary.get("warnings", [])), tree(facts(summary, shown))]
    if columns:
        rows = ([k + 1, *row] for k, row in enumerate(zip(*columns.values(), strict=True)))
        parts += [tag("h3", "Modes"), table(["Mode", *(heading for _, heading in columns)], rows)]
    parts += [*_certificate(summary), *_masses(outcome)]
    if can_chart(outcome):
        parts += chart_pictures(outcome)
    parts += _probes(outcome, probes)
    parts += [tag("h3", "Mode shapes" if has_modes(outcome) else "Response"), result_pictures(outcome)]
    return join(parts if has_modes(outcome) else [*parts, *force_tables(outcome)])


def _mode_columns(summary: Mapping[str, Any]) -> dict[tuple[str, str], list[Any]]:
    """The summary's lists that have one number for each mode, by key and heading."""
    leading = summary.get("frequency_hz") or summary.get("load_factor")
    if not isinstance(leading, list | np.ndarray):
        return {}
    lists = dict(summary)
    if summary.get("frequency_hz"):
        rigid = summary.get("rigid_body_modes") or 0
        lists["period"] = [1 / value if value and k >= rigid else None for k, value in enumerate(leading)]
    if full := summary.get("full_frequency_hz"):
        lists["full_frequency_hz"] = [*full, *[None] * len(leading)][: len(leading)]
    columns = {}
    for key, heading in _MODE_COLUMNS.items():
        given = lists.get(key)
        for part, values in (given if isinstance(given, Mapping) else {"": given}).items():
            if isinstance(values, list) and len(values) == len(leading):
                rounded = [float(f"{value:.2g}") if value and key in _ROUGH else value for value in values]
                columns[key, f"{heading} {part}".strip()] = rounded
    return columns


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
        totals = {direction: outcome.summary["total_mass"][direction] for direction in shares}
        yield note(f"The totals, with inertias about the centre of mass: {words(totals)}.")
    if factors := outcome.summary.get("participation"):
        values = np.array(list(factors.values()), dtype=float).T
        totals = outcome.summary.get("total_mass", {})
        for column, direction in zip(values.T, factors, strict=True):
            largest = totals.get(direction, 0) ** 0.5 or np.abs(values).max(initial=0) or 1
            column[:] = column.round(4 - int(np.floor(np.log10(largest))))
        yield tag("h3", "Participation factors")
        yield table(["Mode", *factors], ([k + 1, *row] for k, row in enumerate(values)))


def _probes(outcome: Outcome, probes: Mapping[str, Any]) -> Iterator[Html]:
    """Signed extremes from the probe table where it has them, or else the summary's peaks."""
    columns, peaks = dict(outcome.table), outcome.summary.get("probe_peaks")
    steps = columns.pop(next(iter(columns))) if columns else np.zeros(0)
    if has_modes(outcome) or not (columns or peaks):
        return
    rows: list[tuple[str, str, list[Any]]]
    if columns and kind(outcome) == "transient":
        header = ["Max", "at time", "Min", "at time"]
        rows = [(p, n, [v.max(), steps[v.argmax()], v.min(), steps[v.argmin()]]) for p, n, v in _moving(outcome, "")]
    elif columns and kind(outcome) == "harmonic":
        header = ["Largest amplitude", "at Hz"]
        rows = [(probe, name, [v.max(), steps[v.argmax()]]) for probe, name, v in _moving(outcome, ".amplitude")]
    elif columns and kind(outcome) in ("static", "spectrum"):
        header = ["Value" if kind(outcome) == "static" else "Peak"]
        rows = [(probe, name, [v[0]]) for probe, name, v in _moving(outcome, "")]
    else:
        header, rows = ["RMS" if kind(outcome) == "random" else "Peak"], list(_by_component(peaks or {}))
    yield tag("h3", "Probes")
    yield table(["Probe", "Quantity", *header], ([n, _quantity(probes.get(p, {})), *cells] for p, n, cells in rows))


def _quantity(probe: Mapping[str, Any]) -> str:
    other = probe.get("relative_to")
    return str(probe.get("quantity", "")) + ("" if other is None else f", relative to node {words(other)}")


def _moving(outcome: Outcome, suffix: str) -> list[tuple[str, str, Any]]:
    groups = probe_columns(outcome)
    return [(probe, name, outcome.table[name + suffix]) for probe, names in groups.items() for name in names]


def _by_component(peaks: Mapping[str, Any]) -> Iterator[tuple[str, str, list[Any]]]:
    for probe, values in peaks.items():
        if not isinstance(values, list):
            yield probe, probe, [values]
            continue
        floor = _ROUND_OFF * max(abs(value or 0) for value in values)
        for part, value in zip(FORCE_COMPONENTS if len(values) > 3 else "xyz", values, strict=False):
            if abs(value or 0) >= floor:
                yield probe, f"{probe}.{part}", [value]
