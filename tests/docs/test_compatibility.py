"""The promise of results.md: a case of the first version still runs, and its stored results still open."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fe_plugin as fe


@pytest.mark.parametrize("rerun", [False, True])
def test_format_1(rerun, tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "copy")
    if rerun:
        fe.run(folder / "bar.toml", out=folder / "stored")
    stored = fe.open_results(folder / "stored")
    assert_allclose(stored["modes"].frequency_hz, [10 / (2 * np.pi)])
    assert_allclose(stored["modes"]["displacement"][0, 1], [0.5, 0, 0])
    jerk, times = stored["jerk"], np.arange(4) / 10
    assert_allclose(jerk.table["tip.x"], (1 - np.cos(10 * times)) / 4, atol=1e-12)
    assert_allclose(jerk["N"][:, 0], 100 * (1 - np.cos(10 * times[[0, -1]])), atol=1e-10)
