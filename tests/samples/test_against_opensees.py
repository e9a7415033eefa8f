"""Samples with no published answer, against OpenSeesPy models of their meshes."""

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicHermiteSpline

from support.commands import succeeds
from support.opensees import ops
from support.sample_peer import STEEL, Peer, box, half_sine, i_beam, modes, oscillator, pipe
from support.samples import ROOT, Run


def assert_same_curve(actual, expected, share_of_peak):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=share_of_peak * np.abs(expected).max())


def footbridge():
    peer = Peer("footbridge")
    peer.beams(peer.lines("top_chords", "bottom_chords"), box(0.15, 0.15, 0.006), STEEL)
    peer.beams(peer.lines("posts"), box(0.12, 0.12, 0.006), STEEL)
    peer.beams(peer.lines("diagonals", "bracing"), pipe(0.0761, 0.004), STEEL)
    peer.beams(peer.lines("cross_beams", "stringer"), i_beam(0.24, 0.12, 0.0062, 0.0098), STEEL)
    for node, length in enumerate(peer.tributary("cross_beams")):
        peer.mass(node, 16000 * length / 33)
    peer.fix(peer.nodes("fixed_bearings"), "111000")
    peer.fix(peer.nodes("sliding_bearings"), "011000")
    return peer, peer.nodes("midspan")[0]


def test_footbridge_modes_and_jump(demo):
    run, (peer, middle) = demo("footbridge"), footbridge()
    assert run.hz() == approx(peer.hz(6), rel=1e-3)
    time = run.column("jump", "time")
    peer.load(middle, [0, 0, -2200], time, half_sine(time, 0.2))
    peer.rayleigh(0.005, 4, 12)
    assert_same_curve(run.column("jump", "deflection.z"), peer.history(time, middle)[:, 2], 2e-3)


def test_footbridge_walker(demo):
    run, (peer, middle) = demo("footbridge"), footbridge()
    omega, shapes = modes(*peer.matrices(), 12)
    path = sorted(np.unique(peer.lines("stringer")), key=lambda node: peer.points[node, 0])
    lift, turn = (shapes[[peer.dof(node, direction) for node in path]] for direction in (2, 4))
    time = run.column("walk", "time")
    underfoot = CubicHermiteSpline(peer.points[path, 0], lift, -turn)(1.5 * time)
    force = (-700 - 70 * np.sin(2 * np.pi * 3.68 * time)) * (time <= 20)
    parts = [oscillator(w, 0.005, time, force * shape)[1] for w, shape in zip(omega, underfoot.T, strict=True)]
    assert run.peak("walk", "comfort.z") == approx(np.abs(shapes[peer.dof(middle, 2)] @ parts).max(), rel=1e-2)


def machine_frame(diameter):
    peer = Peer("machine_frame")
    peer.beams(peer.lines("columns"), pipe(diameter, 0.008), STEEL)
    peer.beams(peer.lines("beams"), box(0.2, 0.2, 0.008), STEEL)
    (shaft,) = peer.nodes("shaft")
    for foot in set(peer.lines("casing").ravel().tolist()) - {shaft}:
        ops.rigidLink("beam", shaft + 1, foot + 1)
    peer.mass(shaft, 1800, [250, 300, 300])
    peer.fix(peer.nodes("base"), "111111")
    return peer, shaft


def test_machine_frame_under_unbalance(demo):
    run, (peer, shaft) = demo("machine_frame"), machine_frame(0.1683)
    stiffness, mass = peer.matrices()
    across = [peer.dof(shaft, 1), peer.dof(shaft, 2)]
    force = np.zeros(len(mass), complex)
    force[across] = 0.016, -0.016j
    omega = 2 * np.pi * run.column("speeds", "frequency_hz")
    speed = np.abs([w**3 * np.linalg.solve(stiffness * (1 + 0.04j) - w**2 * mass, force)[across] for w in omega])
    for axis, expected in zip("yz", speed.T, strict=True):
        assert_same_curve(run.column("speeds", f"shaft.{axis}.amplitude"), expected, 5e-3)


def test_machine_frame_sweep(tmp_path):
    succeeds("sweep", ROOT / "machine_frame" / "machine_frame.toml", "-o", tmp_path, "--jobs", 1)
    expected = [machine_frame(diameter)[0].hz(1)[0] for diameter in (0.1397, 0.1683, 0.2191)]
    assert Run(tmp_path).column("sweep", "modes.frequency_hz.1") == approx(expected, rel=1e-4)


