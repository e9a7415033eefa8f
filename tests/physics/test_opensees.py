"""Whole frames against OpenSeesPy."""

import meshio
import numpy as np
import pytest

import fe_plugin as fe
from support import opensees
from support.frames import DOFS, FORCES, LIGHT, SECTION, STEEL, assert_close, line, mesh, node, storeys, strict
from support.opensees import ops

pytestmark = strict()

# OpenSees takes the torsional inertia from J.
POLAR = SECTION | {"J": SECTION["Iy"] + SECTION["Iz"]}
REGULAR, COLUMNS, GIRDERS = storeys()
LINES = np.r_[COLUMNS, GIRDERS]
POINTS = REGULAR + np.random.default_rng(1).uniform(-0.6, 0.6, REGULAR.shape)
Z_AXES = np.random.default_rng(2).normal(size=(len(LINES), 3))
SIZE = len(POINTS), len(LINES)
LOAD = [4e3, -3e3, 2e3, 500.0, 800.0, -600.0]
RECORD = np.r_[0, np.random.default_rng(3).normal(size=200)]
PULSE = {"points": np.c_[0.005 * np.arange(len(RECORD)), RECORD].tolist()}


def both(material, shear=False, fixed=range(4)):
    """The crooked frame in both programs. Massless members get masses on their nodes."""
    opensees.start(POINTS, fixed)
    model = fe.Model(mesh(POINTS, LINES)).supports(node(*range(4)), fix="all")
    for k, ends in enumerate(LINES):
        opensees.add_beam(k, ends, Z_AXES[k], POLAR, material, shear=shear)
        kind = "timoshenko" if shear else "beam"
        model = model.members(line(k), type=kind, section=POLAR, material=material, z_axis=Z_AXES[k])
    for k in range(4, 12) if not material["density"] else ():
        ops.mass(k + 1, *[200.0 * k] * 3, 40.0, 50.0, 60.0)
        model = model.masses(node(k), mass=200.0 * k, inertia=[40, 50, 60])
    return model


def push(model, history=None):
    if history:
        ops.timeSeries("Path", 1, "-dt", 0.005, "-values", *RECORD)
    else:
        ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(12, *LOAD)
    return model.loads("push", node(11), force=LOAD[:3], moment=LOAD[3:], history=history)


def compare(ours, theirs, tolerance, names=("displacement", "rotation", *FORCES), first=None):
    """OpenSees reports the imbalance of free nodes as reactions too."""
    for name in names:
        rows = slice(4) if name.startswith("reaction") else slice(None)
        assert_close(ours[name][first:][..., rows, :], theirs[name][..., rows, :], tolerance, name)


@pytest.mark.parametrize("material", [STEEL, LIGHT], ids=["consistent", "nodal"])
def test_modes(material):
    modes = fe.modal(both(material), modes=10)
    np.testing.assert_allclose(modes.frequency_hz, opensees.frequencies(10), rtol=1e-9)
    for ours, theirs in zip(modes.shapes, opensees.shapes(10, len(POINTS)), strict=True):
        assert_close(ours, theirs * np.sum(ours * theirs) / np.sum(theirs**2), 1e-7)


def test_effective_masses():
    modes = fe.modal(both(LIGHT), modes=10)
    opensees.frequencies(10)
    theirs = ops.modalProperties("-return")
    for ours, name in zip(("x", "y", "z", "rx", "ry", "rz"), ("MX", "MY", "MZ", "RMX", "RMY", "RMZ"), strict=True):
        assert_close(modes.effective_mass[ours], theirs[f"partiMass{name}"], 1e-7, ours)


@pytest.mark.parametrize("shear", [False, True])
def test_static_forces(shear):
    compare(fe.static(push(both(STEEL, shear))), opensees.static(*SIZE), 1e-9)


def test_timoshenko_frequencies():
    modes = fe.modal(both(LIGHT, shear=True), modes=10)
    np.testing.assert_allclose(modes.frequency_hz, opensees.frequencies(10), rtol=1e-9)


@pytest.mark.parametrize(
    ("keys", "integrator"),
    [
        ({}, ("Newmark", 0.5, 0.25)),
        ({"beta": 0.3025, "gamma": 0.6}, ("Newmark", 0.6, 0.3025)),
    ],
)
def test_time_history_with_consistent_mass(keys, integrator):
    model = push(both(STEEL), PULSE)
    ops.rayleigh(0.8, 3e-4, 0, 0)
    theirs = opensees.transient(*SIZE, 0.0025, 30, 5, integrator, ["-dynamic"])
    damping = {"rayleigh": {"alpha": 0.8, "beta": 3e-4}}
    ours = fe.transient(model, dt=0.0025, duration=0.375, damping=damping, frames=31, **keys)
    compare(ours, theirs, 1e-8, ("displacement", "rotation", "acceleration", *FORCES[2:]), first=1)


