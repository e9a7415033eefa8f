"""Orders of accuracy, stability limits and the energy balance."""

import re

import numpy as np
import pytest
import scipy.linalg

import fe_plugin as fe
from support.frames import LIGHT, Frame, assert_close, beam, line, mesh, node, strict

pytestmark = strict()

DAMPING = {"rayleigh": {"alpha": 0.4, "beta": 0.004}}
M, K, DASHPOT = np.diag([2.0, 1.0]), np.array([[300.0, -100], [-100, 100]]), np.array([[1.5, -1.5], [-1.5, 1.5]])
METHODS = {
    "average acceleration": ({}, 2),
    "linear acceleration": ({"beta": 1 / 6}, 2),
    "dissipative newmark": ({"beta": 0.36, "gamma": 0.7}, 1),
    "generalized alpha": ({"method": "generalized_alpha", "rho_inf": 0.7}, 2),
    "annihilating alpha": ({"method": "generalized_alpha", "rho_inf": 0}, 2),
    "central difference": ({"method": "central_difference"}, 2),
    "modal": ({"method": "modal", "modes": 2}, 2),
}


def chain():
    return (
        fe.Model(mesh([[0, 0, 0], [1, 0, 0], [2, 0, 0]], [[0, 1], [1, 2]]))
        .members(line(0), type="spring", stiffness=200)
        .members(line(1), type="spring", stiffness=100, damping=1.5)
        .supports(node(0), fix="all")
        .masses(node(1), mass=2)
        .masses(node(2), mass=1)
    )


def exact_chain(times, omega, start=(0.05, 0, 0.3, 0)):
    """The state (u, v, sin, cos) under 10 cos ωt on the last mass, from a displaced and moving start."""
    rates = np.zeros((6, 6))
    rates[:2, 2:4], rates[3, 5], rates[4, 5], rates[5, 4] = np.eye(2), 10, omega, -omega
    rates[2:4, :4] = -np.linalg.solve(M, np.c_[K, DASHPOT + 0.4 * M + 0.004 * K])
    states = np.array([scipy.linalg.expm(rates * t) @ [*start, 0, 1] for t in times])
    return states, states @ rates.T


START = {"nodes": [{"on": node(1), "displacement": [0.05, 0, 0], "velocity": [0.3, 0, 0]}]}


@pytest.mark.parametrize("method", METHODS)
def test_order_of_accuracy(method):
    keys, rate = METHODS[method]
    model = chain().loads("f", node(2), force=[10, 0, 0], history={"shape": "sine", "frequency": 1.7, "phase": 90})
    states, rates = exact_chain(np.linspace(0, 1, 11), 2 * np.pi * 1.7)
    first = 200 * (states[:, 0] + 0.004 * states[:, 2])
    second = (states[:, 1] - states[:, 0]) * 100 + (states[:, 3] - states[:, 2]) * (1.5 + 0.4)
    expected = [states[:, :2], states[:, 2:4], rates[:, 2:4], np.c_[first, second], -first]
    errors = []
    for dt in 2e-3, 1e-3:
        run = fe.transient(model, dt=dt, duration=1, damping=DAMPING, initial=START, frames=11, **keys)
        found = [run[name][:, 1:, 0] for name in ("displacement", "velocity", "acceleration")]
        found += [run.N, run.reaction_force[:, 0, 0]]
        errors.append([np.abs(ours - theirs).max() for ours, theirs in zip(found, expected, strict=True)])
    np.testing.assert_allclose(np.log2(np.divide(*errors)), rate, atol=0.1)


def test_the_modal_method_is_exact_at_any_step():
    keys = {"method": "modal", "modes": 2, "damping": DAMPING, "initial": START}
    run = fe.transient(chain().loads("f", node(2), force=[10, 0, 0]), dt=0.37, duration=3.7, **keys)
    assert_close(run.displacement[:, 1:, 0], exact_chain(run.time, 0)[0][:, :2], 1e-11)


@pytest.mark.parametrize("frame", [Frame(0), Frame(0, settings={"mass": "lumped"}), Frame(0, density=0.0)])
@pytest.mark.parametrize(("keys", "limit"), [({"method": "central_difference"}, 2), ({"beta": 1 / 6}, 12**0.5)])
def test_an_unstable_step_is_refused_with_the_limit(frame, keys, limit):
    model = frame.loaded()
    system = fe.assemble(model)
    inverse = scipy.linalg.eigvalsh(system.M.toarray(), system.K.toarray())
    limit *= np.sqrt(inverse[inverse > 1e-12 * inverse[-1]][0])
    with pytest.raises(fe.InputError, match="unstable") as refusal:
        fe.transient(model, loads="nodal", dt=1.01 * limit, duration=1, **keys)
    assert float(re.search(r"limit is ([-+.\de]+)", str(refusal.value))[1]) == pytest.approx(limit, rel=2e-4)
    run = fe.transient(model, loads="nodal", dt=0.99 * limit, duration=500 * limit, frames=2, **keys)
    assert run.envelope["displacement_max"].max() < 3 * np.abs(fe.static(model, loads="nodal").displacement).max()


