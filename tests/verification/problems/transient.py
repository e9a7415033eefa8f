"""Responses in time."""

import numpy as np

import fe_plugin as fe
from support.models import at, oscillator, simply_supported
from verification.rows import curve, printed, problem
from verification.sources import CLOSED_FORM

OMEGA = 2 * np.pi


@problem("First step of Newmark's method", CLOSED_FORM)
def first_step():
    """The unit oscillator under a unit step force; dt = 0.1. Starting from no acceleration would give half."""
    result = fe.transient(oscillator().loads("step", at(1), force=[1, 0, 0]), dt=0.1, duration=0.1)
    yield printed("Displacement", "0.0045508", result.probes["u"][1, 0])


@problem("Damped step response by every method", CLOSED_FORM)
def step_response():
    """The unit oscillator with a dashpot of 5 % under a unit step force, over two periods; dt = 0.002."""
    model = oscillator(dashpot=0.1 * OMEGA).loads("step", at(1), force=[1, 0, 0])
    s = OMEGA * complex(-0.05, np.sqrt(1 - 0.05**2))
    methods = {"newmark": {}, "generalized_alpha": {}, "central_difference": {}, "modal": {"modes": 1}}
    for method, keys in methods.items():
        result = fe.transient(model, dt=0.002, duration=2, method=method, **keys)
        u = (1 - ((1 + 1j * s.real / s.imag) * np.exp(s * result.time)).real) / OMEGA**2
        yield curve(f"`{method}`", u, result.probes["u"][:, 0], 1e-9 if keys else 1e-4)


@problem("Force crossing a beam", f"{CLOSED_FORM} (modal series)")
def moving_force():
    """1000 crosses the simply supported steel beam, of 20 elements, in one period of its first mode; 1000 steps."""
    force, length, bending, mass = -1000, 4.0, 2.1e6, 78.5
    n = np.arange(1, 2000, 2)[:, None]
    k = n * np.pi / length
    omega = k**2 * np.sqrt(bending / mass)
    duration = 2 * np.pi / omega[0, 0]
    drive = k * length / duration
    model = (
        simply_supported(20)
        .loads("axle", "all", force=[0, 0, force], moving={"start": [0, 0, 0], "speed": length / duration})
        .probes("u", at(2))
        .probes("moment", "all", quantity="My", position=0.5)
    )
    for name, keys in {"Newmark": {}, "20 modes": {"modes": 20}}.items():
        result = fe.transient(model, dt=duration / 1000, duration=duration, **keys)
        swing = np.sin(drive * result.time) - drive / omega * np.sin(omega * result.time)
        terms = 2 * force / (mass * length) * np.sin(n * np.pi / 2) * swing / (omega**2 - drive**2)
        yield curve(f"Mid-span deflection ({name})", terms.sum(axis=0), result.probes["u"][:, 2], 1e-3)
        yield curve(f"Mid-span moment ({name})", (bending * k**2 * terms).sum(axis=0), result.probes["moment"], 0.01)
