"""Diagrams of section forces."""

from typing import Any, Unpack

import numpy as np

from fe_io.errors import FileError
from fe_io.series import FORCE_COMPONENTS, Outcome
from fe_viz import theme
from fe_viz.camera import Camera
from fe_viz.curves import Curves, Floats, unit
from fe_viz.fields import Field, section_force
from fe_viz.options import Output, require_choice, require_known
from fe_viz.scenes.solids import polylines, surface
from fe_viz.scenes.stage import FONT, Stage, staged
from fe_viz.steps import caption, choose, envelope_of

_MOST_LABELLED_MEMBERS = 12


def plot_diagram(
    outcome: Outcome,
    force: str = "My",
    *,
    mode: int | None = None,
    step: int | None = None,
    time: float | None = None,
    frequency: float | None = None,
    envelope: bool = False,
    scale: float | None = None,
    labels: bool = True,
    **output: Unpack[Output],
) -> Any:
    """Draw one section force across the undeformed members, moments on the side in tension, and return the plotter.

    `scale` is length per unit of force. An envelope shows both sides, and a complex result its amplitude.
    """
    require_known(output, Output)
    require_choice("section force", force, FORCE_COMPONENTS)
    outcome = envelope_of(outcome) if envelope else outcome
    curves, k = Curves.of(outcome), choose(outcome, mode=mode, step=step, time=time, frequency=frequency)
    fields = _fields(curves, k, force)
    peak = max(abs(limit) for field in fields for limit in field.limits)
    if scale is None:
        scale = _depth(curves) / (peak or 1)
    side = _side(curves, force, Camera.facing(curves.rest, outcome.model_summary, output.get("view")))
    edges = [curves.rest + scale * np.nan_to_num(field.values)[..., None] * side[:, None] for field in fields]
    points = np.concatenate([curves.rest, *edges])
    camera = Camera.facing(points, outcome.model_summary, output.get("view"))
    with staged(output) as stage:
        stage.add("members", polylines(curves.rest[:, [0, -1]]), color=theme.INK, line_width=3, lighting=False)
        for field, edge in zip(fields, edges, strict=True):
            _draw_band(stage, curves.rest, edge, field)
            if labels and peak:
                _label(stage, camera, curves, edge, field, peak)
        known = np.hstack([_exact(field, field.values) for field in fields])
        known = np.where(np.abs(known) > 1e-9 * peak, known, 0)
        name, title = force if len(fields) > 1 else fields[0].label, output.get("title")
        note = f"{name} from {known.min():.5g} to {known.max():.5g}"
        stage.head(f"{name}, {caption(outcome, k)}" if title is None else title, note)
        stage.aim(camera, np.concatenate([points, curves.rest + 1.3 * (edges[0] - curves.rest)]))
    return stage.plotter


def _fields(curves: Curves, k: int, force: str) -> list[Field]:
    frame = curves.outcome.series.frame(k)
    for keys in ([force], [f"{force}_amplitude"], [f"{force}_max", f"{force}_min"]):
        if fields := [field for key in keys if (field := section_force(curves, k, frame, key))]:
            return fields
    raise FileError(f"{curves.outcome.name!r} has no section force {force}. Check `fields` under [output].")


def _depth(curves: Curves) -> float:
    """How far the largest value reaches from its member."""
    return float(np.clip(0.3 * np.median(curves.member_lengths), 0.03 * curves.size, 0.12 * curves.size))


def _side(curves: Curves, force: str, camera: Camera) -> Floats:
    """Where positive values go. A positive My stretches the +z side, and a positive Mz the −y side."""
    y, z = curves.axes[:, 1], curves.axes[:, 2]
    if force in ("N", "T"):
        return np.where(np.abs(z @ camera.axes[2])[:, None] > 0.9, y, z)
    return {"My": z, "Vz": z, "Mz": -y, "Vy": y}[force]


def _draw_band(stage: Stage, rest: Floats, edge: Floats, field: Field) -> None:
    index = np.arange(rest[..., 0].size).reshape(rest.shape[:2])
    first, second = index[:, :-1].ravel(), index[:, 1:].ravel()
    points, values = np.vstack([rest.reshape(-1, 3), edge.reshape(-1, 3)]), np.nan_to_num(field.values).ravel()
    # A piece in which the sign changes is two triangles that meet at the zero.
    crossing = values[first] * values[second] < 0
    a, b = first[crossing], second[crossing]
    zeros = points[a] + (points[b] - points[a]) * (values[a] / (values[a] - values[b]))[:, None]
    zero, top = len(points) + np.arange(len(a)), index.size
    c, d = first[~crossing], second[~crossing]
    corners = [(a, zero, a + top), (zero, b, b + top), (c, d, d + top), (c, d + top, c + top)]
    band = surface(np.vstack([points, zeros]), np.vstack([np.column_stack(t) for t in corners]))
    band.cell_data["sign"] = np.sign(np.concatenate([values[a], values[b], *[values[c] + values[d]] * 2]))
    colours = [theme.NEGATIVE, theme.POSITIVE]
    stage.add(field.label, band, scalars="sign", cmap=colours, clim=(-1, 1), opacity=0.45, lighting=False)
    outline = np.concatenate([rest[:, :1], edge, rest[:, -1:]], axis=1)
    stage.add(f"{field.label} outline", polylines(outline), color=theme.MUTED, line_width=1, lighting=False)


def _exact(field: Field, samples: Floats) -> Floats:
    return samples if field.exact is None else samples[:, field.exact]


def _extremes(curves: Curves, values: Floats, peak: float) -> list[int]:
    """Flat places of the largest value of each sign, for each member or for the whole of a large model."""
    member = curves.member
    owner = np.repeat(member * (member.max() < _MOST_LABELLED_MEMBERS), values.shape[1])
    values, found = np.nan_to_num(values.ravel()), []
    for number in np.unique(owner):
        own = np.flatnonzero(owner == number)
        low, high = own[values[own].argmin()], own[values[own].argmax()]
        if values[high] - values[low] < 1e-6 * peak:
            found.append(own[len(own) // 2])
        else:
            found += [low] * bool(values[low] < 0) + [high] * bool(values[high] > 0)
    return [int(at) for at in found if abs(values[at]) > 0.01 * peak]


def _label(stage: Stage, camera: Camera, curves: Curves, edge: Floats, field: Field, peak: float) -> None:
    """Write extremes just outside the diagram. Interpolated values are never written."""
    values = _exact(field, field.values)
    at = _extremes(curves, values, peak)
    outward = _exact(field, unit(edge - curves.rest)).reshape(-1, 3)[at]
    points = _exact(field, edge).reshape(-1, 3)[at]
    across = np.round(outward @ camera.axes[0])
    for side, justification, gap in ((-1, "right", 0.008), (0, "center", 0.02), (1, "left", 0.008)):
        if (here := across == side).any():
            stage.plotter.add_point_labels(
                points[here] + gap * curves.size * outward[here],
                [f"{value:.5g}" for value in values.ravel()[at][here]],
                name=f"{field.label} {justification} labels{stage.suffix}",
                font_size=round(0.8 * stage.font_size),
                font_file=FONT,
                bold=False,
                text_color=theme.INK,
                shape=None,
                justification_horizontal=justification,
                justification_vertical="center",
                show_points=False,
                always_visible=True,
                reset_camera=False,
                render=False,
            )