def test_space_station(demo):
    run, peer = demo("space_station"), Peer("space_station")
    assert [run.summary["model"][key] for key in ("nodes", "elements", "dofs")] == [20, 57, 48]
    peer.bars(peer.mesh.cells_dict["line"], pipe(0.051, 0.002)["A"], {"E": 140e9, "density": 1600})
    for node in peer.nodes("end"):
        peer.mass(node, 100)
    for node in range(20):
        peer.fix([node], "111111" if node in peer.nodes("root") else "000111")
    exact = peer.hz(6)
    assert run.hz() == approx(exact, rel=1e-8)
    assert np.all((exact <= run.hz("reduced")[:6]) & (run.hz("reduced")[:6] < 1.01 * exact))
    time, (port,) = run.column("docking", "time"), peer.nodes("port")
    peer.load(port, [0, 500, 0], time, half_sine(time, 0.1))
    assert_same_curve(run.column("docking", "port.y"), peer.history(time, port, ["CentralDifference"])[:, 1], 1e-6)


def test_space_truss_with_and_without_its_case(demo, tmp_path):
    run, peer = demo("space_truss"), Peer("space_truss", ".vtu")
    for ends, area in zip(peer.mesh.cells_dict["line"], peer.mesh.cell_data["A"][0], strict=True):
        peer.bars([ends], area, {"E": 69e9, "density": 2700})
    for node, point in enumerate(peer.points):
        peer.mass(node, 0.4)
        peer.fix([node], "111111" if point[0] == 0 else "000111")
    expected = peer.hz(6)
    assert run.hz() == approx(expected, rel=1e-8)
    assert sorted(file.name for file in run.folder.glob("*cycle*.pvd")) == ["modes_cycle_1.pvd", "modes_cycle_3.pvd"]
    succeeds("modal", ROOT / "space_truss" / "space_truss.vtu", "-n", 6, "-o", tmp_path)
    assert Run(tmp_path).hz("modal") == approx(expected, rel=1e-8)


def building():
    peer = Peer("building")
    for group, section in ("columns", box(0.4, 0.4, 0.016)), ("girders", i_beam(0.5, 0.2, 0.0102, 0.016)):
        peer.beams(peer.lines(group), section, {**STEEL, "density": 0})
        for node, length in enumerate(peer.tributary(group)):
            peer.mass(node, 7850 * section["A"] * length)
    for floor in range(1, 7):
        centre = 1000 + floor
        ops.node(centre + 1, 9.0, 6.0, 3.5 * floor)
        peer.mass(centre, 129600, [0, 0, 5054400])
        peer.fix([centre], "001110")
        ops.rigidDiaphragm(3, centre + 1, *(np.flatnonzero(np.isclose(peer.points[:, 2], 3.5 * floor)) + 1).tolist())
    peer.fix(peer.nodes("base"), "111111")
    return peer


