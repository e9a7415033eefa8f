import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from fe_plugin import plots as fe
from fe_plugin.core.errors import InputError
from support import pictured


def test_a_history_has_a_panel_for_each_probe_and_drops_still_components(tmp_path):
    first, second = fe.chart(pictured.transient(), save=tmp_path / "a.png").axes
    (line,) = first.get_lines()
    assert line.get_label() == "mid.z"
    assert_allclose(line.get_ydata(), np.linspace(0, 1, 5) ** 2)
    assert second.get_ylabel() == r"\$a\$"
    assert np.asarray(Image.open(tmp_path / "a.png")).std() > 5


def test_named_columns_go_on_a_users_axes():
    figure = Figure()
    axes = figure.subplots()
    assert fe.chart(pictured.transient(), ["mid.x", "mid.z"], ax=axes) is figure
    assert [line.get_label() for line in axes.get_lines()] == ["mid.x", "mid.z"]


def test_a_bode_plot_has_a_log_amplitude_and_a_phase_without_jumps():
    amplitude, phase = fe.chart(pictured.harmonic()).axes
    assert amplitude.get_yscale() == "log"
    assert_allclose(amplitude.get_lines()[0].get_xydata(), [(1, 0.001), (2, 0.01), (3, 0.002)])
    assert_allclose(phase.get_lines()[0].get_ydata(), [0, -90, -180])


def test_a_psd_is_log_log():
    (axes,) = fe.chart(pictured.unsigned("random")).axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert_array_equal(axes.get_lines()[0].get_ydata(), [1e-3, 1, 1e-6])


def test_effective_mass_adds_up():
    line = fe.chart(pictured.modes()).axes[0].get_lines()[0]
    assert line.get_label() == "z"
    assert_allclose(line.get_ydata(), 800 / np.pi**2 * np.array([0, 1, 1, 10 / 9, 10 / 9]))


def test_the_modes_go_on_a_spectrum():
    (axes,) = fe.chart_spectrum([1, 0, 0.2], [1, 4, 9]).axes
    fe.chart(pictured.unsigned("spectrum"), ax=axes)
    curve, modes = axes.get_lines()
    assert_allclose(curve.get_xydata(), [(0, 4), (0.2, 9), (1, 1)])
    assert_allclose(modes.get_xydata(), [(0.5, 3), (0.1, 7)])


@pytest.mark.parametrize(
    ("result", "probes", "message"),
    [(pictured.static(), None, "no chart"), (pictured.transient(), "top", "mid.z"), ({}, None, "one analysis")],
)
def test_what_cannot_be_charted_is_named(result, probes, message):
    with pytest.raises(InputError, match=message):
        fe.chart(result, probes)
