"""Pictures and the report of results that the solver gives, in memory and stored."""

import re

import meshio
import numpy as np
import pytest
import pyvista as pv

import fe_plugin as fe
from fe_viz.report import pictures
from support.pictured import need_opengl

SPAN, LINE, EI = 4.0, 1000.0, 210e9 * 0.1 * 0.2**3 / 12
DYNAMIC = {"loads": ["line"], "modes": 2, "damping": {"ratio": 0.02}}
ANALYSES = {
    "static": {"loads": ["line"]},
    "modal": {"modes": 2, "animate": [1]},
    "transient": {**DYNAMIC, "method": "modal", "dt": 0.002, "duration": 0.01},
    "harmonic": {**DYNAMIC, "frequencies": [0.001, 10]},
    "random": {**DYNAMIC, "psd": [[1, 1], [100, 1]]},
    "spectrum": {
        "modes": 2,
        "damping": {"ratio": 0.05},
        "spectrum": {"period": [0, 1], "acceleration": [3, 3]},
        "directions": {"z": 1},
    },
    "buckling": {"loads": ["push"], "modes": 1},
    "complex_modal": {"modes": 1, "damping": {"rayleigh": {"alpha": 1, "beta": 0}}},
}

pytestmark = pytest.mark.filterwarnings("ignore::fe_plugin.ModelWarning", "error::RuntimeWarning")


@pytest.fixture(scope="module", params=[{}, {"stations": 4, "format": "vtkhdf"}], ids=["plain", "stations"])
def solved(request, tmp_path_factory):
    """A simply supported beam of three elements, so that mid-span is not a node."""
    folder = tmp_path_factory.mktemp("solved")
    points = np.outer(np.linspace(0, SPAN, 4), [1, 0, 0])
    meshio.write(folder / "beam.vtu", meshio.Mesh(points, [("line", [[0, 1], [1, 2], [2, 3]])]))
    case = {
        "mesh": str(folder / "beam.vtu"),
        "model": {"plane": "xz"},
        "materials": {"steel": {"E": 210e9, "density": 7850}},
        "sections": {"bar": {"shape": "rectangle", "height": 0.2, "width": 0.1}},
        "members": [{"on": "all", "type": "beam", "section": "bar", "material": "steel"}],
        "supports": [{"on": {"x": 0}, "fix": "pinned"}, {"on": {"x": SPAN}, "fix": ["uz"]}],
        "loads": {"line": {"on": "all", "line": [0, 0, -LINE]}, "push": {"on": {"x": SPAN}, "force": [-1, 0, 0]}},
        "probes": {"third": {"on": {"at": [SPAN / 3, 0, 0]}, "quantity": "displacement"}},
        "analyses": {name: {"type": name, **keys} for name, keys in ANALYSES.items()},
        "output": request.param,
    }
    return fe.run(case, out=folder / "out"), folder / "out"


@pytest.fixture
def plotter():
    need_opengl()
    yield pv.Plotter(off_screen=True, window_size=(300, 200))
    pv.close_all()


def test_diagrams_show_the_mid_span_moment(solved, plotter):
    results, folder = solved
    fe.plot_diagram(results["static"], "My", plotter=plotter)
    assert plotter.actors["note"].input == f"My from {-LINE * SPAN**2 / 8:g} to 0"
    fe.plot_diagram(fe.open_results(folder)["harmonic"], "My", frequency=0.001, plotter=plotter)
    assert float(plotter.actors["note 2"].input.split()[-1]) == pytest.approx(LINE * SPAN**2 / 8, rel=1e-3)


def test_the_drawn_sag_is_the_beams(solved, plotter):
    results, folder = solved
    fe.plot(results["static"], plotter=plotter)
    # Without stations the cubic leaves out the sag of the middle element with clamped ends.
    missing = 0 if (folder / "static_members.pvd").exists() else LINE * (SPAN / 3) ** 4 / (384 * EI)
    assert plotter.actors["shape"].mapper.scalar_range[1] == pytest.approx(5 * LINE * SPAN**4 / (384 * EI) - missing)


def test_every_file_of_a_run_can_be_drawn(solved, plotter):
    files = [path for path in solved[1].iterdir() if path.suffix in (".pvd", ".vtu", ".vtkhdf")]
    assert len(files) > len(ANALYSES)
    for file in files:
        plotter.clear()
        fe.plot(file, plotter=plotter)
        mapper = plotter.actors["members" if file.stem == "model" else "shape"].mapper
        mapper.Update()
        assert np.isfinite(mapper.dataset.points).all()
        assert mapper.dataset.length == pytest.approx(SPAN, rel=0.1)


def test_the_report_has_every_analysis(solved, monkeypatch):
    monkeypatch.setattr(pictures, "window_class", lambda: None)
    text = fe.report(solved[1]).read_text(encoding="utf-8")
    assert re.findall(r"<h2>Analysis: (\w+)", text) == list(ANALYSES)
    assert text.count("<h3>Modes</h3>") == 4
    assert f">{-LINE * SPAN**2 / 8:g}<" in text
    assert f">{solved[0]['modal'].frequency_hz[0]:.6g}<" in text
    for words in ("RMS of the factor on the loads", "<td>third.z</td><td>displacement</td>", "Damped frequency (Hz)"):
        assert words in text
    assert f"x = 0, y = 0, z = {LINE * SPAN:g}" in text
    assert not re.search(r"<th>(repeats of last|seconds|rms|dofs|total mass|frequency hz)<", text)
