"""What every element type must keep to, and how fast each converges."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fe_plugin as fe
from support.frames import DOFS, SECTION, STEEL, assert_close, beam, mesh, node, strict

pytestmark = strict()

ENDS = np.array([[0.3, -0.2, 0.5], [2.3, 0.8, 2.5]])
SPRINGS = dict(zip(DOFS, [1e6, 2e6, 3e6, 4e5, 5e5, 6e5], strict=True))
SOLID = {"section": SECTION, "material": STEEL, "added_mass": 12.0}
MASS = 3 * (7850 * SECTION["A"] + 12)
# The keys, the mass, and the number of ways to strain.
TYPES = {
    "truss": ({"type": "truss", **SOLID}, MASS, 1),
    "beam": ({"type": "beam", **SOLID}, MASS, 6),
    "rayleigh": ({"type": "beam", "rotary_inertia": True, **SOLID}, MASS, 6),
    "timoshenko": ({"type": "timoshenko", **SOLID}, MASS, 6),
    "axial spring": ({"type": "spring", "stiffness": 1e6, "damping": 1e3}, 0, 1),
    "spring": ({"type": "spring", "stiffness": SPRINGS, "damping": SPRINGS}, 0, 6),
    "link": (None, 0, 6),
}


def matrices(kind, mass, turn):
    keys, z = TYPES[kind][0], turn @ [0.2, 1, 0.3]
    model = fe.Model(mesh(ENDS @ turn.T, [[0, 1]] if keys else []), mass=mass)
    if keys is None:
        axes = {"x": turn @ [5, -1, 0], "z": z}
        model = model.links([node(0), node(1)], stiffness=SPRINGS, damping=SPRINGS, axes=axes)
    else:
        model = model.members("all", **keys, **({} if TYPES[kind][2] == 1 else {"z_axis": z}))
    system = fe.assemble(model)
    return [system.full(name).toarray() for name in "KMC"]


@pytest.mark.parametrize("mass", ["consistent", "lumped"])
@pytest.mark.parametrize("kind", TYPES)
def test_contract(kind, mass):
    turn = Rotation.from_rotvec([0.4, 1.3, -0.8]).as_matrix()
    K, M, C = plain = matrices(kind, mass, np.eye(3))
    for matrix, turned in zip(plain, matrices(kind, mass, turn), strict=True):
        assert_close(matrix.T, matrix, 1e-14)
        assert np.linalg.eigvalsh(matrix)[0] >= -1e-13 * matrix.max()
        assert_close(turned, np.kron(np.eye(4), turn) @ matrix @ np.kron(np.eye(4), turn.T), 1e-12)
    shifts = np.array([np.r_[axis, 0, 0, 0, axis, 0, 0, 0] for axis in np.eye(3)])
    turns = np.array([np.r_[np.cross(axis, ENDS[0]), axis, np.cross(axis, ENDS[1]), axis] for axis in np.eye(3)])
    for matrix in K, C:
        assert np.abs(np.r_[shifts, turns] @ matrix).max() <= 1e-13 * matrix.max()
    assert np.linalg.matrix_rank(K) == TYPES[kind][2]
    assert_close(shifts @ M @ shifts.T, TYPES[kind][1] * np.eye(3), 1e-13)
    moment = TYPES[kind][1] * np.cross(np.eye(3), ENDS.mean(axis=0))
    assert_close(turns @ M @ shifts.T, moment, 1e-13)


def order(errors):
    """The power of a step that is halved from each error to the next."""
    return np.log2(np.abs(errors[-2] / errors[-1]))


def span(split, **keys):
    return beam(split, **keys).supports(node(0), fix=["ux", "uz"]).supports(node(1), fix=["uz"])


WAVE, EI, GA = np.pi / 4, STEEL["E"] * SECTION["Iy"], STEEL["G"] * SECTION["Az"]
RHO_A, RHO_I = 7850 * SECTION["A"], 7850 * SECTION["Iy"]
TIMOSHENKO = [RHO_A * RHO_I / GA, -(RHO_A + WAVE**2 * (RHO_I + RHO_A * EI / GA)), EI * WAVE**4]


@pytest.mark.parametrize(
    ("keys", "mass", "square", "rate"),
    [
        ({}, "consistent", EI * WAVE**4 / RHO_A, 4),
        ({}, "lumped", EI * WAVE**4 / RHO_A, 4),
        ({"rotary_inertia": True}, "consistent", EI * WAVE**4 / (RHO_A + RHO_I * WAVE**2), 4),
        ({"type": "timoshenko"}, "consistent", np.roots(TIMOSHENKO).min(), 2),
        ({"type": "timoshenko"}, "lumped", np.roots(TIMOSHENKO).min(), 2),
    ],
)
def test_bending_frequencies_converge(keys, mass, square, rate):
    results = [fe.modal(span(n, model={"plane": "xz", "mass": mass}, **keys), 1) for n in (32, 64)]
    errors = [result.omega[0] / np.sqrt(square) - 1 for result in results]
    assert order(errors) == pytest.approx(rate, abs=0.1)
    if mass == "consistent":
        assert results[0].error_estimate[0] == pytest.approx(errors[0], rel=0.1)


@pytest.mark.parametrize("mass", ["consistent", "lumped"])
def test_axial_frequencies_converge(mass):
    rods = [beam(n, type="truss", model={"mass": mass}).supports(node(0), fix="all") for n in (8, 16)]
    exact = np.pi / 8 * np.sqrt(STEEL["E"] / 7850)
    assert order([fe.modal(rod, 1).omega[0] - exact for rod in rods]) == pytest.approx(2, abs=0.02)


def test_torsional_frequencies_converge():
    shafts = [beam(n).supports(node(0), fix="all").supports("all", fix="pinned") for n in (8, 16)]
    exact = np.pi / 8 * np.sqrt(STEEL["G"] * SECTION["J"] / (7850 * (SECTION["Iy"] + SECTION["Iz"])))
    assert order([fe.modal(shaft, 1).omega[0] - exact for shaft in shafts]) == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize(
    ("type", "exact", "rate"), [("beam", EI * WAVE**2, 4), ("timoshenko", 1 / (1 / (EI * WAVE**2) + 1 / GA), 2)]
)
def test_buckling_loads_converge(type, exact, rate):
    struts = [span(n, type=type, model={"plane": "xz"}).loads("p", node(1), force=[-1, 0, 0]) for n in (32, 64)]
    errors = [fe.buckling(strut, modes=1).load_factor[0] - exact for strut in struts]
    assert order(errors) == pytest.approx(rate, abs=0.1)


def test_moments_of_a_mode_converge_inside_elements():
    errors = []
    for split in 4, 8:
        moments = fe.modal(span(split, model={"plane": "xz"}), 1).stations([0.3])["My"][0, :, 0]
        exact = EI * WAVE**2 * np.sqrt(2 / (4 * RHO_A)) * np.sin(np.pi * (np.arange(split) + 0.3) / split)
        errors.append(np.abs(np.abs(moments) - exact).max())
    assert order(errors) == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize("split", [1, 3])
@pytest.mark.parametrize("type", ["beam", "timoshenko"])
def test_a_release_is_a_pin_in_dynamics_too(type, split):
    keys = {"type": type, "model": {"plane": "xz"}}
    released = beam(split, release_start=["ry"], release_end=["ry"], **keys).supports(node(0, 1), fix="all")
    pinned = beam(split, **keys).supports(node(0, 1), fix="pinned")
    np.testing.assert_allclose(fe.modal(released, 2).omega, fe.modal(pinned, 2).omega, rtol=1e-10)
