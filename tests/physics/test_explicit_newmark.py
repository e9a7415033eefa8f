import numpy as np
import pytest
from numpy.testing import assert_allclose

import fe_plugin as fe
from support.beams import ROOT, line_mesh


@pytest.mark.parametrize("gamma", [0.5, 0.7])
def test_beta_zero_follows_its_recurrence(gamma):
    """An oscillator with m = 1, k = 40 and c = 0.3 under a unit step."""
    tip, dt = {"at": [1, 0, 0]}, 0.02
    model = fe.Model(line_mesh([[0, 0, 0], [1, 0, 0]])).members("all", type="spring", stiffness=40, damping=0.3)
    model = model.supports(ROOT, fix="all").masses(tip, mass=[1, 0, 0]).loads("step", on=tip, force=[1, 0, 0])
    run = fe.transient(model, dt=dt, duration=50 * dt, beta=0, gamma=gamma)
    x, v, a = np.zeros(51), 0.0, 1.0
    for k in range(1, 51):
        x[k], v = x[k - 1] + dt * v + dt**2 / 2 * a, v + (1 - gamma) * dt * a
        a = (1 - 40 * x[k] - 0.3 * v) / (1 + 0.3 * gamma * dt)
        v += gamma * dt * a
    assert_allclose(run.displacement[:, 1, 0], x, atol=1e-14)
