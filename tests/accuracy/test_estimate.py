"""The discretisation error estimate, and the refinement that `accuracy` asks for."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fe_plugin as fe
from support.beams import ROOT, SKEW, beam, exact_hz, portal

coarse = pytest.mark.filterwarnings("ignore:The mesh is too coarse", "ignore:.*were asked for")
END = {"at": [4, 0, 0]}
DEEP = {"type": "timoshenko", "section": {"shape": "rectangle", "height": 0.8, "width": 0.5}}


def ratios(modes, exact):
    """Estimated over true error, where the true one is between 1e-6 and 5 % and the modes have kept their order."""
    exact = exact[: len(modes.frequency_hz) + 1]
    true = np.abs(modes.frequency_hz / exact[:-1] - 1)
    gaps = np.diff(exact) / exact[:-1]
    apart = np.minimum(gaps, np.r_[1, gaps[:-1]]) > np.maximum.accumulate(true)
    counted = (true > 1e-6) & (true < 0.05) & apart
    assert counted.any()
    return modes.error_estimate[counted] / true[counted]


@coarse
@pytest.mark.parametrize("elements", [1, 2, 3, 5, 10, 30, 100])
def test_estimate_on_a_cantilever(elements):
    modes = fe.modal(beam(elements, SKEW).supports(ROOT, fix="all"), modes=16)
    assert np.abs(np.log(ratios(modes, exact_hz("cantilever", 17)))).max() < np.log(1.5)


@coarse
@pytest.mark.parametrize("elements", [1, 2, 4, 12])
def test_estimate_on_a_frame(elements):
    converged = fe.modal(portal(600), modes=13).frequency_hz
    assert np.abs(np.log(ratios(fe.modal(portal(elements), modes=12), converged))).max() < np.log(2)


@coarse
@pytest.mark.parametrize("elements", [3, 6, 20])
@pytest.mark.parametrize(("member", "mass"), [(DEEP, "consistent"), (None, "lumped")])
def test_estimate_for_timoshenko_beams_and_lumped_mass(member, mass, elements):
    def modes(count, wanted):
        return fe.modal(beam(count, member=member, mass=mass, plane="xz").supports(ROOT, fix="all"), modes=wanted)

    assert np.abs(np.log(ratios(modes(elements, 5), modes(2000, 6).frequency_hz))).max() < np.log(2)


def test_a_coarse_mesh_warns_and_names_the_remedy():
    with pytest.warns(fe.ModelWarning, match=r"off by .* %.*`accuracy"):
        fe.modal(portal(1), modes=6)


@pytest.mark.parametrize("ends", ["cantilever", "free", "clamped"])
def test_accuracy_from_one_element(ends):
    model = beam(1)
    if ends != "free":
        model = model.supports(ROOT if ends == "cantilever" else [ROOT, END], fix="all")
    rigid = 6 * (ends == "free")
    modes = fe.modal(model, modes=10 + rigid, accuracy=1e-5)
    assert_allclose(modes.frequency_hz[rigid:], exact_hz(ends, 10), rtol=1e-5)
    assert modes.shapes.shape == (10 + rigid, 2, 6)
    assert modes.error_estimate.max() <= 1e-5


def test_accuracy_on_a_frame_comes_back_on_the_users_mesh():
    found, converged = fe.modal(portal(1), modes=8, accuracy=1e-5), fe.modal(portal(400), modes=8)
    assert_allclose(found.frequency_hz, converged.frequency_hz, rtol=1e-5)
    assert_allclose(
        np.abs(found.forces_start), np.abs(converged.forces_start[:, ::400]), atol=1e-4 * converged.forces_start.max()
    )
    assert_allclose(found.strain_energy.sum(axis=1), found.omega**2 / 2, rtol=1e-9)


def test_accuracy_with_max_frequency_counts_the_true_modes():
    exact = exact_hz("cantilever", 6)
    modes = fe.modal(beam(1).supports(ROOT, fix="all"), max_frequency=1.001 * exact[-1], accuracy=1e-5)
    assert_allclose(modes.frequency_hz, exact, rtol=1e-5)


def test_refinement_keeps_releases_and_loads():
    def response(elements, **options):
        model = beam(elements, member={"release_end": ["ry"]}, plane="xz").supports([ROOT, END], fix="all")
        model = model.loads("push", on="all", force=[0, 0, 100], position=0.3)
        model = model.probes("m", on="all", quantity="forces", position=0.6)
        return fe.harmonic(model, frequencies=[10, 40], modes=6, damping={"ratio": 0.02}, **options).probes["m"]

    assert_allclose(response(1, accuracy=1e-5), response(100), rtol=1e-4, atol=1e-6)


def test_accuracy_under_prestress():
    """A pinned beam at half its Euler load keeps 1 / √2 of its frequency."""
    model = beam(1, plane="xz").supports(ROOT, fix="pinned").supports(END, fix=["uz"])
    model = model.loads("push", on=END, force=[-0.5 * np.pi**2 * 2.1e6 / 16, 0, 0])
    modes = fe.modal(model, modes=1, prestress="push", accuracy=1e-5)
    assert_allclose(modes.omega, (np.pi / 4) ** 2 * np.sqrt(2.1e6 / 78.5 / 2), rtol=1e-5)


def test_subdivision_keeps_an_initial_velocity():
    def energy(model):
        drop = {"nodes": [{"on": "all", "velocity": [0, 0, -1]}]}
        return fe.transient(model, dt=1e-3, duration=1e-3, initial=drop).energy["initial"]

    assert_allclose(energy(beam(2, subdivide=8)), 314 / 2, rtol=1e-12)


@pytest.mark.parametrize(("steps_a_period", "warned"), [(5, True), (12, False)])
def test_a_step_too_coarse_for_the_structure_warns(steps_a_period, warned, recwarn):
    dt = 1 / exact_hz("cantilever", 1)[0] / steps_a_period
    fe.transient(beam(4).supports(ROOT, fix="all"), dt=dt, duration=50 * dt, initial={"mode": 1, "amplitude": 0.01})
    assert any("too coarse for the structure" in str(warning.message) for warning in recwarn) == warned
