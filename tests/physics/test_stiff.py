"""Very stiff or very short parts, and refinement by `accuracy`, against the models that they stand for."""

import numpy as np
import pytest

import fe_plugin as fe
from support.frames import FORCES, LIGHT, SECTION, STEEL, assert_close, assert_same, line, mesh, node, strict

pytestmark = strict()

POINTS = [[0, 0, 0], [0.2, 0, 3], [1, 0.4, 3.2], [5, 1, 3], [5, 1.3, 0]]
DAMPING = {"rayleigh": {"alpha": 1, "beta": 3e-4}}
STEPS = {"loads": ["push", "deck", "shake"], "dt": 2e-3, "duration": 0.2, "frames": 5, "damping": DAMPING}
SWEEP = {"loads": ["push", "deck", "shake"], "frequencies": [2, 9], "damping": DAMPING}
FLAT = {"spectrum": {"frequency": [0.1, 1e4], "acceleration": [1, 1]}, "directions": {"x": 1, "y": 1}}
ANALYSES = {
    "static": lambda m: fe.static(m, loads=["weight", "settle"]),
    "modal": lambda m: fe.modal(m, 4),
    "prestressed": lambda m: fe.modal(m, 4, prestress={"weight": 20, "settle": 1}),
    "buckling": lambda m: fe.buckling(m, loads="weight", modes=2),
    "newmark": lambda m: fe.transient(m, **STEPS),
    "undamped newmark": lambda m: fe.transient(m, **STEPS | {"damping": None}),
    "released": lambda m: fe.transient(m, initial={"loads": ["weight"]}, **STEPS),
    "generalized alpha": lambda m: fe.transient(m, method="generalized_alpha", **STEPS),
    "modal transient": lambda m: fe.transient(m, method="modal", modes=4, **STEPS),
    "harmonic": lambda m: fe.harmonic(m, **SWEEP),
    "modal harmonic": lambda m: fe.harmonic(m, modes=4, **SWEEP),
    "random": lambda m: fe.random(m, loads="shake", modes=4, psd=[[1, 1], [9, 1]], damping=DAMPING),
    "spectrum": lambda m: fe.spectrum(m, modes=4, damping=DAMPING, **FLAT),
    "complex modal": lambda m: fe.complex_modal(m, 3, damping=DAMPING),
    "reduction": lambda m: fe.reduction(m, method="craig_bampton", keep={"on": node(3)}, modes=2),
}


def portal(points=POINTS, rest=STEEL, settings=None, **insert):
    """Line 1 is the `insert`."""
    sine = {"shape": "sine", "frequency": 4}
    model = (
        fe.Model(mesh(points, [[0, 1], [1, 2], [2, 3], [3, 4]]), **(settings or {}))
        .members("all", type="beam", section=SECTION, material=rest, z_axis=[1, 2, 1])
        .supports(node(0, 4), fix="all")
        .masses(node(1), mass=500)
        .masses(node(3), mass=700)
        .loads("weight", gravity=[0, 0, -9.81])
        .loads("settle", node(4), displacement={"uz": -1e-3})
        .loads("push", node(1), force=[1e3, 2e3, 0], history=sine)
        .loads("deck", line(2), line=[0, 300, -1e3], history=sine)
        .loads("shake", node(0), ground=[1, 1, 0], history=sine)
    )
    return model.members(line(1), z_axis=[1, 2, 1], **insert) if insert else model


def assert_alike(analysis, models, tolerance):
    """A sudden release and a reduced basis both leave the stiff part's own modes out of balance, and so its forces."""
    forces = () if analysis in ("released", "reduction") else FORCES
    assert_same(*map(ANALYSES[analysis], models), tolerance, ("displacement", "rotation", *forces))


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("material", [STEEL, LIGHT], ids=["heavy", "massless"])
def test_a_very_stiff_beam_acts_as_a_rigid_link(material, analysis):
    stiff = {"E": 210e21, "G": 80e21, "density": 0}
    models = portal(rest=material, type="beam", section=SECTION, material=stiff), portal(rest=material, type="rigid")
    assert_alike(analysis, models, 1e-5)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_very_short_beam_acts_as_a_rigid_link(analysis):
    points = np.array(POINTS, float)
    points[2] = points[1] + [1e-5, 0, 0]
    short = portal(points, type="beam", section=SECTION, material=LIGHT)
    assert_alike(analysis, (short, portal(points, type="rigid")), 1e-3)


@pytest.mark.parametrize(
    "solve",
    [
        lambda m, **k: fe.modal(m, 3, prestress="weight", **k),
        lambda m, **k: fe.transient(m, method="modal", modes=6, **STEPS, **k),
        lambda m, **k: fe.harmonic(m, modes=6, **SWEEP, **k),
        lambda m, **k: fe.spectrum(m, modes=6, damping=DAMPING, **FLAT, **k),
    ],
    ids=["modal", "transient", "harmonic", "spectrum"],
)
def test_accuracy_gives_the_results_of_a_fine_mesh_on_the_coarse_one(solve):
    refined, fine = solve(portal(), accuracy=1e-6), solve(portal(settings={"subdivide": 40}))
    assert_close(refined.displacement, fine.displacement[..., :5, :], 1e-4)
    assert_close(refined.forces_start, fine.forces_start[..., ::40, :], 1e-4)
