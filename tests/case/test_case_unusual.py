"""Values at the edge of what the keys allow."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fe_plugin as fe
from support.models import at, beam, oscillator

DAMPING = {"ratio": 0.05}


def test_newmark_with_beta_zero_follows_the_central_difference_recurrence():
    model, dt = oscillator().loads("push", at(1), force=[1, 0, 0]).probes("tip", at(1)), 0.05
    run = fe.transient(model, dt=dt, duration=2, beta=0, damping={"ratio": 0, "loss_factor": 0})
    turn = 2 * np.arcsin(np.pi * dt)
    assert_allclose(run.probes["tip"][:, 0] * (2 * np.pi) ** 2, 1 - np.cos(turn * np.arange(41)), atol=1e-12)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("jump", "expected"), [(0.999, 5), (1.001, 2)])
def test_a_spectrum_jumps_at_a_period_given_twice(jump, expected, order):
    table = {"period": [0, jump, jump, 3][::order], "acceleration": [2, 2, 5, 5][::order]}
    peak = fe.spectrum(oscillator(), modes=1, spectrum=table, directions={"x": 1}, damping=DAMPING)
    assert_allclose(peak.displacement[1, 0], expected / (2 * np.pi) ** 2)


def test_a_psd_jumps_at_a_frequency_given_twice():
    model = oscillator().loads("push", at(1), force=[1, 0, 0])
    rms = fe.random(model, modes=1, psd=[[0.5, 1], [2, 1], [2, 4], [3, 4]], damping=DAMPING)
    assert_allclose(rms.input_rms**2, 1.5 * 1 + 1 * 4, rtol=1e-7)


@pytest.mark.parametrize("places", [[1, 1, 2], [1, 2, 2], [1, 2, 2, 2, 3], [1, 3, 2]])
def test_a_jump_lies_inside_the_table(places):
    with pytest.raises(fe.InputError, match="must rise"):
        fe.random(oscillator(), modes=1, psd=[[hz, 1] for hz in places], damping=DAMPING)


def test_zero_turns_merging_and_stations_off_and_a_part_names_its_field(tmp_path):
    modes = fe.modal(beam(2, merge=0).supports(at(0), fix="all"), modes=1)
    path = fe.write(modes, tmp_path / "modes.pvd", stations=0, fields=["rotation_real"])
    arrays = fe.to_pyvista(path).point_data
    assert "rotation" in arrays
    assert "reaction_force" not in arrays
    assert not (tmp_path / "modes_members.pvd").exists()
