"""Results and cases of format 1 must open and run in every later release. Never rewrite tests/data/format_1."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fe_plugin as fe
from fe_viz.report import pictures
from support.commands import ROOT, files, succeeds

# A massless bar of stiffness 8 with a mass of 2 at its end, pulled by a force of 4.
OMEGA, STRETCH = 2.0, 0.5


@pytest.fixture(params=["pvd", "vtkhdf"])
def kind(request):
    shutil.copytree(ROOT / "tests/data/format_1", ".", dirs_exist_ok=True)
    return request.param


def assert_is_the_bar(folder):
    results = fe.open_results(folder)
    assert list(results) == ["modes", "pull", "jerk", "sine"]
    assert (results.summary["model"]["mass"], results.case["mesh"]) == (2, "bar.msh")
    assert_allclose(results["modes"].frequency_hz, OMEGA / (2 * np.pi))
    assert_allclose(results["modes"]["displacement"][0, 1], [0.5**0.5, 0, 0])
    assert_allclose(results["pull"]["N"], 4)
    jerk = results["jerk"]
    assert_allclose(jerk.table["end.x"], STRETCH * (1 - np.cos(OMEGA * jerk.table["time"])), atol=1e-9)
    assert_allclose(jerk["displacement"][:, 1, 0], STRETCH * (1 - np.cos(OMEGA * jerk.steps)), atol=1e-9)
    assert_allclose(results["sine"]["displacement_real"][0, 1, 0], STRETCH / (1 - (0.2 * np.pi / OMEGA) ** 2))
    return results


def test_the_stored_folder_opens_whole(kind, monkeypatch):
    results = assert_is_the_bar(kind)
    for name, result in results.items():
        outcome = result._outcome
        assert_allclose(outcome.model.cell_data["section_size"][0, :2], [2, 0.5])
        assert fe.to_pyvista(f"{kind}/{name}.{kind}")["bar"] == [1]
        if kind == "pvd":
            assert [len(frame.point_data) > 6 for frame in outcome.members] == [True] * len(result.steps)
    assert_allclose(results["jerk"]._outcome.envelope.cell_data["N_max"], 4 * (1 - np.cos(OMEGA)))
    monkeypatch.setattr(pictures, "window_class", lambda: None)
    assert "Analysis: sine" in fe.report(kind).read_text(encoding="utf-8")


def test_the_stored_case_runs_over_its_old_results(kind):
    before = files(kind).keys()
    succeeds("run", f"{kind}.toml", "-o", kind)
    assert_is_the_bar(kind)
    assert files(kind).keys() >= before
    succeeds("run", shutil.copyfile(ROOT / "tests/data/format_1" / kind / "case.json", Path("as_solved.json")))
    assert_is_the_bar("as_solved_results")
