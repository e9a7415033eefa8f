"""Different methods must give one answer on a damped frame that has every feature."""

from itertools import product

import numpy as np
import pytest
import scipy.linalg
from scipy.integrate import simpson

import fe_plugin as fe
from support.frames import FORCES, Frame, assert_close, assert_same, line, mesh, node, strict

pytestmark = strict("geometric stiffness leaves out", "lateral-torsional")

RAYLEIGH = {"rayleigh": {"alpha": 1.5, "beta": 4e-4}}
TIME = np.linspace(0, 0.2, 801)
SMOOTH = {"points": np.c_[TIME, np.sin(np.pi * TIME / 0.2) ** 4].tolist()}
MOTION = ("displacement", "rotation", "velocity", "acceleration")
FRAMES = {
    "consistent": Frame(1),
    "dashpots": Frame(1, dashpots=True),
    "lumped": Frame(1, dashpots=True, settings={"mass": "lumped"}),
    "massless": Frame(1, dashpots=True, density=0.0),
}
LOADS = {
    "forces": {"nodal": 1, "line": 1, "point": 1, "weight": 0.1, "rotor": 1},
    "supports": {"settle": 1, "quake": 1, "uneven": 1},
    "axle": {"axle": 1},
}
frames = pytest.mark.parametrize("kind", FRAMES)


def driven(frame, history=None):
    return (
        frame.loaded(history)
        .loads("quake", ground=[1, 0.5, -0.3], history=history)
        .loads("uneven", node(2, 3), ground=[2e-3, -1e-3, 1e-3], quantity="displacement", history=history)
        .loads("rotor", node(10), unbalance={"mass_radius": 0.5, "axis": [0, 1, 1]}, speed=7, history=history)
        .loads("axle", line(8), force=[0, 500, -3e3], moving={"start": frame.points[4], "speed": 20}, history=history)
    )


def mode_count(model):
    mass = fe.assemble(model).M.toarray()
    return int(np.linalg.matrix_rank(mass, tol=1e-10 * mass.max()))


@frames
@pytest.mark.parametrize("load", ["forces", "supports"])
@pytest.mark.parametrize("prestress", [None, {"preload": 4}])
def test_harmonic_with_all_modes_is_the_direct_result(kind, load, prestress):
    model = driven(FRAMES[kind]).loads("preload", gravity=[0, 0, -9.81])
    keys = {"loads": LOADS[load], "frequencies": [0.5, 6, 23], "damping": RAYLEIGH | {"loss_factor": 0.02}}
    modal, direct = (fe.harmonic(model, modes=n, prestress=prestress, **keys) for n in (mode_count(model), None))
    assert_same(modal, direct, 1e-7, (*MOTION, *FORCES))


@pytest.mark.parametrize(("kind", "load"), [pair for pair in product(FRAMES, LOADS) if pair != ("massless", "axle")])
def test_transient_with_all_modes_is_the_direct_result(kind, load):
    """The modal method takes the massless share of a moving force as static, with no lag from damping."""
    model = driven(FRAMES[kind], SMOOTH)
    keys = {"loads": LOADS[load], "dt": 2.5e-4, "duration": 0.16, "damping": RAYLEIGH, "frames": 9}
    modal, direct = fe.transient(model, method="modal", modes=mode_count(model), **keys), fe.transient(model, **keys)
    assert_same(modal, direct, 2e-3, (*MOTION[:3], *FORCES))
    # Without mass, a node's acceleration jumps at every point of the history.
    nodes = list(Frame.MASSES) if kind == "massless" else slice(None)
    assert_close(modal.acceleration[:, nodes], direct.acceleration[:, nodes], 2e-2, "acceleration")


@pytest.mark.parametrize(
    ("kind", "load"), [("dashpots", "quake"), ("dashpots", "rotor"), ("massless", "line"), ("massless", "uneven")]
)
def test_a_long_sine_settles_on_the_harmonic_result(kind, load):
    damping, omega = {"rayleigh": {"alpha": 14, "beta": 1e-3}}, 2 * np.pi * 7
    history = {"shape": "ramp", "duration": 0.1} if load == "rotor" else {"shape": "sine", "frequency": 7}
    steady = fe.harmonic(driven(FRAMES[kind]), loads=load, frequencies=[7], damping=damping)
    run = fe.transient(driven(FRAMES[kind], history), loads=load, dt=1e-3, duration=2, damping=damping, frames=41)
    turning = np.exp(1j * omega * run.frame_time[-5:, None, None]) * (1 if load == "rotor" else -1j)
    for name in "displacement", "velocity", *FORCES:
        assert_close(run[name][-5:], (steady[name] * turning).real, 3e-3, name)


