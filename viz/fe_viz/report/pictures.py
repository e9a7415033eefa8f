"""The report's pictures, from PyVista where there is OpenGL and from matplotlib where there is none."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import fe_viz
from fe_io.series import Geometry, Outcome
from fe_viz.charts import chart, probe_columns
from fe_viz.curves import Curves, signed
from fe_viz.opengl import window_class
from fe_viz.report import sketches
from fe_viz.report.markup import Html, image, join, note, tag
from fe_viz.shape import Shape
from fe_viz.steps import caption, choose, envelope_of, has_modes, kind

_MOST_MODES = 12
_SIZE = (780, 540)
_NO_LINES = "The model has no lines to draw."


def model_picture(model: Geometry, summary: Mapping[str, Any]) -> Html:
    if not len(model.lines):
        return note(_NO_LINES)
    if window_class():
        return image(_shot(fe_viz.plot_model(model, summary, show=False, size=(1300, 760))), "The model")
    return image(_png(sketches.sketch_model(model, summary)), "The model")


def result_pictures(outcome: Outcome) -> Html:
    """The first modes; or the largest response, with its main section forces."""
    if not len(outcome.model.lines):
        return note(_NO_LINES)
    frame = outcome.series.frame(0)
    if not frame.point_data and not frame.cell_data:
        return note("No fields were stored.")
    if has_modes(outcome):
        count = min(_MOST_MODES, len(outcome.series))
        rest = [note(f"The first {count} of {len(outcome.series)} modes.")] * (count < len(outcome.series))
        return join([tag("div", *(_shape(outcome, k) for k in range(count)), kind="gallery"), *rest])
    k = choose(outcome)
    pictures = [_shape(outcome, k)]
    if kind(outcome) == "transient" and outcome.envelope is not None:
        outcome, k = envelope_of(outcome), 0
    pictures += [_diagram(outcome, k, force) for force in _main_forces(outcome, k)]
    return tag("div", *pictures, kind="gallery")


def _main_forces(outcome: Outcome, k: int) -> list[str]:
    """N, and the larger shear and moment, leaving out those that are only round-off."""
    arrays, size = outcome.series.frame(k).cell_data, Curves.of(outcome).size
    ends = [
        values
        for end in ("start", "end")
        for variant in ("", "_max", "_min")
        if (values := signed(arrays, f"forces_{end}{variant}")) is not None
    ]
    if not ends:
        return []
    peaks = [max(float(np.nan_to_num(abs(values[:, column])).max()) for values in ends) for column in range(6)]
    sizes = {"N": peaks[0], "Vy": peaks[1], "Vz": peaks[2]}
    sizes |= {"My": peaks[4] / size + peaks[2], "Mz": peaks[5] / size + peaks[1]}
    chosen = ["N", max(("Vz", "Vy"), key=sizes.__getitem__), max(("My", "Mz"), key=sizes.__getitem__)]
    return [force for force in chosen if sizes[force] > 1e-8 * max(sizes.values())]


def _shape(outcome: Outcome, k: int) -> Html:
    if window_class():
        return image(_shot(fe_viz.plot(outcome, step=k, show=False, size=_SIZE)), caption(outcome, k))
    return image(_png(sketches.sketch_shape(Shape.of(Curves.of(outcome), k))), caption(outcome, k))


def _diagram(outcome: Outcome, k: int, force: str) -> Html:
    """Without OpenGL the force colours the members."""
    description = f"{force}, {caption(outcome, k)}"
    if window_class():
        return image(_shot(fe_viz.plot_diagram(outcome, force, step=k, show=False, size=_SIZE)), description)
    return image(_png(sketches.sketch_shape(Shape.of(Curves.of(outcome), k, force))), description)


def chart_pictures(outcome: Outcome) -> Iterator[Html]:
    if kind(outcome) not in ("transient", "harmonic", "random"):
        yield image(_png(chart(outcome)), f"Chart of {outcome.name}", "chart")
        return
    for probe in probe_columns(outcome):
        yield image(_png(chart(outcome, probe)), f"Chart of {probe}", "chart")


def _shot(plotter: Any) -> bytes:
    from fe_viz.scenes.stage import Stage

    file = io.BytesIO()
    try:
        plotter.render_window.SetOffScreenRendering(True)
        Stage(plotter).image().save(file, "png")
    finally:
        plotter.close()
    return file.getvalue()


def _png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=130)
    return file.getvalue()