def test_building(demo):
    run, peer = demo("building"), building()
    assert run.hz() == approx(peer.hz(9), rel=1e-3)
    record = 9.81 * np.loadtxt(ROOT / "building" / "synthetic_quake.csv", delimiter=",", skiprows=2)[:, 1]
    ops.timeSeries("Path", 1, "-dt", 0.02, "-values", *record.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    peer.rayleigh(0.05, 1.1, 3.5)
    roof = peer.history(run.column("history", "time"), peer.nodes("roof")[0])[:, 0]
    assert_same_curve(run.column("history", "roof.x"), roof, 2e-3)
    assert run.peak("peaks", "roof.x") == approx(np.abs(roof).max(), rel=0.15), "the spectrum method only estimates"


def test_viaduct(demo):
    run, peer = demo("viaduct"), Peer("viaduct")
    concrete, pier, bore = {"E": 34e9, "G": 34e9 / 2.4, "density": 2500}, pipe(3.0, 0.4), (2.2 / 3) ** 2
    cowper = 6 * (1 + bore) ** 2 / (7 * (1 + bore) ** 2 + 20 * bore)
    deck = box(2.4, 6.5, 0.35)
    peer.beams(peer.lines("deck"), deck, concrete, added_mass=5000)
    twist_that_opensees_lacks = 2500 * (deck["Iy"] + deck["Iz"]) - (2500 + 5000 / deck["A"]) * deck["J"]
    for node, length in enumerate(peer.tributary("deck")):
        peer.mass(node, 0, [twist_that_opensees_lacks * length, 0, 0])
    peer.beams(peer.lines("piers"), {**pier, "As": cowper * pier["A"]}, concrete)
    supports = [peer.nodes(name)[0] for name in ("west", "footing_1", "footing_2", "footing_3", "east")]
    peer.fix(supports[1:4], "101111")
    peer.fix(supports[::4], "001100")
    stiffness, mass = peer.matrices()
    moved = [peer.dof(node, 1) for node in supports]
    free = np.setdiff1d(np.arange(len(mass)), moved)
    middle = free.tolist().index(peer.dof(peer.nodes("middle")[0], 1))
    inner = np.ix_(free, free)
    omega, shapes = modes(stiffness[inner], mass[inner], 20)
    assert run.hz() == approx(omega[:4] / (2 * np.pi), rel=1e-4)

    follow = -np.linalg.solve(stiffness[inner], stiffness[np.ix_(free, moved)])
    time = run.column("wave", "time")
    since = np.maximum(time - 0.1 * np.arange(5)[:, None], 0)
    angle = 2 * np.pi * np.minimum(since, 1)
    forces = -shapes.T @ (mass[inner] @ follow + mass[np.ix_(free, moved)]) @ (1.5 * np.sin(angle))
    sway = shapes[middle] @ [oscillator(w, 0.01 * w / 2, time, f)[0] for w, f in zip(omega, forces, strict=True)]
    ground = 1.5 * (angle - np.sin(angle)) / (2 * np.pi) ** 2
    assert_same_curve(run.column("wave", "sway.y"), sway, 5e-3)
    assert_same_curve(run.column("wave", "total.y"), sway + follow[middle] @ ground, 5e-3)


def test_tower_in_gusts(demo):
    run, peer = demo("tower"), Peer("tower")
    peer.beams(peer.lines("legs"), pipe(0.1397, 0.0063), STEEL)
    peer.bars(peer.lines("bracing"), pipe(0.1016, 0.0032)["A"], STEEL)
    for node in peer.nodes("top"):
        peer.mass(node, 300)
    peer.fix(peer.nodes("base"), "111000")
    stiffness, mass = peer.matrices()
    omega, shapes = modes(stiffness, mass, 10)
    assert run.hz() == approx(omega[:6] / (2 * np.pi), rel=1e-7)

    drag, force = 160 * peer.tributary("legs"), np.zeros(len(mass))
    drag[peer.nodes("top")] += 1250
    for node in np.flatnonzero(peer.points[:, 2] > 0):
        force[peer.dof(node, 0)] = drag[node]
    hz = np.geomspace(0.001, 10, 20001)
    w, top = 2 * np.pi * hz[:, None], peer.dof(peer.nodes("corner")[0], 0)
    dynamic = 1 / (omega**2 - w**2 + 0.02j * omega * w) - 1 / omega**2
    gain = np.linalg.solve(stiffness, force)[top] + dynamic @ (shapes[top] * (force @ shapes))
    reduced = 1200 * hz / 30
    davenport = 4 * 0.18**2 * 2 / 3 * reduced**2 / (1 + reduced**2) ** (4 / 3) / hz
    table = np.array([0.001, 0.01, 0.02, 0.05, 0.1, 0.3, 10])
    psd = np.exp(np.interp(np.log(hz), np.log(table), np.log(np.interp(table, hz, davenport))))
    assert run["gusts"]["rms"]["top"][0] == approx(np.sqrt(np.trapezoid(np.abs(gain) ** 2 * psd, hz)), rel=2e-3)


@pytest.mark.parametrize("axis", "xyz")
def test_pipe_run_by_cqc(demo, axis):
    run, peer = demo("pipe_run"), Peer("pipe_run")
    steel, section = {"E": 200e9, "G": 200e9 / 2.6, "density": 7850}, pipe(0.1683, 0.0071)
    peer.beams(peer.lines("straights"), section, steel, added_mass=18.7)
    peer.beams(peer.lines("bends"), {**section, "Iy": 3.49e-6, "Iz": 3.49e-6}, steel, added_mass=18.7)
    (valve,), (hanger,) = peer.nodes("valve"), peer.nodes("hanger")
    peer.mass(valve, 150)
    stiffness, mass = peer.matrices()
    stiffness[peer.dof(hanger, 2), peer.dof(hanger, 2)] += 2e5
    held = [peer.dof(node, k) for node in peer.nodes("pump") + peer.nodes("vessel") for k in range(6)]
    free = np.setdiff1d(np.arange(len(mass)), held)
    omega, shapes = modes(stiffness[np.ix_(free, free)], mass[np.ix_(free, free)], 20)
    omega, shapes = omega[omega < 100 * np.pi], shapes[:, omega < 100 * np.pi]
    assert run.hz()[:4] == approx(omega[:4] / (2 * np.pi), rel=2e-3)

    spectrum = 9.81 * np.interp(omega / (2 * np.pi), [0.5, 3, 8, 33, 100], [0.2, 1.5, 1.5, 0.4, 0.4])
    r, z = omega[:, None] / omega, 0.03
    correlation = 8 * z**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * z**2 * r * (1 + r) ** 2)
    at_valve, square = shapes[free.tolist().index(peer.dof(valve, "xyz".index(axis)))], 0
    for direction, factor in enumerate([1, 1, 0.67]):
        inertia = mass[np.ix_(free, [peer.dof(node, direction) for node in range(len(peer.points))])].sum(axis=1)
        peaks = factor * at_valve * (inertia @ shapes) * spectrum / omega**2
        square += peaks @ correlation @ peaks
    assert run.peak("quake", f"valve.{axis}") == approx(np.sqrt(square), rel=5e-3)
