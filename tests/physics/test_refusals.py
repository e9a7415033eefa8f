"""Each combination that has no answer gets an error that says why."""

import numpy as np
import pytest

import fe_plugin as fe
from support.frames import LIGHT, SECTION, STEEL, beam, line, mesh, node, strict

pytestmark = strict()

STEPS = {"dt": 1e-3, "duration": 0.01}
FLAT = {"frequency": [0.1, 1e4], "acceleration": [1, 1]}
ANALYSES = {
    "static": fe.static,
    "buckling": fe.buckling,
    "newmark": lambda m, **k: fe.transient(m, **STEPS, **k),
    "modal transient": lambda m, **k: fe.transient(m, method="modal", modes=2, **STEPS, **k),
    "harmonic": lambda m, **k: fe.harmonic(m, frequencies=[1], **k),
    "random": lambda m, **k: fe.random(m, psd=[[1, 1], [2, 1]], modes=2, damping={"ratio": 0.02}, **k),
    "modal": lambda m, **k: fe.modal(m, 2, **k),
    "spectrum": lambda m, **k: fe.spectrum(m, spectrum=FLAT, directions={"x": 1}, modes=2, combine="abs", **k),
    "complex modal": lambda m: fe.complex_modal(m, 2, damping={"ratio": 0.02}),
    "reduction": lambda m: fe.reduction(m, keep={"count": 2}),
}
LOADED, PRESTRESSED = list(ANALYSES)[:6], list(ANALYSES)[2:8]


def cantilever(**keys):
    return beam(4, **keys).supports(node(0), fix="all")


def triangle(split=1):
    model = fe.Model(mesh([[0, 0, 0], [4, 0, 0], [2, 0, 2]], [[0, 2], [1, 2]], split))
    return model.members("all", type="truss", section={"A": 1e-3}, material=STEEL).supports(node(0, 1), fix="pinned")


def portal(type, **keys):
    model = fe.Model(mesh([[0, 0, 0], [0.3, 0, 3], [5, 0, 3.2], [5, 0, 0]], [[0, 1], [1, 2], [2, 3]], 2), plane="xz")
    model = model.members("all", type=type, section=SECTION, material=STEEL).supports(node(0, 3), fix="pinned")
    return (model.members(line(1), **keys) if keys else model).loads("f", node(1), force=[1, 0, -1])


WRONG_LOADS = {
    "moment on a truss node": (lambda: triangle().loads("f", node(2), moment=[0, 1, 0]), "moment"),
    "force normal to a flat truss": (lambda: triangle(2).loads("f", node(2), force=[1, 0.1, -1]), "uy"),
    "weight normal to a flat truss": (lambda: triangle().loads("f", gravity=[0, -9.81, 0]), "uy"),
    "force out of plane": (lambda: cantilever(model={"plane": "xz"}).loads("f", node(1), force=[0, 1, 0]), "plane"),
    "line out of plane": (lambda: cantilever(model={"plane": "xy"}).loads("f", "all", line=[0, 0, 1]), "plane"),
    "moment on a hinge": (lambda: cantilever(release_end=["ry"]).loads("f", node(1), moment=[0, 1, 0]), "ry"),
}
MECHANISMS = {
    "twist released at both ends": lambda: (
        beam(3, release_start=["rx"], release_end=["rx"])
        .supports(node(0, 1), fix="all")
        .loads("f", "all", line=[1, 0, 1])
    ),
    "four-bar truss": lambda: portal("truss"),
    "four hinges": lambda: portal("beam", release_start=["ry"], release_end=["ry"]),
}


@pytest.mark.parametrize("analysis", LOADED)
@pytest.mark.parametrize("fault", WRONG_LOADS)
def test_a_load_that_nothing_carries(fault, analysis):
    make, words = WRONG_LOADS[fault]
    with pytest.raises(fe.InputError, match=words):
        ANALYSES[analysis](make())


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("fault", MECHANISMS)
def test_a_mechanism(fault, analysis):
    with pytest.raises(fe.InputError, match=r"mechanism|member from .* free to spin"):
        ANALYSES[analysis](MECHANISMS[fault]())


@pytest.mark.parametrize("analysis", ["static", "buckling", "spectrum"])
def test_an_analysis_that_needs_supports(analysis):
    with pytest.raises(fe.InputError, match="support"):
        ANALYSES[analysis](beam().loads("f", node(1), force=[-1, 0, 0]))


@pytest.mark.parametrize("analysis", PRESTRESSED)
def test_a_prestress_past_buckling(analysis):
    euler = np.pi**2 * STEEL["E"] * SECTION["Iz"] / 64
    model = cantilever().loads("p", node(1), force=[-1.01 * euler, 0, 0]).loads("f", node(1), force=[0, 0, 1])
    with pytest.raises(fe.InputError, match="buckl"):
        ANALYSES[analysis](model, prestress="p")


@pytest.mark.parametrize(
    ("analysis", "damping"),
    [("newmark", "ratio"), ("harmonic", "ratio"), ("newmark", "loss_factor"), ("modal transient", "loss_factor")],
)
def test_damping_that_a_method_cannot_honour(analysis, damping):
    with pytest.raises(fe.InputError, match=damping):
        ANALYSES[analysis](cantilever().loads("f", node(1), force=[0, 0, 1]), damping={damping: 0.02})


@pytest.mark.parametrize("analysis", ["newmark", "modal transient"])
def test_a_lossy_material_in_time(analysis):
    with pytest.raises(fe.InputError, match="loss_factor"):
        ANALYSES[analysis](cantilever(material=STEEL | {"loss_factor": 0.02}).loads("f", node(1), force=[0, 0, 1]))


@pytest.mark.parametrize("modes", [None, 4])
def test_an_undamped_resonance(modes):
    model = cantilever().loads("f", node(1), force=[0, 1, 0])
    hz = fe.modal(model, 1).frequency_hz[0]
    for frequencies in [hz], {"start": hz / 2, "stop": 2 * hz, "points": 4}:
        with pytest.raises(fe.InputError, match="damping"):
            fe.harmonic(model, frequencies=frequencies, modes=modes)
    with pytest.raises(fe.InputError, match="damping"):
        fe.random(model, psd=[[hz / 2, 1], [2 * hz, 1]], modes=4)


def test_cqc_without_damping():
    with pytest.raises(fe.InputError, match="damping"):
        fe.spectrum(cantilever(), spectrum=FLAT, directions={"y": 1}, modes=4)


@pytest.mark.parametrize("analysis", ["modal", "complex modal", "reduction", "spectrum", "modal transient", "random"])
def test_modes_without_mass(analysis):
    with pytest.raises(fe.InputError, match="mass"):
        ANALYSES[analysis](cantilever(material=LIGHT).loads("f", node(1), force=[0, 0, 1]))


def test_a_release_on_a_spring():
    with pytest.raises(fe.InputError, match="release"):
        fe.assemble(fe.Model(mesh(np.eye(3), [[0, 1]])).members("all", type="spring", stiffness=1, release_end=["ry"]))


def test_a_wall_thicker_than_its_pipe():
    with pytest.raises(fe.InputError, match="thickness"):
        fe.assemble(beam(section={"shape": "pipe", "diameter": 0.1, "thickness": 0.06}))
