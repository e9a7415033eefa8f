"""Meshes so fine, and elements so stiff, that a summed stiffness matrix has no digits left."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fe_plugin as fe
from support.beams import IY, LENGTH, MEMBER, ROOT, SKEW, E, beam, exact_hz, line_mesh, portal

pytestmark = pytest.mark.filterwarnings("error")
TIP = {"at": LENGTH * SKEW}
UPWARD = np.cross(SKEW, np.cross([0, 0, 1], SKEW)) / np.hypot(*SKEW[:2])  # the skew beam's local z
CORNER = {"at": [0, 0, 3]}


def test_skew_cantilever_of_100000_elements():
    model = beam(100_000, SKEW).supports(ROOT, fix="all").loads("tip", on=TIP, force=1000 * UPWARD)
    modes = fe.modal(model, modes=3)
    assert_allclose(modes.frequency_hz, exact_hz("cantilever", 3), rtol=1e-8)
    assert modes.complete
    static = fe.static(model)
    assert_allclose(static.Vz, 1000, rtol=1e-6)
    assert_allclose(static.displacement[-1] @ UPWARD, 1000 * LENGTH**3 / (3 * E * IY), rtol=1e-8)
    assert static.equilibrium_error < 1e-9


def test_free_beam_of_100000_elements():
    modes = fe.modal(beam(100_000, SKEW), modes=8)
    assert modes.rigid_body_modes == 6
    assert_allclose(modes.frequency_hz, np.r_[np.zeros(6), exact_hz("free", 2)], rtol=1e-8)
    assert modes.complete


@pytest.mark.parametrize("elements", [100, 200, 400, 1000, 3000])
def test_no_gap_between_the_two_forms(elements):
    model = beam(elements, SKEW).supports(ROOT, fix="all").loads("tip", on=TIP, force=1000 * UPWARD)
    assert_allclose(fe.modal(model, modes=2).frequency_hz, exact_hz("cantilever", 2), rtol=1e-9)
    assert_allclose(fe.static(model).Vz, 1000, rtol=1e-6)


@pytest.mark.parametrize("hinged", [False, True])
def test_fine_pinned_beam(hinged):
    """By pins, or by releases at clamped supports."""
    model = beam(10_000, SKEW, {"release_start": ["ry", "rz"], "release_end": ["ry", "rz"]} if hinged else None)
    held = "all" if hinged else ["ux", "uy", "uz", "rx"]
    model = model.supports([ROOT, TIP], fix=held, axes={"x": SKEW, "z": UPWARD})
    modes = fe.modal(model, modes=1)
    assert_allclose(modes.omega, (np.pi / LENGTH) ** 2 * np.sqrt(E * IY / 78.5), rtol=1e-9)
    assert modes.complete
    pushed = model.loads("push", on="all", line=[0, 0, -1000], local=True)
    assert_allclose(np.abs(fe.static(pushed).forces_start[:, 4]).max(), 2000, rtol=1e-8)


def test_fine_column_buckles_at_euler_load():
    model = beam(5000, SKEW).supports(ROOT, fix="all").loads("push", on=TIP, force=-SKEW)
    result = fe.buckling(model, modes=1)
    assert_allclose(result.load_factor, np.pi**2 * E * IY / (2 * LENGTH) ** 2, rtol=1e-7)
    assert result.complete


def _loaded_portal(elements):
    model = portal(elements).loads(
        "push", on=CORNER, force=[1e3, 500, 0], history={"shape": "half_sine", "duration": 0.1}
    )
    model = model.loads("quake", ground=[1, 0, 0], on=ROOT, history={"shape": "sine", "frequency": 4})
    model = model.probes("u", on=CORNER).probes("r", on=ROOT, quantity="reaction_force")
    return model.probes("f", on={"z": 3}, quantity="forces", position=0.25)


@pytest.fixture(scope="module")
def portals():
    """40 elements a member have converged to 1e-7, and are solved the plain way."""
    return _loaded_portal(4000), _loaded_portal(40)


DAMPING = {"rayleigh": {"alpha": 0.5, "beta": 1e-4}}


@pytest.mark.parametrize(
    "analysis",
    [
        lambda model: fe.static(model, loads="push"),
        lambda model: fe.modal(model, modes=3),
        lambda model: fe.harmonic(model, loads="push", frequencies=[3, 12], damping=DAMPING),
        lambda model: fe.harmonic(model, loads="quake", frequencies=[3, 12], damping=DAMPING, modes=3),
        lambda model: fe.transient(model, loads="push", dt=0.005, duration=0.15, damping=DAMPING),
        lambda model: fe.transient(
            model, loads="quake", dt=0.005, duration=0.1, method="generalized_alpha", damping=DAMPING
        ),
    ],
)
def test_fine_portal_matches_converged_values(portals, analysis):
    fine, converged = map(analysis, portals)
    for name, values in converged.probes.items():
        values, found = (np.abs(x[:3]) if hasattr(fine, "shapes") else x for x in (values, fine.probes[name]))
        assert_allclose(found, values, atol=1e-5 * np.abs(values).max())
    assert_allclose(getattr(fine, "frequency_hz", 0), getattr(converged, "frequency_hz", 0), rtol=1e-6)


def test_fine_portal_reduces_to_the_same_matrices(portals):
    fine, converged = (fe.reduction(model, keep={"on": CORNER}, method="craig_bampton", modes=1) for model in portals)
    assert_allclose(fine.K, converged.K, atol=1e-9 * converged.K.max())
    assert_allclose(fine.frequency_hz, converged.frequency_hz, rtol=1e-6)


@pytest.mark.parametrize("elements", [20, 400])
def test_very_short_element_among_ordinary_ones(elements):
    along = np.sort(np.r_[np.linspace(0, 1, elements + 1), 0.5 + 3e-6])
    model = beam(along, SKEW).supports(ROOT, fix="all").loads("tip", on=TIP, force=1000 * UPWARD)
    assert_allclose(fe.static(model).Vz, 1000, rtol=1e-7)
    assert_allclose(fe.modal(model, modes=1).frequency_hz, exact_hz("cantilever", 1), rtol=1e-7)


def test_very_stiff_arm_acts_as_a_rigid_one():
    stiff = MEMBER | {"material": {"E": 1e12 * E, "density": 0}}
    model = beam(4).members({"box": [[3, 0, 0], [4, 0, 0]]}, **stiff).supports(ROOT, fix="all")
    result = fe.static(model.loads("tip", on={"at": [4, 0, 0]}, force=[0, 0, 1000]))
    assert_allclose(result.displacement[-1, 2], 1000 * (4**3 - 1) / (3 * E * IY), rtol=1e-9)
    assert_allclose(result.Vz, 1000, rtol=1e-9)


def test_soft_suspension_is_not_a_rigid_body_mode():
    springs = dict.fromkeys(["ux", "uy", "uz", "rx"], 1e-6)
    modes = fe.modal(beam(60).supports([ROOT, {"at": [4, 0, 0]}], stiffness=springs), modes=8)
    assert modes.rigid_body_modes == 0
    assert_allclose(modes.omega[:3], np.sqrt(2e-6 / 314), rtol=1e-8)
    assert_allclose(modes.frequency_hz[6:], exact_hz("free", 2), rtol=1e-6)
    assert modes.complete


def test_mechanism_in_a_fine_mesh_is_named():
    points = np.linspace(0, 4, 2001)[:, None] * SKEW
    model = fe.Model(line_mesh(points)).members("all", **MEMBER).supports(ROOT, fix="all")
    model = model.members({"box": [2 * SKEW, 4 * SKEW]}, release_start=["ry"])
    with pytest.raises(fe.MechanismError, match="1 way") as caught:
        fe.modal(model)
    assert_allclose(caught.value.motions[0, :1000], 0, atol=1e-9)


@pytest.mark.parametrize("bays", [3000, 6000])
def test_very_long_truss_girder(bays):
    """It is statically determinate: the chords carry the moment of a tip load, and the diagonals its shear."""
    points = [[x, 0, z] for x in range(bays + 1) for z in (0, 1)]
    k = 2 * np.arange(bays)
    lines = np.r_[np.c_[k + 1, k + 3], np.c_[k, k + 3], np.c_[k, k + 2], np.c_[k + 2, k + 3]]
    model = fe.Model(line_mesh(points, lines), plane="xz").members("all", **MEMBER | {"type": "truss"})
    model = model.supports({"x": 0}, fix="pinned").loads("tip", on={"at": [bays, 0, 0]}, force=[0, 0, -1])
    forces = fe.static(model).N
    assert_allclose(forces[:bays], np.arange(bays, 0, -1), rtol=1e-8)
    assert_allclose(forces[bays : 2 * bays], -np.sqrt(2), rtol=1e-8)


def test_a_heap_of_loose_pieces_is_refused():
    points = [[x, y, 0] for y in range(70) for x in (0, 1)]
    model = fe.Model(line_mesh(points, np.arange(140).reshape(-1, 2))).members("all", **MEMBER)
    with (
        pytest.warns(fe.ModelWarning, match="70 pieces"),
        pytest.raises(fe.MechanismError, match=r"loose pieces.*merge"),
    ):
        fe.modal(model)


@pytest.mark.parametrize("elements", [2, 300, 3000])
def test_a_phase_holds_at_zero_frequency(elements):
    model = beam(elements, SKEW).supports(ROOT, fix="all").loads("tip", on=TIP, force=1000 * UPWARD, phase=90)
    tip = fe.harmonic(model, frequencies=[0]).displacement[0, -1] @ UPWARD
    assert_allclose(tip, 1000j * LENGTH**3 / (3 * E * IY), rtol=1e-8)
