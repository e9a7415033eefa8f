"""Samples with published answers or closed forms."""

import numpy as np
import pyvista as pv
from pytest import approx
from scipy.integrate import quad

from support.commands import succeeds
from support.samples import ROOT, Run


def test_spring_chain(demo):
    run = demo("spring_chain")
    assert 2 * np.pi * run.hz() == approx([0.391399, 1.136300, 2.248473], abs=1e-6)
    assert 2 * np.pi * run.hz("damped") == approx([0.391411, 1.136326, 2.248348], abs=1e-6)
    assert run["damped"]["damping_ratio"] == approx([0.017569, 0.056412, 0.068504], abs=1e-6)
    end = run.column("forced", "end.x.amplitude") * np.exp(1j * np.radians(run.column("forced", "end.x.phase")))
    assert end[0] == approx(-0.835125 + 0.034965j, abs=1e-6)


def test_rod_along_its_axis(demo):
    run = demo("rod")
    assert run.hz() == approx([1994.354, 4814.796], abs=1e-3)
    assert [run.peak("release", bar) for bar in ("inner", "outer")] == approx([462.80, 191.70], abs=0.01)
    forced = [run.peak("resonance", f"{bar}.amplitude") for bar in ("inner", "outer")]
    assert forced == approx([1206.1, 506.6], abs=0.1)


def test_rod_in_bending(tmp_path):
    succeeds("run", ROOT / "rod" / "rod_bending.toml", "-o", tmp_path)
    run = Run(tmp_path)
    assert run.summary["warnings"] == []
    assert run.hz() == approx([47.718, 299.04, 837.33, 1640.8], rel=5e-5)
    assert run["modes"]["effective_mass"]["z"] == approx([0.0029938, 0.0009195, 0.0003161, 0.0001616], abs=1e-7)
    assert run.peak("release", "moment") == approx(29.964, abs=1e-3)
    assert run.peak("release", "stress") == approx(305.2, abs=0.1)
    assert run["buckling"]["load_factor"][0] == approx(np.pi**2 * 1e7 * (np.pi / 64) / 48**2, rel=1e-6)


def test_plane_truss(demo):
    run = demo("plane_truss")
    published = [767.069, 2082.312, 2958.711, 4504.793, 6790.691, 7976.022, 8664.748, 8977.368]
    assert 2 * np.pi * run.hz() == approx(published, abs=1e-3)
    assert [run.column("modes", f"tip.{axis}")[0] for axis in "xy"] == approx([-0.78937, 4.21249], abs=1e-5)
    assert 2 * np.pi * run.hz("guyan") == approx([767.459, 2242.546, 6310.281, 8318.422], abs=1e-3)


def test_saturn_v(demo):
    run = demo("saturn_v")
    assert run.summary["model"]["mass"] == approx(2751591.5, abs=0.1)
    assert run["modes"]["rigid_body_modes"] == 3
    assert run.hz()[3:] == approx([1.243364, 2.570639, 3.656853, 4.485518, 5.355439], abs=1e-6)


def test_wing_under_lift_by_virtual_work(demo):
    run, mesh = demo("wing"), pv.read(ROOT / "wing" / "wing.vtp")
    h, b, t = mesh["depth"], mesh["chord"], mesh["skin"]
    rigidity = 72e9 * (b * h**3 - (b - 2 * t) * (h - 2 * t) ** 3) / 12

    def moment(from_tip):
        return 10e3 * from_tip**2 / 2 + 20e3 / 15 * from_tip**3 / 6

    tip = sum(quad(lambda s: s * moment(s), 12 - 3 * k, 15 - 3 * k)[0] / rigidity[k] for k in range(5))
    assert run.column("lift", "tip.z") == approx([tip], rel=1e-9)
    assert run.column("lift", "root.y") == approx([moment(15)], rel=1e-9)