def test_generalized_alpha():
    model = push(both(LIGHT), PULSE)
    theirs = opensees.transient(*SIZE, 0.0025, 30, 5, ("GeneralizedAlpha", 1.4 / 1.6, 1 / 1.6))
    ours = fe.transient(model, dt=0.0025, duration=0.375, frames=31, method="generalized_alpha", rho_inf=0.6)
    compare(ours, theirs, 1e-8, first=1)


def test_uniform_ground_motion():
    direction = [1.0, -0.5, 0.3]
    model = both(LIGHT).loads("quake", ground=direction, history=PULSE)
    for k, factor in enumerate(direction, 1):
        ops.timeSeries("Path", k, "-dt", 0.005, "-values", *RECORD, "-factor", factor)
        ops.pattern("UniformExcitation", k, k, "-accel", k)
    ops.rayleigh(0.8, 0, 0, 0)
    ours = fe.transient(model, dt=0.005, duration=0.75, damping={"rayleigh": {"alpha": 0.8, "beta": 0}}, frames=31)
    compare(ours, opensees.transient(*SIZE, 0.005, 30, 5), 1e-8, ("displacement", "acceleration", *FORCES), first=1)


@pytest.mark.parametrize("method", [{}, {"method": "modal", "modes": 48}], ids=["newmark", "modal"])
def test_supports_that_move_differently(method):
    """The programs difference the supports' motion differently, so they agree to the order of dt²."""
    dt, model = 1e-4, both(LIGHT, fixed=())
    time = dt * np.arange(3002)
    moved = {(0, 0): (0.01, 4.0), (1, 0): (-0.004, 6.0), (2, 1): (0.008, 5.0), (3, 2): (0.002, 7.0)}
    for k in range(4):
        ops.fix(k + 1, *[int((k, axis) not in moved) for axis in range(6)])
    ops.pattern("MultipleSupport", 1)
    for (k, axis), (size, hz) in moved.items():
        motion = size * np.sin(np.pi * hz * time) ** 4
        ops.timeSeries("Path", k + 1, "-dt", dt, "-values", *motion)
        ops.groundMotion(k + 1, "Plain", "-disp", k + 1)
        ops.imposedMotion(k + 1, axis + 1, k + 1)
        history = {"points": np.c_[time, motion].tolist()}
        model = model.loads(f"g{k}", node(k), ground=np.eye(3)[axis], quantity="displacement", history=history)
    theirs = opensees.transient(*SIZE, dt, 30, 100)
    ours = fe.transient(model, loads=["g0", "g1", "g2", "g3"], dt=dt, duration=0.3, frames=31, **method)
    assert_close(ours.total_displacement[1:], theirs["displacement"], 2e-4)
    compare(ours, theirs, 5e-4, FORCES, first=1)


def test_releases_member_loads_springs_and_rigid_links():
    points = np.r_[POINTS, [POINTS[11] + [1.0, 0.5, 0.3], POINTS[3]]]
    model = fe.Model(mesh(points[:13], np.r_[LINES, [[4, 7], [11, 12], [0, 5]]]))
    opensees.start(points, [0, 1, 2, 13])
    hinges = {
        9: ({"release_start": ["ry"]}, ["-releasey", 1]),
        10: ({"release_end": ["ry", "rz"]}, ["-releasey", 2, "-releasez", 2]),
        14: ({"release_start": ["rz"], "release_end": ["rz"]}, ["-releasez", 3]),
    }
    for k, ends in enumerate(LINES):
        keys, options = hinges.get(k, ({}, []))
        opensees.add_beam(k, ends, Z_AXES[k], POLAR, LIGHT, *options)
        model = model.members(line(k), type="beam", section=POLAR, material=LIGHT, z_axis=Z_AXES[k], **keys)
    springs, ground = [2e6, 3e5, 5e5, 1e5, 4e5, 7e5], [5e6, 3e6, 9e7, 1e6, 2e6, 3e6]
    opensees.add_spring(17, [4, 7], springs, points[7] - points[4])
    opensees.add_spring(18, [13, 3], ground, (1, 1, 0))
    ops.rigidLink("beam", 12, 13)
    ops.uniaxialMaterial("Elastic", 1, 210e9)
    ops.element("Truss", 19, 1, 6, 1e-4, 1)
    model = (
        model.members(line(16), type="spring", stiffness=dict(zip(DOFS, springs, strict=True)))
        .members(line(17), type="rigid")
        .members(line(18), type="truss", section={"A": 1e-4}, material=LIGHT)
        .supports(node(0, 1, 2), fix="all")
        .supports(node(3), stiffness=dict(zip(DOFS, ground, strict=True)), axes={"x": [1, 1, 0], "z": [0, 0, 1]})
    )
    for k in range(4, 13):
        ops.mass(k + 1, *[100.0 * k] * 3, 0.0, 0.0, 0.0)
        model = model.masses(node(k), mass=100.0 * k)
    np.testing.assert_allclose(fe.modal(model, modes=6).frequency_hz, opensees.frequencies(6), rtol=1e-8)

    model = push(model).loads("arm", node(12), force=[1e3, 2e3, -5e3])
    ops.load(13, 1e3, 2e3, -5e3, 0, 0, 0)
    for k in 8, 9, 10, 14:
        ops.eleLoad("-ele", k + 1, "-type", "-beamUniform", 300.0, -900.0, 200.0)
        model = model.loads(f"line{k}", line(k), line=[200, 300, -900], local=True)
    ops.eleLoad("-ele", 13, "-type", "-beamPoint", 2e3, -3e3, 0.3, 1e3)
    ours = fe.static(model.loads("point", line(12), force=[1e3, 2e3, -3e3], position=0.3, local=True))
    theirs = opensees.static(14, 17)
    for name in "displacement", "rotation":
        assert_close(ours[name], theirs[name][:13], 1e-9, name)
    for name in FORCES[:2]:
        assert_close(ours[name][:17], theirs[name], 1e-9, name)
    for name in FORCES[2:]:
        assert_close(ours[name][:4], theirs[name][[0, 1, 2, 13]], 1e-9, name)


