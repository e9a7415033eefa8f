"""Charts of probes, spectra and effective mass. They need no screen, and leave pyplot alone unless shown."""

import itertools
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from fe_io.errors import FileError
from fe_io.series import FORCE_COMPONENTS, Arrays, Outcome
from fe_io.store.files import replacing
from fe_viz import theme
from fe_viz.options import require_choice
from fe_viz.steps import kind

Save = str | PathLike[str] | None

_FORMATS = (".png", ".jpg", ".jpeg", ".svg", ".pdf")
_COLOURS = ("#2563eb", "#dc4c3e", "#0f9d76", "#e59a0b", "#7c3aed", "#6b7280")
_COMPONENTS = ("x", "y", "z", *FORCE_COMPONENTS)


def can_chart(outcome: Outcome) -> bool:
    if kind(outcome) in ("transient", "harmonic", "random"):
        return len(outcome.table) > 1
    return "spectral_acceleration" in outcome.summary or {"effective_mass", "total_mass"} <= outcome.summary.keys()


def chart(
    outcome: Outcome,
    probes: str | Sequence[str] | None = None,
    *,
    ax: Any = None,
    save: Save = None,
    show: bool = False,
) -> Figure:
    """The chart that suits the result: histories, a Bode plot, PSDs, the spectrum at the modes, or effective mass.

    `probes` names probes ("top") or columns ("top.x"). `ax` is one Axes, or for a Bode plot two: amplitude and phase.
    """
    drawers = {"transient": _history, "harmonic": _bode, "random": _psd}
    if kind(outcome) in drawers:
        groups = probe_columns(outcome, probes)
        rows = 2 if kind(outcome) == "harmonic" else 1
        if ax is not None:
            groups = {", ".join(groups): [column for columns in groups.values() for column in columns]}
        figure, axes = _canvas(ax, rows * len(groups), show, most=rows)
        for index, (probe, columns) in enumerate(groups.items()):
            drawers[kind(outcome)](axes[rows * index : rows * (index + 1)], outcome.table, probe, columns)
    elif not can_chart(outcome):
        raise FileError(f"{outcome.name!r} is a {kind(outcome) or 'model'} result, which has no chart. Use plot.")
    elif probes is not None:
        raise FileError(f"The chart of {outcome.name!r} shows no probes. Leave out `probes`.")
    else:
        figure, axes = _canvas(ax, 1, show)
        (_modal_ordinates if "spectral_acceleration" in outcome.summary else _effective_mass)(axes[0], outcome)
    return _deliver(figure, save, show)


def chart_spectrum(
    period: ArrayLike,
    values: ArrayLike,
    *,
    label: str | None = None,
    quantity: str = "Spectral acceleration",
    ax: Axes | None = None,
    save: Save = None,
    show: bool = False,
) -> Figure:
    """A response spectrum against period. Call it again with the same `ax` to compare several."""
    x, y = np.asarray(period, dtype=float), np.asarray(values, dtype=float)
    if x.ndim != 1 or x.shape != y.shape:
        raise FileError(f"A spectrum needs one value for each period, but their shapes are {y.shape} and {x.shape}.")
    figure, (axes,) = _canvas(ax, 1, show)
    order = np.argsort(x)
    axes.plot(x[order], y[order], label=_literal(label) if label else None)
    _dress(axes, "Period", quantity)
    axes.update_datalim([(0, 0)])
    axes.autoscale_view()
    return _deliver(figure, save, show)


def probe_columns(outcome: Outcome, probes: str | Sequence[str] | None = None) -> dict[str, list[str]]:
    """Columns by probe, without ".amplitude". A probe's components that stay at zero are left out unless named."""
    sizes = {
        name.removesuffix(".amplitude") if kind(outcome) == "harmonic" else name: np.abs(values).max(initial=0)
        for name, values in list(outcome.table.items())[1:]
        if not (kind(outcome) == "harmonic" and name.endswith(".phase"))
    }
    if not sizes:
        raise FileError(f"{outcome.name!r} has no probes to chart. Add a [probes.NAME] table and run it again.")
    owners = {name: name.rpartition(".")[0] if name.rpartition(".")[2] in _COMPONENTS else "" for name in sizes}
    owners = {name: owner or name for name, owner in owners.items()}
    groups: dict[str, list[str]] = {}
    for wanted in dict.fromkeys(owners.values()) if probes is None else [probes] if isinstance(probes, str) else probes:
        require_choice("probe or column", wanted, dict.fromkeys([*owners.values(), *owners]))
        columns = [name for name in sizes if wanted in (name, owners[name])]
        floor = (1e-18 if kind(outcome) == "random" else 1e-9) * max(sizes[name] for name in columns)
        groups.setdefault(owners[columns[0]], []).extend([name for name in columns if sizes[name] > floor] or columns)
    if not groups:
        raise FileError("`probes` is empty. Name at least one, or leave it out.")
    return groups


def _history(axes: list[Axes], table: Arrays, probe: str, columns: list[str]) -> None:
    for name in columns:
        axes[0].plot(_steps(table), table[name], label=_literal(name), linewidth=1.1)
    _dress(axes[0], "Time", probe)


