"""Outcomes from closed forms, to draw: a beam of span 4 along x, and a portal frame with one of every symbol."""

from dataclasses import replace

import numpy as np
import pytest

from fe_io.series import ELEMENT_TYPES, FORCE_COMPONENTS, SECTION_SHAPES, Frame, Geometry, Outcome, Series
from fe_viz.curves import local_axes
from fe_viz.opengl import window_class

SPAN, LOAD = 4.0, 3.0
SCRIPT = "<script>alert(1)</script>"


def need_opengl():
    if window_class() is None:
        pytest.skip("needs OpenGL: EGL, OSMesa or an X server")


def model_of(points, lines, element="beam", shape="i", size=(0.3, 0.15, 0.02, 0.03), **point_data):
    bare = Geometry(np.array(points, dtype=float), np.array(lines))
    count, axes = len(lines), local_axes(bare)
    cells = {f"local_{name}": axes[:, k] for k, name in enumerate("xyz")}
    cells["element_type"] = np.full(count, ELEMENT_TYPES.index(element))
    cells["member"] = np.zeros(count, int)
    cells["section_shape"] = np.full(count, SECTION_SHAPES.index(shape))
    cells["section_size"] = np.tile(size, (count, 1))
    cells["section_area"] = np.full(count, 0.01)
    cells["beam"] = np.ones(count, np.uint8)
    return replace(bare, point_data=point_data, cell_data=cells)


def beam(elements=2, **options):
    x = np.linspace(0, SPAN, elements + 1)
    fix = np.zeros((elements + 1, 6), np.uint8)
    fix[[0, -1], :3] = 1
    lines = [(k, k + 1) for k in range(elements)]
    return model_of(np.outer(x, [1, 0, 0]), lines, support_fix=fix, ends=fix[:, 0], **options)


def outcome_of(model, kind, frames, values=None, name="result", **rest):
    summary = {"type": kind, "seconds": 0.01, **rest.pop("summary", {})}
    values = np.arange(1.0, len(frames) + 1) if values is None else np.array(values, dtype=float)
    groups = [
        {"name": SCRIPT, "number": 1, "dim": 1, "array": "beam"},
        {"name": "ends", "number": 2, "dim": 0, "array": "ends"},
    ]
    about = {"nodes": len(model.points), "elements": len(model.lines), "up": "z", "plane": None, "groups": groups}
    series = Series(Geometry(model.points, model.lines), values, frames.__getitem__)
    return Outcome(name, summary, series, model, about, **rest)


def bent(w, slope):
    """Point arrays of a deflection w along z. A rotation about y is minus the slope."""
    return {"displacement": np.outer(w, [0, 0, 1]), "rotation": np.outer(-slope, [0, 1, 0])}


def sine(model, half_waves=1, amplitude=1.0):
    x, k = model.points[:, 0], half_waves * np.pi / SPAN
    return bent(amplitude * np.sin(k * x), amplitude * k * np.cos(k * x))


def modes():
    model, n = beam(8), np.arange(1, 5)
    summary = {
        "frequency_hz": (12.5 * n**2).tolist(),
        "effective_mass": {"x": [0, 0, 0, 0], "z": (n % 2 * 800 / (n * np.pi) ** 2).tolist()},
        "total_mass": {"x": 100, "z": 100},
        "residual": [1e-12] * 4,
        "complete": True,
    }
    return outcome_of(model, "modal", [Frame(sine(model, k)) for k in n], name="modes", summary=summary)


def span_forces(x):
    """Simply supported under LOAD a length, downwards. Sagging stretches the −z side, so My is negative."""
    forces = np.zeros((len(x), 6))
    forces[:, 2], forces[:, 4] = LOAD * (x - SPAN / 2), -LOAD * x * (SPAN - x) / 2
    return forces


def loaded_frame(model):
    x, ends = model.points[:, 0], model.points[model.lines, 0]
    points = sine(model, amplitude=-0.001)
    points["reaction_force"] = np.outer(np.isin(x, (0, SPAN)), [0, 0, LOAD * SPAN / 2])
    cells = dict(zip(FORCE_COMPONENTS, span_forces(ends.mean(axis=1)).T, strict=True))
    return Frame(points, cells | {"forces_start": span_forces(ends[:, 0]), "forces_end": span_forces(ends[:, 1])})


def static(elements=1):
    model = beam(elements)
    return outcome_of(model, "static", [loaded_frame(model)], [0], name="weight")


def transient():
    model, times = beam(4), np.linspace(0, 1, 5)
    frames = [Frame(sine(model, amplitude=size)) for size in (0, 0.001, -0.004, 0.002, 0)]
    whole = loaded_frame(model)
    sides = [
        {f"{name}_{side}": pick(a, -2 * a) for name, a in data.items() for side, pick in EXTREMES.items()}
        for data in (whole.point_data, whole.cell_data)
    ]
    table = {"time": times, "mid.x": 0 * times, "mid.z": times**2, "$a$": times}
    return outcome_of(model, "transient", frames, times, name="shake", table=table, envelope=Frame(*sides))


EXTREMES = {"max": np.maximum, "min": np.minimum}


def harmonic():
    """At the second frequency the beam lags by a quarter of a cycle, so the real part is zero."""
    model, hz, gains = beam(4), np.array([1.0, 2, 3]), np.array([0.001, -0.01j, -0.002])
    parts = {"real": np.real, "imag": np.imag, "amplitude": np.abs}
    frames = [
        Frame({f"{name}_{part}": take(gain * a) for name, a in sine(model).items() for part, take in parts.items()})
        for gain in gains
    ]
    table = {"frequency_hz": hz, "mid.z.amplitude": np.abs(gains), "mid.z.phase": np.array([0.0, -90, 180])}
    return outcome_of(model, "harmonic", frames, hz, name="sweep up", table=table)


def unsigned(kind):
    model = beam(4)
    whole = loaded_frame(model)
    frame = Frame(*({name: np.abs(a) for name, a in data.items()} for data in (whole.point_data, whole.cell_data)))
    if kind == "spectrum":
        summary = {"frequency_hz": [2.0, 10.0], "spectral_acceleration": [3.0, 7.0]}
        return outcome_of(model, kind, [frame], [0], name=kind, summary=summary)
    table = {"frequency_hz": np.array([1.0, 10, 100]), "mid.z": np.array([1e-3, 1, 1e-6])}
    return outcome_of(model, kind, [frame], [0], name=kind, table=table)


def portal():
    fix, force, spring = np.zeros((4, 6)), np.zeros((4, 3)), np.zeros((4, 6))
    fix[0], fix[3, :3], force[1, 0], spring[2, 2] = 1, 1, 5e3, 1
    arrays = {"support_fix": fix, "support_spring": spring, "point_mass": np.array([0, 0, 50.0, 0])}
    points = [(0, 0, 0), (0, 0, 3), (4, 0, 3), (4, 0, 0)]
    model = model_of(points, [(0, 1), (1, 2), (2, 3)], **arrays, **{"force:gust $a$|": force})
    cells = {"line_load:snow": np.outer([0, 1, 0], [0, 0, -2.0]), "release_end": np.outer([0, 1, 0], np.eye(6)[4])}
    model = replace(model, cell_data={**model.cell_data, **cells, "member": np.arange(3)})
    return outcome_of(model, "model", [Frame()], [0])
