"""Symbols of a model that stay in sight and in proportion."""

import numpy as np
import pytest
import pyvista as pv

import fe_plugin as fe
from fe_viz import symbols
from support.commands import rod
from support.pictured import need_opengl


def plank(width=0.01):
    section, material = fe.Section.rectangle(height=0.01, width=width), fe.Material(E=1, density=1)
    model = fe.Model(rod(2)).members("all", type="beam", section=section, material=material)
    return model.supports({"x": 0}, fix="all").masses({"x": 1}, mass=1)


@pytest.mark.parametrize("force", [[1, 0, 0], [-1, 0, 0], [0, 0, 1]])
@pytest.mark.parametrize("x", [0.5, 1])
def test_an_arrow_is_clear_of_members_masses_and_other_arrows(x, force):
    model = plank().loads("a", on={"x": x}, force=force).loads("b", on={"x": x}, force=force)._outcome.model
    first, second = symbols.loads(model, 0.02)
    middles = np.vstack([each.tips - each.vectors / 2 for each in (first, second)])
    assert (np.linalg.norm(middles - np.clip(middles, 0, [1, 0, 0]), axis=1) > 0.02).all()
    assert np.linalg.norm(first.ends - [1, 0, 0], axis=1).min() > 0.0199
    assert np.linalg.norm(first.ends - [x, 0, 0], axis=1).min() < 0.03
    assert np.linalg.norm(middles[0] - middles[1]) == pytest.approx(np.linalg.norm(first.vectors))
    np.testing.assert_allclose(first.vectors / np.linalg.norm(first.vectors), [force])


def test_a_wide_section_does_not_swell_the_symbols():
    need_opengl()
    plotter = pv.Plotter(off_screen=True, window_size=(300, 200))
    fe.plot_model(plank(width=0.3), style="sections", plotter=plotter)
    assert np.ptp(plotter.actors["masses"].GetBounds()[:2]) < 0.07
    plotter.close()