def _bode(axes: list[Axes], table: Arrays, probe: str, columns: list[str]) -> None:
    marker = "o" if len(_steps(table)) < 20 else None
    for name in columns:
        (line,) = axes[0].plot(_steps(table), table[f"{name}.amplitude"], label=_literal(name), marker=marker)
        for lower in axes[1:]:
            phase = np.unwrap(table[f"{name}.phase"], period=360)
            lower.plot(_steps(table), phase, color=line.get_color(), marker=marker)
    _logarithmic(axes[0], axes[0].set_yscale, 1)
    _dress(axes[0], "Frequency (Hz)" if len(axes) == 1 else "", f"{probe}: amplitude")
    for lower in axes[1:]:
        lower.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 1.8, 3.6, 4.5, 9, 10]))
        _dress(lower, "Frequency (Hz)", "Phase (°)")


def _psd(axes: list[Axes], table: Arrays, probe: str, columns: list[str]) -> None:
    for name in columns:
        axes[0].plot(_steps(table), table[name], label=_literal(name))
    _logarithmic(axes[0], axes[0].set_xscale, 0)
    _logarithmic(axes[0], axes[0].set_yscale, 1)
    _dress(axes[0], "Frequency (Hz)", f"{probe}: PSD (unit²/Hz)")


def _logarithmic(axes: Axes, set_scale: Callable[..., None], axis: int) -> None:
    if any(np.any(np.asarray(line.get_data()[axis]) > 0) for line in axes.get_lines()):
        set_scale("log", nonpositive="mask")


def mass_shares(outcome: Outcome) -> dict[str, Any]:
    """Each mode's effective mass in per cent of the total, for the directions that any mode moves."""
    totals, shares = outcome.summary.get("total_mass") or {}, {}
    for direction, masses in outcome.summary.get("effective_mass", {}).items():
        if totals.get(direction):
            shares[direction] = 100 * np.array(masses, dtype=float) / totals[direction]
    return {direction: share for direction, share in shares.items() if share.sum() > 1e-6}


def _effective_mass(axes: Axes, outcome: Outcome) -> None:
    for direction, share in mass_shares(outcome).items():
        dashes = "--" if direction.startswith("r") else "-"
        axes.step(np.arange(len(share) + 1), np.cumsum([0, *share]), dashes, where="post", label=direction)
    axes.axhline(90, color=theme.MUTED, linewidth=0.8, linestyle=":")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(0, 103)
    _dress(axes, "Modes", "Cumulative mass (%)")
    axes.margins(x=0.02)


def _modal_ordinates(axes: Axes, outcome: Outcome) -> None:
    frequency, ordinates = (
        np.array(outcome.summary["frequency_hz"], dtype=float),
        outcome.summary["spectral_acceleration"],
    )
    series = ordinates if isinstance(ordinates, dict) else {"modes": ordinates}
    for (direction, values), marker in zip(series.items(), itertools.cycle("ox+")):
        axes.plot(1 / frequency[frequency > 0], np.array(values, dtype=float)[frequency > 0], marker, label=direction)
    _dress(axes, "Period of the mode", "Spectral acceleration")
    axes.update_datalim([(0, 0)])
    axes.margins(x=0.03)


def _steps(table: Arrays) -> Any:
    return next(iter(table.values()))


def _literal(text: str) -> str:
    """matplotlib reads $...$ as a formula, and hides a label that starts with an underscore."""
    return "\u200b" * text.startswith("_") + text.replace("$", r"\$")


def _dress(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=_literal(y))
    axes.margins(x=0)
    axes.grid(visible=True, color="#e5e7eb", linewidth=0.8)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, ncols=6, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, fontsize="small")


def _canvas(ax: Any, rows: int, show: bool, most: int = 1) -> tuple[Figure, list[Axes]]:
    if ax is not None:
        given = list(np.ravel(ax))
        if not 1 <= len(given) <= most or not all(isinstance(each, Axes) for each in given):
            raise FileError(f"`ax` must be one matplotlib Axes{', or two' * (most > 1)}.")
        return given[0].figure.figure, given
    make: Callable[..., Figure] = Figure
    if show:
        from matplotlib import pyplot

        make = pyplot.figure
    figure = make(figsize=(8, 1.2 + 2.3 * rows), layout="constrained")
    axes = list(figure.subplots(rows, squeeze=False, sharex=True)[:, 0])
    for each in axes:
        each.set_prop_cycle(color=_COLOURS)
        each.spines[["top", "right"]].set_visible(False)
        each.tick_params(labelbottom=True)
    return figure, axes


def _deliver(figure: Figure, save: Save, show: bool) -> Figure:
    if save is not None:
        path = Path(save)
        require_choice("chart format", path.suffix.lower(), _FORMATS)
        with replacing(path) as scratch:
            figure.savefig(scratch, dpi=150)
    if show:
        from matplotlib import pyplot

        pyplot.show()
    return figure
