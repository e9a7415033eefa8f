"""Made-up outcomes whose every value follows from the step number."""

import numpy as np

from fe_io.series import Frame, Geometry, Outcome, Series
from fe_io.store import ResultFolder

HEADER = {"format": 1, "version": "0", "warnings": [], "model": {"nodes": 5, "up": "z"}}


def chain(nodes=5):
    points = np.zeros((nodes, 3))
    points[:, 0] = np.arange(nodes) / 3
    lines = np.column_stack([np.arange(nodes - 1), np.arange(1, nodes)])
    cells = {"grade": np.resize(["S355", "Träger <&>"], nodes - 1), 'a/b <"&">': np.arange(nodes - 1) % 2 == 0}
    return Geometry(points, lines, {"source_node": np.arange(nodes)}, cells)


def step(geometry, value):
    forces = np.arange(6.0 * len(geometry.lines)).reshape(-1, 6) * value
    return Frame(
        {"displacement": geometry.points * value},
        {"N": forces[:, 0], "forces_start": forces},
        {"frequency_hz": value / 7, "mode": 3},
    )


def outcome(name="modes", steps=3, level=1.0, nodes=5, extras=True):
    """Step k has the displacement (level + k) × points."""
    geometry = chain(nodes)
    series = Series(geometry, np.arange(1, steps + 1) / 3, lambda k: step(geometry, level + k))
    summary = {"type": "modal", "seconds": 0.5, "level": level, "steps": steps}
    if not extras:
        return Outcome(name, summary, series, geometry, HEADER["model"])
    table = {"time": series.values, "=top.x": -level * series.values}
    return Outcome(name, summary, series, geometry, HEADER["model"], table, step(geometry, level), series, {2: series})


def run(path, *outcomes, keep=(), **options):
    with ResultFolder(path) as folder:
        folder.begin(outcomes[0].model, {"level": outcomes[0].summary["level"]}, HEADER, keep)
        for each in outcomes:
            folder.publish(each, **options)
        folder.finish([])


def contents(path):
    return {file.relative_to(path).as_posix(): file.read_bytes() for file in path.rglob("*") if file.is_file()}