def building(source, material=LIGHT):
    model = (
        fe.Model(source)
        .members(line(*range(8)), type="beam", section=POLAR, material=material)
        .members(line(*range(8, 16)), type="beam", section=POLAR, material=material, release_start=["ry"])
        .supports({"z": 0}, fix="all")
    )
    for z in 3, 6:
        model = model.constraints({"z": z}, type="diaphragm", center=[3, 1.5, z], mass=2e4, inertia=[0, 0, 7e4])
    return model.loads("push", {"at": REGULAR[11].tolist()}, force=LOAD[:3], moment=LOAD[3:])


@pytest.mark.parametrize("split", [1, 3])
def test_building_with_rigid_floors(split):
    opensees.start(np.r_[REGULAR, [[3, 1.5, 3], [3, 1.5, 6]]], range(4))
    for k, ends in enumerate(LINES):
        opensees.add_beam(k, ends, (-1, 0, 0) if k < 8 else (0, 0, 1), POLAR, LIGHT, *["-releasey", 1] * (k >= 8))
    for centre, first in (13, 5), (14, 9):
        ops.fix(centre, 0, 0, 1, 1, 1, 0)
        ops.mass(centre, 2e4, 2e4, 0, 0, 0, 7e4)
        ops.rigidDiaphragm(3, centre, *range(first, first + 4))
    ops.constraints("Transformation")
    expected = np.sqrt(ops.eigen("-fullGenLapack", 6)) / (2 * np.pi)
    model = building(mesh(REGULAR, LINES, split))
    np.testing.assert_allclose(fe.modal(model, modes=6).frequency_hz, expected, rtol=1e-8)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(12, *LOAD)
    ours, theirs = fe.static(model), opensees.static(*SIZE)
    assert_close(ours.displacement[:12], theirs["displacement"], 1e-9)
    assert_close(ours.forces_start[::split], theirs["forces_start"], 1e-9)
    compare(ours, theirs, 1e-9, FORCES[2:])


def test_refining_or_saving_a_building_keeps_its_mass_and_hinges(tmp_path):
    def loaded(source):
        model = building(source, STEEL).masses({"z": 3}, total_mass=5e3)
        return model.loads("deck", line(*range(8, 16)), line=[0, 0, -2e3])

    fine = mesh(REGULAR, LINES, 4)
    meshio.write(tmp_path / "fine.vtk", fine)
    meshio.write(tmp_path / "fine.vtu", fine)
    coarse = fe.static(loaded(mesh(REGULAR, LINES)))
    mass = 2 * 2e4 + 5e3 + 7850 * POLAR["A"] * (8 * 3 + 4 * 5 + 4 * 4)
    for source in mesh(REGULAR, LINES), fine, tmp_path / "fine.vtk", tmp_path / "fine.vtu":
        model = loaded(source)
        assert fe.modal(model, modes=3).total_mass["x"] == pytest.approx(mass, rel=1e-12)
        result = fe.static(model)
        assert_close(result.forces_start[:: len(result.lines) // 16], coarse.forces_start, 1e-9)
        assert np.count_nonzero(np.abs(result.forces_start[:, 4]) < 1e-6) == 8
