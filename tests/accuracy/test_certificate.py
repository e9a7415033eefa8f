import numpy as np
import pytest
from numpy.testing import assert_allclose

import fe_plugin as fe
from fe_plugin.core import modes as search
from support.beams import MEMBER, ROOT, SKEW, beam, exact_hz, line_mesh

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*pieces")


def poles(count, elements=20):
    """Equal cantilevers that share nothing, so each frequency comes `count` times."""
    points = [[k, 0, z] for k in range(count) for z in np.linspace(0, 4, elements + 1)]
    first = np.arange(len(points)).reshape(count, -1)[:, :-1].ravel()
    return fe.Model(line_mesh(points, np.c_[first, first + 1])).members("all", **MEMBER).supports({"z": 0}, fix="all")


def test_dozens_of_equal_frequencies_are_all_found():
    modes = fe.modal(poles(40), modes=82)
    assert_allclose(modes.frequency_hz, np.repeat(exact_hz("cantilever", 3), 40)[:82], rtol=1e-5)
    assert modes.complete
    assert modes.repeats_of_last == 38
    assert modes.residual.max() < 1e-8
    assert np.linalg.matrix_rank(modes.shapes.reshape(82, -1)) == 82


def test_a_cluster_is_never_cut_in_superposition():
    spectrum = {"spectrum": {"frequency": [1, 100], "acceleration": [2, 2]}, "directions": {"x": 1}}
    options = spectrum | {"missing_mass": False, "damping": {"ratio": 0.05}}
    with pytest.warns(fe.ModelWarning, match="of the mass"):
        one, many = (fe.spectrum(poles(count), modes=1, **options).base_shear["x"] for count in (1, 12))
    assert_allclose(many, 12 * one, rtol=1e-8)


def test_sturm_count_catches_a_dropped_mode(monkeypatch):
    honest, calls = search.largest_eigenpairs, []

    def careless(operator, weight, start, count, *options):
        calls.append(count)
        values, vectors = honest(operator, weight, start, count + (len(calls) == 1), *options)
        return (np.delete(values, 1), np.delete(vectors, 1, axis=0)) if len(calls) == 1 else (values, vectors)

    monkeypatch.setattr(search, "largest_eigenpairs", careless)
    modes = fe.modal(beam(80).supports(ROOT, fix="all"), modes=4)
    assert calls == [4, 1]
    assert modes.complete
    assert_allclose(modes.frequency_hz, exact_hz("cantilever", 4), rtol=1e-6)


def test_a_mode_that_stays_lost_is_reported(monkeypatch):
    honest = search.largest_eigenpairs

    def blind(operator, weight, start, count, *options):
        values, vectors = honest(operator, weight, start, count + 1, *options)
        return values[1:], vectors[1:]

    monkeypatch.setattr(search, "largest_eigenpairs", blind)
    with pytest.warns(fe.ModelWarning) as caught:
        assert not fe.modal(beam(80).supports(ROOT, fix="all"), modes=4).complete
    assert any("Sturm" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("count", [1, 4, 7])
@pytest.mark.parametrize("side", [-1, 1])
def test_max_frequency_gives_exactly_the_modes_below(count, side):
    exact = exact_hz("cantilever", count + 1)
    modes = fe.modal(beam(150).supports(ROOT, fix="all"), max_frequency=exact[count] * (1 + side * 2e-5))
    assert_allclose(modes.frequency_hz, exact[: count + (side > 0)], rtol=1e-5)


def test_no_mode_below_max_frequency_names_the_first():
    with pytest.raises(fe.InputError, match=r"first is at 5\.72"):
        fe.modal(beam(10).supports(ROOT, fix="all"), max_frequency=1)


def test_a_half_held_body_has_rigid_modes_and_a_warning():
    with pytest.warns(fe.ModelWarning, match="3 rigid-body"):
        modes = fe.modal(beam(10).supports(ROOT, fix="pinned"), modes=4)
    assert modes.rigid_body_modes == 3
    assert (modes.frequency_hz[:3] == 0).all()
    assert modes.frequency_hz[3] > 20


@pytest.mark.parametrize("direction", [(1, 0, 0), SKEW])
def test_the_twist_of_a_free_lumped_beam_is_no_mode(direction):
    """It moves no mass. Lumping on 200 elements costs about 1e-4."""
    model = beam(200, direction, mass="lumped")
    with pytest.warns(fe.ModelWarning, match="1 rigid motion without mass"):
        modes = fe.modal(model, modes=7)
    assert modes.rigid_body_modes == 5
    assert modes.complete
    assert_allclose(modes.frequency_hz[5:], exact_hz("free", 2), rtol=2e-4)

    pushed = model.loads("push", on={"at": 2 * np.array(direction)}, force=[0, 314, 0])
    with pytest.warns(fe.ModelWarning, match="without mass"):
        run = fe.transient(pushed, dt=0.01, duration=1, frames=2, damping={"rayleigh": {"beta": 1e-3}})
    assert_allclose(run.displacement[-1, :, 1], 0.5, rtol=1e-3)
    with pytest.raises(fe.MechanismError, match="drives a mechanism"):
        fe.transient(model.loads("turn", on=ROOT, moment=direction), dt=0.01, duration=1)
