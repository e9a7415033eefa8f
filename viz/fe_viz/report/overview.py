"""The parts of the report that are about the whole run."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from fe_io.store import StoredResults
from fe_io.store.files import SUMMARY
from fe_viz.report.facts import components
from fe_viz.report.markup import Html, join, note, table, tag, tree
from fe_viz.report.peaks import group_masks
from fe_viz.report.pictures import model_picture

# Inputs are shown as typed, not rounded.
_ALL_DIGITS = 15
_MODEL_LABELS = {
    "nodes": "Nodes",
    "elements": "Elements",
    "dofs": "Free degrees of freedom",
    "plane": "Plane",
    "up": "Upward axis",
    "mass": "Mass",
}


def subtitle(results: StoredResults) -> str:
    solved = datetime.fromtimestamp((results.folder / SUMMARY).stat().st_mtime).astimezone()
    return (
        f"Linear analysis by fe-plugin {results.summary.get('version', '')}. Results saved {solved:%Y-%m-%d %H:%M %Z}. "
        "All values are in the units of the inputs; frequencies are in Hz and angles of the inputs in degrees."
    )


def notices(results: StoredResults) -> Html:
    failed = [f"The analysis “{name}” failed: {why}" for name, why in results.summary.get("failed", {}).items()]
    warnings = list(results.summary.get("warnings", []))
    for name, entry in results.summary["analyses"].items():
        warnings += [f"{name}: {text}" for text in entry.get("warnings", []) if not any(text in w for w in warnings)]
    if not failed and not warnings:
        return tag("p", "The run gave no warnings.", kind="good")
    return join([*(tag("p", text, kind="bad") for text in failed), *(tag("p", w, kind="warning") for w in warnings)])


def model(results: StoredResults) -> Html:
    summary, geometry = results.summary.get("model", {}), results.model
    facts = _model_facts(summary, np.ptp(geometry.points, axis=0).tolist())
    lengths = np.linalg.norm(np.diff(geometry.points[geometry.lines], axis=1)[:, 0], axis=1)
    rows = [
        *((name, "elements", int(at.sum()), lengths[at].sum()) for name, at in group_masks(geometry, summary, 1)),
        *((name, "nodes", int(at.sum()), None) for name, at in group_masks(geometry, summary, 0)),
    ]
    groups = [tag("h3", "Groups"), table(["Group", "Of", "Count", "Length"], rows)] if rows else []
    return join([model_picture(geometry, summary), tree(facts), *groups])


def _model_facts(summary: Mapping[str, Any], spans: list[float]) -> dict[str, Any]:
    centre, left_out = summary.get("centre_of_mass"), summary.get("left_out", {})
    rows = {label: summary.get(key) for key, label in _MODEL_LABELS.items()} | {
        "Centre of mass": centre and components(dict(zip("xyz", centre, strict=True)), max(spans)),
        "Extent": components(dict(zip("xyz", spans, strict=True))),
        "Nodes where nothing stiffens a direction": ", ".join(
            f"{count:,} in {name}" for name, count in left_out.items()
        ),
    }
    return {label: value for label, value in rows.items() if value not in (None, "")}


def inputs(case: Mapping[str, Any]) -> Html:
    given = {key: value for key, value in case.items() if value not in (None, [], {})}
    parts = [note("The case as it was solved, from case.json.")]
    for key, value in given.items():
        named = isinstance(value, Mapping) and all(isinstance(item, Mapping) for item in value.values())
        listed = [{"name": name, **item} for name, item in value.items()] if named and key != "analyses" else value
        parts += [tag("h3", key), tree(listed, _ALL_DIGITS)]
    return join(parts)
