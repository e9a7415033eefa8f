"""A structure stays the same however it is drawn, numbered, turned or measured."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fe_plugin as fe
from support.frames import FORCES, Frame, assert_close, assert_same, node, strict

pytestmark = strict("geometric stiffness leaves out", "lateral-torsional")

TURN = Rotation.from_rotvec([0.7, -1.1, 0.4]).as_matrix()
VIEWS = {
    "rotated": {"turn": TURN},
    "far away": {"origin": (5e5, 4e6, 300.0)},
    "renumbered": {"shuffled": True},
    "reversed": {"reversed": True},
    "mm and t": {"metre": 1e3, "kilogram": 1e-3},
    "tiny numbers": {"metre": 1e-7, "kilogram": 1e-15},
    "huge numbers": {"metre": 1e9, "kilogram": 1e18},
    "long and light": {"metre": 1e9, "kilogram": 1e-12},
    "short and heavy": {"metre": 1e-7, "kilogram": 1e15},
    "all at once": {"turn": TURN, "shuffled": True, "reversed": True, "metre": 1e3, "kilogram": 1e-3},
}
LOADS = ["nodal", "line", "point", "weight", "settle"]
RAYLEIGH = {"rayleigh": {"alpha": 0.5, "beta": 2e-4}}
views = pytest.mark.parametrize("view", VIEWS)


def basics(frame):
    model = frame.loaded()
    return {
        "static": frame.restored(fe.static(model)),
        "modal": fe.modal(model, modes=8).frequency_hz,
        "prestressed": fe.modal(model, modes=4, prestress={"weight": 3}).frequency_hz,
        "buckling": fe.buckling(model, loads="weight", modes=3).load_factor,
    }


def dynamics(frame):
    model = frame.loaded({"shape": "sine", "frequency": 6})
    steps = {"loads": LOADS, "dt": 0.004, "duration": 0.1, "frames": 3}
    results = {
        "newmark": fe.transient(model, **steps),
        "alpha": fe.transient(model, method="generalized_alpha", damping=RAYLEIGH, **steps),
        "modal": fe.transient(model, method="modal", modes=8, damping=RAYLEIGH, **steps),
        "direct sweep": fe.harmonic(frame.loaded(), loads=LOADS, frequencies=[3, 11], damping=RAYLEIGH),
        "modal sweep": fe.harmonic(frame.loaded(), loads=LOADS, frequencies=[3, 11], damping=RAYLEIGH, modes=8),
    }
    roots = fe.complex_modal(model, modes=5).eigenvalues
    return {name: frame.restored(result) for name, result in results.items()} | {"roots": roots}


@cache
def first_drawn(solve, **keys):
    return solve(Frame(**keys))


def assert_all_same(actual, expected, tolerance):
    for name, value in expected.items():
        for key, array in value.items() if isinstance(value, dict) else [(None, value)]:
            assert_close(actual[name][key] if key else actual[name], array, tolerance, f"{name} {key}")


@pytest.mark.parametrize(("seed", "view"), [(k % 3, view) for k, view in enumerate(VIEWS)])
def test_statics_modes_and_buckling(seed, view):
    assert_all_same(basics(Frame(seed, **VIEWS[view])), first_drawn(basics, seed=seed), 1e-7)


@pytest.mark.parametrize(
    ("density", "view"),
    [(7850.0, view) for view in ("far away", "tiny numbers", "huge numbers", "all at once")]
    + [(0.0, view) for view in ("long and light", "short and heavy", "all at once")],
)
def test_damped_responses(density, view):
    keys = {"seed": 2, "dashpots": True, "density": density}
    assert_all_same(dynamics(Frame(**keys, **VIEWS[view])), first_drawn(dynamics, **keys), 1e-6)


@pytest.mark.parametrize("view", ["mm and t", "long and light", "short and heavy"])
def test_statistical_and_reduced_results_in_other_units(view):
    def solve(frame):
        model, damping = frame.loaded(), {"ratio": 0.03}
        table = {"frequency": [0.1, 5, 40], "acceleration": [1, 8, 3], "scale": frame.metre}
        peak = fe.spectrum(model, modes=12, spectrum=table, directions={"x": 1, "y": 0.5}, damping=damping)
        rms = fe.random(model, loads=LOADS, modes=12, psd=[[1, 1], [15, 0.2]], damping=damping)
        reduced = fe.reduction(model, method="craig_bampton", keep={"on": node(8, 10)}, modes=4)
        guyan = fe.reduction(model, keep={"count": 8})
        return {"peak": frame.restored(peak), "rms": frame.restored(rms)} | {
            "reduced": reduced.frequency_hz,
            "guyan": guyan.frequency_hz,
        }

    assert_all_same(solve(Frame(3, **VIEWS[view])), solve(Frame(3)), 1e-6)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("keys", [{"split": 3}, {"settings": {"subdivide": 4}}, {"split": 2, **VIEWS["all at once"]}])
def test_splitting_members_keeps_static_results(seed, keys):
    frame = Frame(seed, **keys)
    assert_same(frame.restored(fe.static(frame.loaded())), Frame(seed).restored(fe.static(Frame(seed).loaded())), 1e-8)


def test_splitting_in_the_mesh_or_by_subdivide_gives_the_same_modes():
    split, subdivided = (
        fe.modal(Frame(4, **keys).structure, 6) for keys in ({"split": 3}, {"settings": {"subdivide": 3}})
    )
    np.testing.assert_allclose(split.frequency_hz, subdivided.frequency_hz, rtol=1e-4)
    assert (split.frequency_hz <= subdivided.frequency_hz * (1 + 1e-10)).all()


@views
def test_reactions_balance_the_loads(view):
    frame = replace(Frame(5), **VIEWS[view])
    points, found = frame.points, frame.restored(fe.static(frame.loaded(), loads=["nodal", "line", "point", "settle"]))
    (a, b), (c, d) = points[frame.lines[9]], points[frame.lines[14]]
    half = np.linalg.norm(b - a) / 2
    places = np.r_[[points[8], (2 * a + b) / 3, (a + 2 * b) / 3, 0.7 * c + 0.3 * d], points]
    applied = [[3e3, -2e3, 1e3], half * np.r_[200, -300, -900], half * np.r_[-100, 500, -2000], [1e3, 2e3, -4e3]]
    forces = np.r_[applied, found[FORCES[2]]]
    moment = np.cross(places, forces).sum(axis=0) + found[FORCES[3]].sum(axis=0) + [500, 900, -700]
    np.testing.assert_allclose(np.r_[forces.sum(axis=0), moment], 0, atol=1e-4)
