"""Legitimate models that are hard on a solver, through every analysis, against dense algebra on their matrices."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pytest
import scipy.linalg

import fe_plugin as fe
from support.frames import (
    DOFS,
    FORCES,
    LIGHT,
    SECTION,
    STEEL,
    assert_close,
    assert_same,
    beam,
    line,
    mesh,
    node,
    storeys,
    strict,
)

pytestmark = strict("supports leave 1 rigid", "lateral-torsional")


def driven(model, at, force, ground=None):
    model = model.loads("push", node(at), force=force)
    return model if ground is None else model.loads("shake", ground=ground)


def portal(across, upwards, material=STEEL, **settings):
    across, up = np.eye(3)[[across, upwards]]
    model = (
        fe.Model(mesh([0 * up, 3 * up, 3 * up + 5 * across, 5 * across], [[0, 1], [1, 2], [2, 3]], 2), **settings)
        .members("all", type="beam", section=SECTION, material=material)
        .supports(node(0), fix="all")
        .supports(node(3), fix="pinned")
        .masses(node(1, 2), mass=300)
    )
    return driven(model, 1, 1e3 * across - 5e3 * up, across)


def truss(split=1, dtype=float, material=STEEL, **settings):
    points = np.array([[0, 0, 0], [4.1, 0, 0], [8.3, 0, 0], [2.2, 0, 2.7], [6.1, 0, 2.9]])
    points += [30.3, 0, 10.1]
    lines = [[0, 1], [1, 2], [0, 3], [3, 1], [1, 4], [4, 2], [3, 4]]
    return (
        fe.Model(mesh(points, lines, split, dtype), **settings)
        .members("all", type="truss", section={"A": 1e-3}, material=material)
        .supports(node(0), fix="pinned")
        .supports(node(2), fix=["uy", "uz"])
    )


def pushed_truss(*arguments, **keys):
    return driven(truss(*arguments, **keys), 3, [1e3, 0, -5e3], [1, 0, 0])


def tripod():
    points = [[0, 0, 0], [3, 0, 0], [1, 3, 0], [1.2, 1.1, 2.5]]
    model = fe.Model(mesh(points, [[0, 3], [1, 3], [2, 3]], 3, np.float32))
    model = model.members("all", type="truss", section={"A": 1e-3}, material=STEEL).supports({"z": 0}, fix="pinned")
    return driven(model, 3, [1e3, 500, -5e3], [1, 1, 0])


def braced_floor():
    points, columns, girders = storeys(1)
    model = (
        fe.Model(mesh(points, np.r_[columns, girders, [[4, 7], [0, 5]]], 2))
        .members(line(*range(8)), type="beam", section=SECTION, material=LIGHT)
        .members(line(8, 9), type="truss", section={"A": 1e-3}, material=STEEL)
        .constraints({"z": 3}, type="diaphragm", center=[2, 1, 3], mass=5e3, inertia=[0, 0, 2e4])
        .supports({"z": 0}, fix="all")
    )
    return driven(model, 7, [1e3, 500, -5e3], [0, 1, 0])


def hinges():
    model = (
        fe.Model(mesh([[0, 0, 0], [3, 0, 0], [1, 3, 0], [1.2, 1.1, 2.5]], [[0, 3], [1, 3], [2, 3]], 3))
        .members("all", type="beam", section=SECTION, material=STEEL, release_end=["rx", "ry", "rz"])
        .supports({"z": 0}, fix="all")
        .masses(node(3), mass=5e4)
    )
    return driven(model, 3, [1e3, 500, -5e3], [1, 1, 0])


def skew_hinge():
    model = (
        fe.Model(mesh([[0, 0, 0], [2, 1.5, 1], [4, 3, 2]], [[0, 1], [1, 2]], 3))
        .members(line(0), type="beam", section=SECTION, material=STEEL, release_end=["ry", "rz"])
        .members(line(1), type="beam", section=SECTION, material=STEEL, release_start=["ry", "rz"])
        .supports(node(0, 2), fix="all")
    )
    return driven(model, 1, [1e3, 500, -5e3], [0, 0, 1])


def lever():
    model = (
        fe.Model(mesh([[0, 0, 0], [1, 0, 0], [2, 0, 0], [2, 0, 3]], [[0, 1], [1, 2], [2, 3]]), plane="xz")
        .members(line(0, 1), type="rigid")
        .members(line(2), type="beam", section=SECTION, material=STEEL)
        .supports(node(1), fix="pinned")
        .supports(node(0), stiffness={"uz": 1e6})
        .masses(node(0), mass=50, offset=[0, 0, 0.4])
    )
    return driven(model, 3, [1e3, 0, -5e3], [1, 0, 0])


def oscillator():
    model = fe.Model(mesh([[0, 0, 0], [1, 0, 0]], [[0, 1]])).members("all", type="spring", stiffness=4e4)
    return driven(model.supports(node(0), fix="all").masses(node(1), mass=10), 1, [100, 0, 0], [1, 0, 0])


def one_node():
    model = fe.Model(mesh([[1, 2, 3]], [])).supports("all", stiffness=dict.fromkeys(DOFS, 1e5))
    return driven(model.masses("all", mass=10, offset=[0.2, 0.1, 0.5]), 0, [100, 50, 20], [1, 0, 0])


def links():
    model = fe.Model(mesh(np.zeros((4, 3)), [])).supports(node(0), fix="all").masses(node(1), mass=10)
    model = model.masses(node(3), mass=10)
    for k in range(3):
        model = model.links([node(k), node(k + 1)], stiffness={"uz": 1e4 * (k + 1)})
    return driven(model, 2, [0, 0, 100], [0, 0, 1])


def free_pair():
    model = fe.Model(mesh([[0, 0, 0], [1, 0, 0]], [[0, 1]])).members("all", type="spring", stiffness=4e4)
    return driven(model.masses(node(0), mass=10).masses(node(1), mass=30), 1, [100, 0, 0])


def cantilever(**keys):
    model = beam(3, **keys).supports(node(0), fix="all").masses(node(1), mass=100, offset=[0.1, 0.3, 0.2])
    return driven(model, 1, [-5e3, 300, 500], [0, 1, 1])


MODELS = {
    "plane xy": lambda: portal(0, 1, plane="xy"),
    "plane xz": lambda: portal(0, 2, plane="xz"),
    "plane yz": lambda: portal(1, 2, plane="yz"),
    "up y": lambda: portal(2, 1, up="y"),
    "lumped": lambda: portal(0, 2, mass="lumped"),
    "massless": lambda: portal(0, 2, LIGHT),
    "offset mass": lambda: cantilever(material=LIGHT),
    "lumped timoshenko": lambda: cantilever(type="timoshenko", model={"mass": "lumped"}),
    "flat truss": pushed_truss,
    "split truss": lambda: pushed_truss(3),
    "split float32 truss": lambda: pushed_truss(4, np.float32, plane="xz", mass="lumped"),
    "split truss held sideways": lambda: pushed_truss(3).supports("all", fix=["uy"]),
    "tripod": tripod,
    "braced floor": braced_floor,
    "hinges at a node": hinges,
    "skew hinge": skew_hinge,
    "lever": lever,
    "one dof": oscillator,
    "one node": one_node,
    "links": links,
    "free pair": free_pair,
    "free beam": lambda: driven(beam(4), 1, [100, 50, 20]),
    "free lumped beam": lambda: driven(beam(4, model={"plane": "xz", "mass": "lumped"}), 1, [100, 0, 20]),
    "pendulum": lambda: driven(beam(4, model={"plane": "xy"}).supports(node(0), fix="pinned"), 1, [100, 50, 0]),
}
FREE = {"free pair": 1, "free beam": 6, "free lumped beam": 3, "pendulum": 1}

models = pytest.mark.parametrize("name", MODELS)
supported = pytest.mark.parametrize("name", [name for name in MODELS if name not in FREE])


@dataclass
class Dense:
    """A model with the loads "push" and "shake", and its matrices. "push" is on nodes."""

    model: fe.Model

    def __post_init__(self):
        self.system = fe.assemble(self.model)
        self.K, self.C, self.M = (matrix.toarray() for matrix in (self.system.K, self.system.C, self.system.M))
        self.basis = self.system.T[: 6 * len(self.system.points)].toarray()
        self.force = self.basis.T @ self.system.load("push").ravel()

    @cached_property
    def squares(self):
        """Every finite ω²."""
        inverse = scipy.linalg.eigvalsh(self.M, self.K + 1e3 * self.M)[::-1]
        return 1 / inverse[inverse > 1e-11 * inverse[0]] - 1e3

    @property
    def omega(self):
        return np.sqrt(self.squares[self.squares > 1e-3][0])

    @property
    def hz(self):
        return self.omega / (2 * np.pi)

    @property
    def damping(self):
        return {"rayleigh": {"alpha": 0.05 * self.omega, "beta": 0.02 / self.omega}}

    def shown(self, unknowns):
        return (self.basis @ unknowns).reshape(-1, 6)[:, :3]

    def steady(self, omega):
        viscous = self.C + 0.05 * self.omega * self.M + 0.02 / self.omega * self.K
        return self.shown(np.linalg.solve(self.K + 1j * omega * viscous - omega**2 * self.M, self.force))


@cache
def dense(name):
    return Dense(MODELS[name]())


def assert_finite(result):
    for name in "displacement", "rotation", *FORCES:
        assert np.isfinite(result[name]).all(), name
    assert result.summary["type"] == result.type


@supported
def test_static(name):
    case = dense(name)
    result = fe.static(case.model, loads="push")
    assert_close(result.displacement, case.shown(np.linalg.solve(case.K, case.force)), 1e-8)
    assert_close(result.reaction_force.sum(axis=0), -case.system.load("push")[:, :3].sum(axis=0), 1e-8)
    assert_finite(result)


@models
def test_modal(name):
    case = dense(name)
    count = min(9, len(case.squares))
    result = fe.modal(case.model, count)
    np.testing.assert_allclose(result.omega**2, case.squares[:count], rtol=1e-7, atol=1e-5)
    assert result.complete
    assert result.rigid_body_modes == FREE.get(name, 0)
    assert_finite(result)


@models
@pytest.mark.parametrize("method", ["direct", "modal"])
def test_harmonic(name, method):
    case = dense(name)
    sweep = {"start": 0.3 * case.hz, "stop": 1.4 * case.hz, "points": 3}
    modes = len(case.squares) if method == "modal" else None
    result = fe.harmonic(case.model, loads="push", frequencies=sweep, modes=modes, damping=case.damping)
    assert_close(result.displacement, [case.steady(2 * np.pi * hz) for hz in result.frequency_hz], 1e-7)
    assert_finite(result)


@pytest.mark.parametrize(
    ("name", "load"), [(n, "push") for n in MODELS] + [(n, "shake") for n in MODELS if n not in FREE]
)
def test_transient(name, load):
    case = dense(name)
    keys = {"loads": load, "dt": 0.004 / case.hz, "duration": 1 / case.hz, "damping": case.damping, "frames": 3}
    exact = fe.transient(case.model, method="modal", modes=len(case.squares), **keys)
    for method in "newmark", "generalized_alpha":
        result = fe.transient(case.model, method=method, **keys)
        assert_same(result, exact, 2e-2, ["displacement"])
        assert_close(*(np.concatenate([run[k].ravel() for k in FORCES]) for run in (result, exact)), 3e-2, "forces")
        assert np.isfinite(result.envelope["acceleration_max"]).all()
    assert_finite(exact)


@models
def test_central_difference(name):
    case = dense(name)
    dt = 0.5 / np.sqrt(case.squares[-1])
    keys = {"loads": "push", "dt": dt, "duration": 40 * dt, "frames": 2}
    result = fe.transient(case.model, method="central_difference", **keys)
    # The recurrence has a closed form: each mode swings at the rate 2 asin(ω dt / 2) / dt.
    inverse, shapes = scipy.linalg.eigh(case.M, case.K + 1e3 * case.M)
    squares = 1 / inverse[-len(case.squares) :] - 1e3
    half = np.arcsin(np.sqrt(np.maximum(squares, 1e-9)) * dt / 2)
    swing = 2 * np.sin(40 * half) ** 2 / np.maximum(squares, 1e-9) * (squares + 1e3)
    gains = np.r_[np.ones(len(inverse) - len(swing)), swing]
    assert_close(result.displacement[-1], case.shown(shapes * gains @ shapes.T @ case.force), 1e-6)
    with pytest.raises(fe.InputError, match="unstable"):
        fe.transient(case.model, method="central_difference", loads="push", dt=4.01 * dt, duration=40 * dt)


@models
def test_random(name):
    case = dense(name)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    table, modes = [[0.3 * case.hz, 2], [0.7 * case.hz, 2]], len(case.squares)
    result = fe.random(case.model, loads="push", psd=table, modes=modes, damping=case.damping)
    squares = np.abs([case.steady(case.omega * (0.5 + 0.2 * x)) for x in nodes]) ** 2
    assert_close(result.displacement, np.sqrt(np.tensordot(0.4 * case.hz * weights, squares, 1)), 1e-6)
    assert_finite(result)


@supported
def test_spectrum_of_all_modes_gives_the_mass_as_base_shear(name):
    case = dense(name)
    modes = fe.modal(case.model, len(case.squares))
    axis = max("xyz", key=lambda axis: modes.effective_mass[axis].sum())
    table = {"frequency": [1e-3, 1e7], "acceleration": [2, 2]}
    result = fe.spectrum(case.model, spectrum=table, modes=len(case.squares), directions={axis: 1}, combine="abs")
    held = modes.total_mass[axis] - modes.effective_mass[axis].sum()
    assert result.base_shear[axis] == pytest.approx(2 * (modes.effective_mass[axis].sum() + abs(held)), rel=1e-7)
    assert_finite(result)


@models
def test_complex_modal(name):
    case = dense(name)
    result = fe.complex_modal(case.model, 1 + FREE.get(name, 0), damping=case.damping)
    assert result.frequency_hz[0] == pytest.approx(case.hz, rel=1e-6)
    assert result.damping_ratio[0] == pytest.approx(0.035, rel=1e-6)
    assert_finite(result)


@models
def test_reduction_that_keeps_every_mass_is_exact(name):
    case = dense(name)
    result = fe.reduction(case.model, keep={"on": "all"})
    rigid = FREE.get(name, 0)
    assert result.frequency_hz[rigid] == pytest.approx(case.hz, rel=1e-2 if "hinge" in name else 1e-7)
    assert_finite(result)


@supported
def test_a_prestress_lowers_the_first_frequency_to_nothing_at_buckling(name):
    model = dense(name).model
    try:
        factor = fe.buckling(model, loads="push", modes=1).load_factor[0]
    except fe.InputError as error:
        assert "buckles" in str(error)
        assert fe.modal(model, 1, prestress="push").frequency_hz[0] >= dense(name).hz * (1 - 1e-9)
        return
    assert fe.modal(model, 1, prestress={"push": factor * (1 - 1e-6)}).frequency_hz[0] < 0.05 * dense(name).hz
    with pytest.raises(fe.InputError, match="buckl"):
        fe.modal(model, 1, prestress={"push": factor * 1.001})
