"""Pictures and charts of models and results, in memory or stored. PyVista and matplotlib load on first use."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

from fe_io.errors import FileError
from fe_io.series import Outcome
from fe_plugin.core.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike
    from pyvista import Plotter, UnstructuredGrid

    from fe_plugin.core.result import Result
    from fe_plugin.files import StoredResult
    from fe_plugin.model import Model
    from fe_viz.options import Look, Output, Style

    Source = Model | Result | StoredResult | Outcome | str | PathLike[str]


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except FileError as error:
        raise InputError(str(error)) from error


def _outcome(source: Source) -> Outcome:
    if isinstance(source, str | PathLike):
        from fe_io.store import open_outcome

        return open_outcome(Path(source))
    if (present := getattr(source, "_present", None)) is not None:
        source = present(source)
    outcome = getattr(source, "_outcome", source)
    if not isinstance(outcome, Outcome):
        raise InputError(
            f"Cannot draw a {type(source).__name__}. Give a model, a result file, "
            'or the result of one analysis, such as results["modes"].'
        )
    return outcome


def plot(
    result: Source,
    *,
    mode: int | None = None,
    step: int | None = None,
    time: float | None = None,
    frequency: float | None = None,
    envelope: bool = False,
    slider: bool = False,
    **look: Unpack[Look],
) -> Plotter:
    """Draw one step of a result, deformed and coloured.

    Modes count from 1 and steps from 0; `time` and `frequency` pick the nearest stored step. The default is the first
    mode, or the step with the largest displacement. The picture opens in a window, unless it goes to your own
    `plotter` or is saved: `save` takes a .png, .jpg, .gif or .html file.
    """
    import fe_viz

    with _as_input_error():
        plotter: Plotter = fe_viz.plot(
            _outcome(result),
            mode=mode,
            step=step,
            time=time,
            frequency=frequency,
            envelope=envelope,
            slider=slider,
            **look,
        )
    return plotter


def plot_modes(
    result: Source, modes: int | Sequence[int] | None = None, *, columns: int | None = None, **look: Unpack[Look]
) -> Plotter:
    """Draw modes side by side: the first six, the first `modes`, or those listed."""
    import fe_viz

    with _as_input_error():
        plotter: Plotter = fe_viz.plot_modes(_outcome(result), modes, columns=columns, **look)
    return plotter


def plot_model(
    model: Source,
    *,
    style: Style | None = None,
    supports: bool = True,
    masses: bool = True,
    loads: bool | str | Sequence[str] = True,
    local_axes: bool = False,
    **output: Unpack[Output],
) -> Plotter:
    """Draw a model, or the model of a result, with its supports, loads and masses. `loads` may name those to show."""
    import fe_viz

    with _as_input_error():
        outcome = _outcome(model)
        plotter: Plotter = fe_viz.plot_model(
            outcome.model,
            outcome.model_summary,
            style=style,
            supports=supports,
            masses=masses,
            loads=loads,
            local_axes=local_axes,
            **output,
        )
    return plotter


def plot_diagram(
    result: Source,
    force: Literal["N", "Vy", "Vz", "T", "My", "Mz"] = "My",
    *,
    mode: int | None = None,
    step: int | None = None,
    time: float | None = None,
    frequency: float | None = None,
    envelope: bool = False,
    scale: float | None = None,
    labels: bool = True,
    **output: Unpack[Output],
) -> Plotter:
    """Draw a section force across the members, moments on the side in tension. `scale` is length per unit of force."""
    import fe_viz

    with _as_input_error():
        plotter: Plotter = fe_viz.plot_diagram(
            _outcome(result),
            force,
            mode=mode,
            step=step,
            time=time,
            frequency=frequency,
            envelope=envelope,
            scale=scale,
            labels=labels,
            **output,
        )
    return plotter


def animate(
    result: Source,
    *,
    mode: int | None = None,
    step: int | None = None,
    frequency: float | None = None,
    frames: int | None = None,
    fps: float = 20,
    **look: Unpack[Look],
) -> Plotter:
    """Play a transient, or one cycle of a mode or a harmonic response, in a window or into a .gif file."""
    import fe_viz

    with _as_input_error():
        plotter: Plotter = fe_viz.animate(
            _outcome(result), mode=mode, step=step, frequency=frequency, frames=frames, fps=fps, **look
        )
    return plotter


def chart(
    result: Source,
    probes: str | Sequence[str] | None = None,
    *,
    ax: Any = None,
    save: str | PathLike[str] | None = None,
    show: bool = False,
) -> Figure:
    """The chart that suits a result: histories, a Bode plot, PSDs, the spectrum at the modes, or effective mass.

    `probes` names probes ("top") or columns ("top.x"). `ax` is your own Axes, or for a Bode plot two.
    """
    import fe_viz

    with _as_input_error():
        return fe_viz.chart(_outcome(result), probes, ax=ax, save=save, show=show)


def chart_spectrum(
    period: ArrayLike,
    values: ArrayLike,
    *,
    label: str | None = None,
    quantity: str = "Spectral acceleration",
    ax: Axes | None = None,
    save: str | PathLike[str] | None = None,
    show: bool = False,
) -> Figure:
    """A response spectrum against period. Call it again with the same `ax` to compare several."""
    import fe_viz

    with _as_input_error():
        return fe_viz.chart_spectrum(period, values, label=label, quantity=quantity, ax=ax, save=save, show=show)


def to_pyvista(
    result: Source,
    *,
    mode: int | None = None,
    step: int | None = None,
    time: float | None = None,
    frequency: float | None = None,
) -> UnstructuredGrid:
    """The undeformed line mesh with the arrays of one step."""
    import fe_viz

    with _as_input_error():
        return fe_viz.to_pyvista(_outcome(result), step, mode=mode, time=time, frequency=frequency)


def report(folder: str | PathLike[str]) -> Path:
    """Write a self-contained report.html into a results folder, and return its path."""
    from fe_viz.report import write_report

    with _as_input_error():
        return write_report(Path(folder))