@pytest.mark.parametrize("loads", [["nodal", "line"], ["quake"], ["uneven"]])
def test_random_rms_is_the_integral_of_the_harmonic_response(loads):
    model = driven(FRAMES["dashpots"])
    probes = {
        "displacement": node(11),
        "acceleration": node(9),
        "reaction_force": node(3),
        "reaction_moment": node(0),
        "forces_start": line(9),
    }
    for quantity, on in probes.items():
        model = model.probes(quantity, on, quantity=quantity)
    keys = {"loads": loads, "modes": 16, "damping": {"ratio": 0.02}}
    hz = np.geomspace(1, 20, 1501)
    sweep, found = (
        fe.harmonic(model, frequencies=hz, frames=1, **keys),
        fe.random(model, psd=[[1, 2], [20, 0.1]], **keys),
    )
    for name in probes:
        rms = np.sqrt(simpson(np.abs(sweep.probes[name].T) ** 2 * 2 / hz, x=hz))
        assert_close(found.probes[name], rms, 1e-6, name)
    assert_close(found.forces_start[9], found.probes["forces_start"], 1e-10)
    assert found.input_rms == pytest.approx(np.sqrt(2 * np.log(20)))


@pytest.mark.parametrize("on", [None, node(0, 3)], ids=["uniform", "uneven"])
@pytest.mark.parametrize("method", [{}, {"method": "modal", "modes": 14}], ids=["newmark", "modal"])
def test_ground_motion_as_acceleration_velocity_or_displacement(on, method):
    rate = np.pi / 0.2
    s, c = np.sin(rate * TIME), np.cos(rate * TIME)
    records = {"displacement": s**4, "velocity": 4 * rate * s**3 * c, "acceleration": rate**2 * (12 * s**2 - 16 * s**4)}
    runs = []
    for quantity, values in records.items():
        history = {"points": np.c_[TIME, values].tolist(), "scale": 0.01, "delay": 0.01}
        model = FRAMES["dashpots"].structure.loads("g", on, ground=[1, 1, 0], quantity=quantity, history=history)
        runs.append(fe.transient(model, dt=2.5e-4, duration=0.25, damping=RAYLEIGH, frames=11, **method))
    for run in runs[1:]:
        assert_same(run, runs[0], 5e-4, ("displacement", "total_displacement", "total_acceleration", *FORCES))


@pytest.mark.parametrize("loads", [["line", "uneven"], ["axle"]], ids=["fixed", "moving"])
@pytest.mark.parametrize(
    "method",
    [{}, {"method": "generalized_alpha"}, {"method": "central_difference"}, {"method": "modal", "modes": 10}],
    ids=lambda keys: keys.get("method", "newmark"),
)
def test_envelopes_are_the_extremes_of_every_step(method, loads):
    history = {"points": np.c_[TIME / 20, np.sin(np.pi * TIME / 0.2) ** 4].tolist()[::40]}
    model = driven(Frame(1, settings={"mass": "lumped"}), history)
    dt = 5e-5 if method.get("method") == "central_difference" else 5e-4
    keys = {"loads": loads, "dt": dt, "duration": 16 * dt, "damping": RAYLEIGH, **method}
    every, envelope = fe.transient(model, frames=17, **keys), fe.transient(model, frames=2, **keys).envelope
    for name in "displacement", "acceleration", "stress", "strain_energy", "N", "My", *FORCES:
        values = np.nan_to_num(every[name])
        found = np.nan_to_num([envelope[f"{name}_min"], envelope[f"{name}_max"]])
        assert_close(found, [values.min(axis=0), values.max(axis=0)], 1e-8, name)


@pytest.mark.parametrize("kind", ["consistent", "dashpots"])
@pytest.mark.parametrize("load", ["nodal", "point", "quake", "uneven"])
def test_few_modes_and_the_static_correction_converge_in_forces(kind, load):
    model, keys = driven(FRAMES[kind]), {"loads": load, "damping": RAYLEIGH}
    assert_same(*(fe.harmonic(model, frequencies=[1e-5], modes=n, **keys) for n in (1, None)), 1e-5)
    direct = fe.harmonic(model, frequencies=[2], **keys)
    for modes, tolerance in (6, 3e-2), (20, 1e-3):
        assert_same(fe.harmonic(model, frequencies=[2], modes=modes, **keys), direct, tolerance, FORCES)


@pytest.mark.parametrize("method", [{}, {"method": "modal", "modes": 3}], ids=["newmark", "modal"])
def test_a_slow_moving_force_gives_the_influence_line(method):
    frame = FRAMES["dashpots"]
    length = np.linalg.norm(frame.points[5] - frame.points[4])
    ramp, force = {"shape": "ramp", "duration": 1e4}, [0, 500, -3e3]
    model = frame.structure.loads(
        "axle", line(8), force=force, moving={"start": frame.points[4], "speed": length / 1e5}, history=ramp
    ).loads("parked", line(8), force=force, position=0.6)
    run = fe.transient(model, loads="axle", dt=1e3, duration=6e4, frames=2, **method)
    static = fe.static(model, loads="parked")
    for name in "displacement", *FORCES:
        assert_close(run[name][-1], static[name], 1e-5, name)