@pytest.mark.parametrize("method", [name for name in METHODS if name != "dissipative newmark"])
@pytest.mark.parametrize("history", [None, {"shape": "sine", "frequency": 3}], ids=["step", "sine"])
def test_a_load_on_a_massless_node(method, history):
    """A mass on the tip of a massless cantilever, with the load at mid-length."""
    model = beam(2, material=LIGHT, model={"plane": "xz"}).supports(node(0), fix="all").masses(node(1), mass=500)
    model = model.loads("f", {"at": [2, 0, 0]}, force=[0, 0, 1e3], history=history)
    run = fe.transient(model, dt=2.5e-4, duration=0.09, frames=7, **METHODS[method][0])
    EI, t, drive = 210e9 * 5e-5, run.frame_time, 6 * np.pi
    omega, static = np.sqrt(3 * EI / 64 / 500), 1e3 * 20 / (3 * EI)
    if history is None:
        load, rate = np.ones_like(t), 0 * t
        tip, speed = static * (1 - np.cos(omega * t)), static * omega * np.sin(omega * t)
    else:
        load, rate, gain = np.sin(drive * t), drive * np.cos(drive * t), static / (1 - (drive / omega) ** 2)
        tip, speed = gain * (load - drive / omega * np.sin(omega * t)), gain * (rate - drive * np.cos(omega * t))
    own = 1e3 * 8 / (3 * EI) - 5 / 16 * static
    assert_close(run.displacement[:, 1:, 2], np.c_[tip, 5 / 16 * tip + own * load], 1e-3)
    assert_close(run.velocity[:, 1:, 2], np.c_[speed, 5 / 16 * speed + own * rate], 1e-3)
    assert_close(run.reaction_force[:, 0, 2], 500 * omega**2 * (static * load - tip) - 1e3 * load, 1e-3)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "dissipative newmark"])
def test_energy_balance(method):
    model = chain().loads("f", node(2), force=[10, 0, 0])
    energy = fe.transient(model, dt=1e-3, duration=1, damping=DAMPING, initial=START, **METHODS[method][0]).energy
    state = exact_chain([1], 0)[0][0]
    expected = {
        "initial": 300 * 0.05**2 / 2 + 0.3**2,
        "input": 10 * state[1],
        "kinetic": state[2:4] @ M @ state[2:4] / 2,
        "strain": state[:2] @ K @ state[:2] / 2,
    }
    expected["damped"] = expected["initial"] + expected["input"] - expected["kinetic"] - expected["strain"]
    assert_close([energy[name] for name in expected], list(expected.values()), 3e-4)
    assert energy["error"] < 3e-4


@pytest.mark.parametrize("density", [7850.0, 0.0])
@pytest.mark.parametrize("load", ["nodal", "line", "settle"])
def test_average_acceleration_balances_energy_exactly(density, load):
    model = Frame(0, dashpots=True, density=density).loaded({"shape": "sine", "frequency": 4})
    assert fe.transient(model, loads=load, dt=0.01, duration=0.5, damping=DAMPING).energy["error"] < 1e-9


@pytest.mark.parametrize("keys", [{}, {"method": "modal", "modes": 4}])
def test_free_vibration_in_one_mode(keys):
    model = Frame(0).loaded()
    run = fe.transient(model, dt=0.002, duration=0.2, loads=[], initial={"mode": 2, "amplitude": 0.01}, **keys)
    mode = fe.modal(model, 2)
    shape = mode.displacement[1] * 0.01 / np.abs(mode.displacement[1]).max()
    assert_close(run.displacement, np.cos(mode.omega[1] * run.time)[:, None, None] * shape, 3e-3)


def test_a_released_load_keeps_its_energy():
    model = Frame(0).loaded()
    run = fe.transient(model, dt=0.002, duration=0.2, loads=[], initial={"loads": ["nodal"]})
    static = fe.static(model, loads="nodal")
    assert_close(run.displacement[0], static.displacement, 1e-10)
    work = np.c_[static.displacement, static.rotation][8] @ [3e3, -2e3, 1e3, 500, 900, -700] / 2
    assert run.energy["kinetic"] + run.energy["strain"] == pytest.approx(work, rel=1e-9)


@pytest.mark.parametrize("shape", ["step", "half_sine"])
@pytest.mark.parametrize("method", ["average acceleration", "generalized alpha", "modal"])
def test_a_damped_massless_node_never_rings(method, shape):
    """Long after the pulse, the middle of the cantilever only follows its tip."""
    model = beam(2, material=LIGHT, model={"plane": "xz"}).supports(node(0), fix="all").masses(node(1), mass=500)
    model = model.loads("f", {"at": [2, 0, 0]}, force=[0, 0, 1e3], history={"shape": shape, "duration": 0.1})
    damping = {"rayleigh": {"alpha": 0, "beta": 1e-3}}
    run = fe.transient(model, dt=1e-3, duration=0.5, damping=damping, frames=11, **METHODS[method][0])
    assert_close(run.acceleration[5:, 2], 5 / 16 * run.acceleration[5:, 1], 1e-3)


@pytest.mark.parametrize(("delay", "duration"), [(0, 0.01), (0.02, 0.01), (0.0102, 0.0106)])
@pytest.mark.parametrize("method", ["average acceleration", "generalized alpha", "central difference", "modal"])
def test_a_rectangular_pulse_keeps_its_impulse(method, delay, duration):
    pulse = {"shape": "step", "delay": delay, "duration": duration}
    model = chain().loads("f", node(2), force=[10, 0, 0], history=pulse)
    run = fe.transient(model, dt=1e-3, duration=0.2, frames=2, damping=DAMPING, **METHODS[method][0])
    on, off = exact_chain([0.2 - delay, 0.2 - delay - duration], 0, np.zeros(4))[0]
    assert_close(run.displacement[-1, 1:, 0], (on - off)[:2], 5e-3)
