"""The extreme section forces and reactions of each group."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_io.series import FORCE_COMPONENTS, Arrays, Frame, Geometry, Outcome
from fe_viz.curves import Curves, Floats
from fe_viz.report.markup import Html, folded, note, table, tag, words
from fe_viz.steps import kind
from fe_viz.symbols import flags

Mask = NDArray[np.bool_]

_REACTIONS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
_VARIANTS = ("", "_max", "_min", "_amplitude")
_MOST_LISTED_SUPPORTS = 200
_ROUND_OFF = 1e-9
_MEANING = {
    "static": "Signed values",
    "transient": "Extremes over {steps} time steps",
    "harmonic": "Largest amplitudes over {steps} frequencies",
    "spectrum": "Peak values, without sign",
    "random": "RMS values",
}


@dataclass(frozen=True, eq=False)
class Extremes:
    """The lowest and highest value of each column, by node or element. NaN where nothing was stored."""

    low: Floats
    high: Floats

    def widened(self, values: Floats) -> "Extremes":
        return Extremes(np.fmin(self.low, values), np.fmax(self.high, values))

    def rows(self, groups: Iterable[tuple[str, Mask]], *, signed: bool) -> Iterator[list[Any]]:
        for name, at in groups:
            high, low = self.cleaned(np.fmax.reduce(self.high[at])), self.cleaned(np.fmin.reduce(self.low[at]))
            yield from (
                [[name, "max", *high], ["", "min", *low[:6], *[None] * len(low[6:])]]
                if signed
                else [[name, "max", *high]]
            )

    def cleaned(self, values: Floats) -> Floats:
        """`values` with round-off shown as zero. A seventh column, the stress, is left as it is."""
        noise = _ROUND_OFF * np.nan_to_num(np.abs([self.low[:, :6], self.high[:, :6]])).max()
        return np.where((np.abs(values) < noise) & (np.arange(len(values)) < 6), 0, values)


def group_masks(model: Geometry, summary: Mapping[str, Any], dim: int) -> list[tuple[str, Mask]]:
    """The groups of nodes (dim 0) or of elements (dim 1) that are not empty."""
    arrays = model.cell_data if dim else model.point_data
    return [
        (str(group.get("name") or group.get("number")), arrays[group["array"]] != 0)
        for group in summary.get("groups", [])
        if group["dim"] == dim and group["array"] in arrays and arrays[group["array"]].any()
    ]


def force_tables(outcome: Outcome) -> Iterator[Html]:
    forces, reactions, stations = _extremes(outcome)
    signed = kind(outcome) in ("static", "transient")
    steps = "all" if outcome.envelope is not None else f"the {len(outcome.series)} stored"
    meaning = _MEANING.get(kind(outcome), "Values").format(steps=steps)
    if np.isfinite(forces.high).any():
        everything = np.ones(len(outcome.model.lines), bool)
        groups = [*group_masks(outcome.model, outcome.model_summary, 1), ("All elements", everything)]
        names = {
            name.removesuffix("_max").removesuffix("_amplitude")
            for name in (outcome.envelope or outcome.series.frame(0)).cell_data
        }
        found = {"start": "forces_start" in names, "middle": not names.isdisjoint(FORCE_COMPONENTS)}
        found |= {"end": "forces_end" in names, "stations": stations}
        places = ", ".join(place for place, stored in found.items() if stored) or "ends and middle"
        yield tag("h3", "Peak section forces by group")
        yield table(["Group", "", *FORCE_COMPONENTS, "Stress"], forces.rows(groups, signed=signed))
        yield note(
            f"{meaning}, in local axes. Places in each element: {places}. Tension is positive. "
            "The values of one row need not be at one place or time."
        )
    if np.isfinite(reactions.high).any():
        yield from _reaction_tables(outcome, reactions, meaning, signed)


def _reaction_tables(outcome: Outcome, reactions: Extremes, meaning: str, signed: bool) -> Iterator[Html]:
    model, static = outcome.model, kind(outcome) == "static"
    held = flags(model, "support_fix").any(axis=1) | flags(model, "support_spring").any(axis=1)
    held |= np.nan_to_num(np.abs(reactions.low) + np.abs(reactions.high)).any(axis=1)
    if not held.any():
        return
    groups = [(name, at & held) for name, at in group_masks(model, outcome.model_summary, 0) if (at & held).any()]
    for name, at in group_masks(model, outcome.model_summary, 1):
        if held[model.lines[at]].all():
            groups.append((name, np.isin(np.arange(len(held)), model.lines[at])))
    rows: list[list[Any]] = []
    for name, at in [*groups, ("All supports", held)]:
        rows += reactions.rows([(name, at)], signed=signed)
        if static:
            rows.append(["", "sum", *reactions.cleaned(reactions.high[at].sum(axis=0))[:3], None, None, None])
    yield tag("h3", "Reactions by group")
    yield table(["Group", "", *_REACTIONS], rows)
    yield note(f"{meaning}: the forces of single supports on the structure, in global axes.")
    if held.sum() <= _MOST_LISTED_SUPPORTS:
        singles = [(words(model.points[node]), np.arange(len(held)) == node) for node in np.flatnonzero(held)]
        listed = reactions.rows(singles, signed=signed and not static)
        yield folded(
            "Each support", table(["At", "", *_REACTIONS], ([r[0], r[1] * (not static), *r[2:]] for r in listed))
        )


def _extremes(outcome: Outcome) -> tuple[Extremes, Extremes, bool]:
    """Of the six forces and the stress by element, and of the six reactions by node; and whether stations count."""
    cells, nodes = len(outcome.model.lines), len(outcome.model.points)
    forces, reactions = (Extremes(*np.full((2, *shape), np.nan)) for shape in ((cells, 7), (nodes, 6)))
    frames: Iterable[Frame] = outcome.series if outcome.envelope is None else [outcome.envelope]
    for frame in frames:
        for variant in _VARIANTS:
            for names in ((*FORCE_COMPONENTS, "stress"), ("forces_start", "stress"), ("forces_end", "stress")):
                forces = forces.widened(_columns(frame.cell_data, names, variant, cells))
            reactions = reactions.widened(
                _columns(frame.point_data, ("reaction_force", "reaction_moment"), variant, nodes)
            )
    if not cells:
        return forces, reactions, False
    curves = Curves.of(outcome)
    stations = curves.stations is not None and outcome.envelope is None
    for k in range(len(outcome.series) * stations):
        arrays = {name: values.ravel() for name, values in curves.at_stations(k).items() if values.ndim == 2}
        for variant in _VARIANTS:
            values = _columns(arrays, (*FORCE_COMPONENTS, "stress"), variant, cells * curves.samples).reshape(
                cells, -1, 7
            )
            forces = forces.widened(np.fmin.reduce(values, axis=1)).widened(np.fmax.reduce(values, axis=1))
    return forces, reactions, stations


def _columns(arrays: Arrays, names: Iterable[str], variant: str, count: int) -> Floats:
    widths = {"forces_start": 6, "forces_end": 6, "reaction_force": 3, "reaction_moment": 3}
    return np.column_stack(
        [arrays.get(name + variant, np.full((count, widths.get(name, 1)), np.nan)) for name in names]
    )