@pytest.mark.parametrize("kind", ["consistent", "lumped"])
def test_craig_bampton_converges_from_above(kind):
    model = FRAMES[kind].structure
    exact, keep = fe.modal(model, 4), {"on": node(8, 10)}
    reduced = [fe.reduction(model, keep=keep)]
    reduced += [
        fe.reduction(model, keep=keep, method="craig_bampton", modes=n) for n in (3, 12, mode_count(model) - 12)
    ]
    errors = np.array([result.frequency_hz[:4] / exact.frequency_hz - 1 for result in reduced])
    assert (np.diff(errors, axis=0) < 0).all()
    assert errors[2].max() < 1e-3
    for name in "displacement", *FORCES:
        assert_close(reduced[-1][name][:4], exact[name], 1e-5, name)
    np.testing.assert_allclose(errors[-1], 0, atol=1e-9)


def dense(frame):
    system = fe.assemble(frame.structure)
    return system, system.K.toarray(), system.C.toarray(), system.M.toarray()


@pytest.mark.parametrize(
    ("frame", "tolerance"),
    [*((frame, 1e-7) for frame in FRAMES.values()), (Frame(1, dashpots=True, settings={"subdivide": 2}), 1e-5)],
    ids=[*FRAMES, "truncated"],
)
def test_complex_modes_match_the_state_space_solution(frame, tolerance):
    system, K, C, M = dense(frame)
    C, count = C + 1.5 * M + 4e-4 * K, len(K)
    inverse, vectors = scipy.linalg.eig(np.r_[np.eye(count, 2 * count, count), -np.linalg.solve(K, np.c_[M, C])])
    order = [k for k in np.argsort(-np.abs(inverse)) if inverse[k].imag < -1e-6 * abs(inverse[k])][:5]
    found = fe.complex_modal(frame.structure, 5, damping=RAYLEIGH)
    np.testing.assert_allclose(found.eigenvalues, 1 / inverse[order], rtol=tolerance)
    for ours, vector in zip(found.shapes, vectors[:count, order].T, strict=True):
        theirs = (system.T @ vector)[: ours.size].reshape(-1, 6)
        assert_close(ours, theirs * np.vdot(theirs, ours) / np.vdot(theirs, theirs), 100 * tolerance)


@frames
def test_direct_harmonic_matches_a_dense_solve(kind):
    (system, K, C, M), model, omega = dense(FRAMES[kind]), FRAMES[kind].loaded(), 2 * np.pi * 9
    force = system.T[: 6 * 13].T @ fe.assemble(model).load("nodal").ravel()
    expected = system.T @ np.linalg.solve(K * (1 + 0.04j) + 1j * omega * C - omega**2 * M, force)
    found = fe.harmonic(model, loads="nodal", frequencies=[9], damping={"loss_factor": 0.04})
    assert_close(np.c_[found.displacement[0], found.rotation[0]].ravel(), expected[: 6 * 13], 1e-9)


@pytest.mark.parametrize("kind", ["consistent", "massless"])
def test_one_mode_and_the_missing_mass_share_the_static_response_to_a_flat_spectrum(kind):
    model = FRAMES[kind].structure.loads("push", gravity=[2, 0, 0])
    first = fe.modal(model, 1)
    table = {"frequency": [0.01, 1e4], "acceleration": [2, 2]}
    peak = fe.spectrum(model, modes=1, spectrum=table, directions={"x": 1}, combine="srss")
    static, share = fe.static(model), 2 * first.participation["x"][0] / first.omega[0] ** 2
    for name in "displacement", *FORCES:
        modal = share * first[name][0]
        assert_close(peak[name], np.hypot(modal, static[name] - modal), 1e-8, name)


@pytest.mark.parametrize("modes", [None, 1], ids=["direct", "modal"])
def test_a_mass_on_a_lossy_mount_and_a_spring_in_series(modes):
    model = (
        fe.Model(mesh([[0, 0, 0], [1, 0, 0], [2, 0, 0]], [[0, 1], [1, 2]]))
        .members(line(0), type="truss", section={"A": 1}, material={"E": 400, "density": 0, "loss_factor": 0.3})
        .members(line(1), type="truss", section={"A": 1}, material={"E": 200, "density": 0})
        .supports(node(0), fix="all")
        .masses(node(2), mass=1)
        .loads("f", node(2), force=[1, 0, 0])
    )
    stiffness = 1 / (1 / (400 + 120j) + 1 / 200)
    motion = 1 / (stiffness - (2 * np.pi * 1.85) ** 2)
    found = fe.harmonic(model, frequencies=[1.85], modes=modes)
    assert found.displacement[0, 2, 0] == pytest.approx(motion)
    np.testing.assert_allclose(found.N[0], stiffness * motion, rtol=1e-9)
    if modes:
        assert fe.complex_modal(model, 1).eigenvalues[0] == pytest.approx(1j * np.sqrt(stiffness))
