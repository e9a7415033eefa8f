"""Models of more than 2,000 DOFs, which take the sparse solvers, against SciPy and closed forms."""

from functools import cache

import numpy as np
import pytest
from scipy.sparse.linalg import eigsh, spsolve

import fe_plugin as fe
from support.frames import (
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

pytestmark = strict("30 pieces", "does not weigh")

DAMPING = {"rayleigh": {"alpha": 0.3, "beta": 1e-3}}
KINDS = ["consistent", "lumped", "floors", "stiff", "dashpots"]
kinds = pytest.mark.parametrize("kind", KINDS)


@cache
def building(kind):
    points, columns, girders = storeys(4, 3, 3)
    drawn = mesh(points, np.r_[columns, girders], 3)
    model = (
        fe.Model(drawn, mass="lumped" if kind == "lumped" else None)
        .members("all", type="beam", section=SECTION, material=LIGHT if kind == "floors" else STEEL)
        .supports({"z": 0}, fix="all")
        .loads("push", node(79), force=[3e3, 1e3, -2e4])
        .loads("weight", gravity=[0, 0, -9.81])
    )
    if kind == "floors":
        for z in 3, 6, 9, 12:
            model = model.constraints({"z": z}, type="diaphragm", center=[7, 5, z], mass=4e4, inertia=[0, 0, 1e6])
    if kind == "stiff":
        model = model.members(line(70, 100, 130), material=STEEL | {"E": 210e9 * 1e5})
    if kind == "dashpots":
        model = model.links([node(16), node(33)], damping={"ux": 2e4, "uy": 1e4})
    system = fe.assemble(model)
    assert system.K.shape[0] > (1000 if kind == "floors" else 2000)
    basis = system.T[: 6 * len(drawn.points)]
    return model, system, basis, basis.T @ system.load("push").ravel()


@kinds
def test_static_and_harmonic(kind):
    model, system, basis, force = building(kind)
    expected = basis @ spsolve(system.K.tocsc(), force)
    assert_close(fe.static(model, loads="push").displacement, expected.reshape(-1, 6)[:, :3], 1e-6)
    omega = 2 * np.pi * 1.5
    matrix = system.K * (1 + 1e-3j * omega) + system.M * (0.3j * omega - omega**2) + 1j * omega * system.C
    keys = {"loads": "push", "frequencies": [1.5], "damping": DAMPING}
    direct = fe.harmonic(model, **keys)
    assert_close(direct.displacement[0], (basis @ spsolve(matrix.tocsc(), force)).reshape(-1, 6)[:, :3], 1e-6)
    assert_same(fe.harmonic(model, modes=12, **keys), direct, 2e-2, ("displacement", *FORCES))


@kinds
def test_modes(kind):
    model, system, _, _ = building(kind)
    modes = fe.modal(model, 10)
    inverse = eigsh(system.M, 10, system.K.tocsc(), v0=np.ones(system.K.shape[0]), return_eigenvectors=False)
    np.testing.assert_allclose(modes.omega**-2, np.sort(inverse)[::-1], rtol=1e-6)
    assert modes.complete
    reduced = fe.reduction(model, method="craig_bampton", keep={"on": node(79)}, modes=9 if kind == "floors" else 30)
    np.testing.assert_allclose(reduced.frequency_hz[:2], modes.frequency_hz[:2], rtol=1e-3)
    assert fe.complex_modal(model, 2, damping=DAMPING).frequency_hz == pytest.approx(modes.frequency_hz[:2], rel=0.05)


@kinds
def test_transient(kind):
    model = building(kind)[0].loads("quake", ground=[1, 0.4, 0], history={"shape": "half_sine", "duration": 0.5})
    keys = {"loads": "quake", "dt": 0.004, "duration": 0.6, "damping": DAMPING, "frames": 4}
    direct, modal = fe.transient(model, **keys), fe.transient(model, method="modal", modes=12, **keys)
    assert_same(modal, direct, 1e-2, ("displacement", *FORCES))


@pytest.mark.parametrize("kind", ["consistent", "stiff"])
def test_buckling_is_where_the_first_frequency_vanishes(kind):
    model = building(kind)[0]
    factor = fe.buckling(model, loads="weight", modes=1).load_factor[0]
    assert fe.modal(model, 1, prestress={"weight": 0.99999 * factor}).omega[0] < 0.02 * fe.modal(model, 1).omega[0]


@pytest.mark.parametrize("split", [400, 3000])
def test_a_finely_meshed_round_beam_keeps_its_digits_and_its_pairs(split):
    section = {"A": 1e-3, "I": 1e-7, "J": 2e-7}
    free = beam(split, section=section)
    scale = np.sqrt(210e9 * 1e-7 / 7.85) / 16
    modes = fe.modal(free, 10)
    assert modes.rigid_body_modes == 6
    np.testing.assert_allclose(modes.omega[6:], scale * np.repeat([4.730040745, 7.853204624], 2) ** 2, rtol=1e-7)
    held = free.supports(node(0), fix="all").loads("tip", node(1), force=[0, 0, 10])
    np.testing.assert_allclose(fe.modal(held, 2).omega, scale * 1.875104069**2, rtol=1e-7)
    static = fe.static(held)
    assert static.displacement[1, 2] == pytest.approx(10 * 64 / (3 * 210e9 * 1e-7), rel=1e-7)
    np.testing.assert_allclose(static.Vz, 10, rtol=1e-7)


def test_many_equal_cantilevers_lose_no_repeated_mode():
    count = 30
    points = [[x, 0, z] for z in (0, 4) for x in range(count)]
    model = fe.Model(mesh(points, [[k, k + count] for k in range(count)], 12))
    model = model.members("all", type="beam", section=SECTION, material=STEEL).supports({"z": 0}, fix="all")
    modes = fe.modal(model, count + 1)
    inertia = np.r_[np.full(count, SECTION["Iz"]), SECTION["Iy"]]
    np.testing.assert_allclose(modes.omega, 1.875104069**2 / 16 * np.sqrt(210e9 * inertia / 47.1), rtol=1e-6)
    assert modes.complete
