"""Readying a result folder for a run: room on the disk, and which stored results still hold."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from fe_io.store import ResultFolder
from fe_plugin.case.analyses import Analysis, FrequencyRange, Harmonic, Transient
from fe_plugin.case.read import case_as_json
from fe_plugin.core.errors import InputError
from fe_plugin.core.limits import Limits
from fe_plugin.core.result import CYCLE_STEPS
from fe_plugin.job import Job


def begin(
    folder: ResultFolder,
    job: Job,
    analyses: Mapping[str, Analysis],
    header: dict[str, Any],
    warn: Callable[[str], None],
) -> None:
    """Ready the folder for `analyses`. Other stored results stay if their inputs are unchanged. Adds to `header`."""
    require_room(folder, job, analyses)
    case = case_as_json(job.case)
    header["fingerprint"] = model = _digest(replace(job.built.structure, limits=Limits()))
    header["analysis_fingerprints"] = now = {
        name: _digest(json.dumps(table)) for name, table in case["analyses"].items()
    }
    stored = folder.stored_summary() or {}
    others = [name for name in stored.get("analyses", {}) if name in job.case.analyses and name not in analyses]
    before = stored.get("analysis_fingerprints", {}) if stored.get("fingerprint") == model else {}
    keep = [name for name in others if before.get(name) == now[name] and not stored["analyses"][name].get("stale")]
    for name in keep:
        header["warnings"] += [f"{name}: {message}" for message in stored["analyses"][name].get("warnings", ())]
    if outdated := [name for name in others if name not in keep]:
        warn(f"The stored results of {', '.join(outdated)} are for other inputs, and are removed. Run them again.")
    folder.begin(job.depiction.model, case, header, keep)


def require_room(folder: ResultFolder, job: Job, analyses: Mapping[str, Analysis]) -> None:
    """Refuse analyses whose files would not fit the disk, or the case's limit."""
    size = sum(_expected_bytes(job, table) for table in analyses.values())
    allowed = job.case.limits.output_gb
    if size > (folder.free_bytes() if allowed is None else allowed * 1e9):
        room = (
            f"the disk has {folder.free_bytes() / 1e9:.3g} GB free"
            if allowed is None
            else f"the limit is {allowed:g} GB"
        )
        raise InputError(
            f"The results would take about {size / 1e9:.3g} GB, and {room}. Set `frames`, `fields` or `precision` in "
            "[output], or raise `output_gb` in [limits]."
        )


def _expected_bytes(job: Job, table: Analysis) -> float:
    output, model = job.case.output, job.depiction.summary
    has_modes = table.type in ("modal", "buckling", "complex_modal", "reduction")
    steps = rows = float(min(getattr(table, "modes", None) or 10, job.case.limits.modes) if has_modes else 1)
    if isinstance(table, Transient):
        rows = min(table.duration / table.dt, job.case.limits.steps) + 1
    elif isinstance(table, Harmonic):
        given = table.frequencies
        rows = min(given.points, job.case.limits.steps) if isinstance(given, FrequencyRange) else len(given)
    steps = min(rows, output.frames) if isinstance(table, Transient | Harmonic) else min(steps, model["dofs"])
    numbers = (
        24 * model["nodes"] + 20 * model["elements"]
        if output.fields is None
        else 3 * len(output.fields) * model["nodes"]
    )
    numbers += 17 * model["elements"] * (output.stations + 1 if output.stations else 0)
    size = (
        (8 if output.precision == "double" else 4) * numbers * (3 if table.type in ("harmonic", "complex_modal") else 1)
    )
    mesh = 32 * model["nodes"] + 25 * model["elements"] if output.format == "pvd" else 0
    steps += CYCLE_STEPS * len(getattr(table, "animate", ()))
    return float(steps * (size + mesh) + 60 * rows * len(job.case.probes))


def _digest(value: object) -> str:
    """A fingerprint of nested data classes, mappings and arrays."""
    digest = hashlib.sha256()

    def feed(item: Any) -> None:
        if is_dataclass(item):
            feed({part.name: getattr(item, part.name) for part in fields(item)})
        elif isinstance(item, Mapping):
            for key, part in item.items():
                feed(key)
                feed(part)
        elif isinstance(item, tuple | list):
            feed(dict(enumerate(item)))
        elif isinstance(item, np.ndarray):
            digest.update(np.ascontiguousarray(item).data)
        elif not callable(item):
            digest.update(repr(item).encode())

    feed(value)
    return digest.hexdigest()[:16]
