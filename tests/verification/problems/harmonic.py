"""Steady and random vibration."""

import numpy as np

import fe_plugin as fe
from support.models import ROTATIONS, at, cantilever, chain, oscillator, polyline
from verification.rows import curve, exact, printed, problem
from verification.sources import CLOSED_FORM

OMEGA = 2 * np.pi
METHODS = {"direct": {}, "modal": {"modes": 1}}


@problem("Ground motion given in every way", CLOSED_FORM)
def ground_motion():
    """The unit oscillator with 5 % mass-proportional damping, under a unit ground displacement at 0.1 Hz. It is given
    on all supports and on a selected one, and solved directly and by modes."""
    drive, damping = 0.1 * OMEGA, {"rayleigh": {"alpha": 0.1 * OMEGA}}
    for quantity, size in ("displacement", 1), ("velocity", drive), ("acceleration", drive**2):
        models = [oscillator().loads("shake", on, ground=[size, 0, 0], quantity=quantity) for on in (None, at(0))]
        results = [
            fe.harmonic(model, frequencies=[0.1], damping=damping, **keys)
            for model in models
            for keys in METHODS.values()
        ]
        amplitudes = [abs(result.probes["u"][0, 0]) for result in results]
        yield printed(f"Relative amplitude, from the {quantity}", "0.010100 " * 4, amplitudes)


@problem("Sweep through a sharp resonance", CLOSED_FORM)
def sharp_resonance():
    """The unit oscillator with 0.1 % damping, swept with 50 points from 0.5 to 2 Hz."""
    sweep = {"start": 0.5, "stop": 2, "points": 50}
    for name, dashpot, keys in ("modal", 0, {"modes": 1, "damping": {"ratio": 0.001}}), ("direct", 0.002 * OMEGA, {}):
        model = oscillator(dashpot=dashpot).loads("force", at(1), force=[OMEGA**2, 0, 0])
        peak = np.abs(fe.harmonic(model, frequencies=sweep, **keys).probes["u"]).max()
        yield printed(f"Peak amplification ({name})", "500", peak)


@problem("Rotating unbalance", CLOSED_FORM)
def unbalance():
    """An unbalance of 0.01 turns about z on a mass of 10, which has 5 Hz and 4 % damping in x and y. In the transient
    it turns at 4 Hz from t = 0; dt = 2e-4."""
    mass, omega, ratio = 10, 5 * OMEGA, 0.04
    spring, dashpot = (dict.fromkeys(["ux", "uy"], mass * value) for value in (omega**2, 2 * ratio * omega))
    model = (
        fe.Model(polyline([0, 1]))
        .members("all", type="spring", stiffness=spring, damping=dashpot)
        .supports(at(0), fix="all")
        .supports(at(1), fix=["uz", *ROTATIONS])
        .masses(at(1), mass=mass)
        .probes("u", at(1))
    )
    rotor = {"mass_radius": 0.01, "axis": [0, 0, 1]}

    def steady(drive):
        return 0.01 / mass * drive**2 / (omega**2 - drive**2 + 2j * ratio * omega * drive)

    hertz = np.array([1, 4, 5, 6, 50])
    for name, keys in {"direct": {}, "modal": {"modes": 2}}.items():
        u = fe.harmonic(model.loads("rotor", at(1), unbalance=rotor), frequencies=hertz, **keys).probes["u"]
        yield exact(f"Amplitude at 1 to 50 Hz ({name})", np.abs(steady(OMEGA * hertz)), np.abs(u[:, 0]))
        yield exact(f"y lags x, degrees ({name})", [90] * 5, np.angle(u[:, 0] / u[:, 1], deg=True))

    drive = 4 * OMEGA
    s1, s2 = np.roots([1, 2 * ratio * omega, omega**2])
    for name, keys in {"Newmark": {}, "modal": {"modes": 2}}.items():
        result = fe.transient(model.loads("rotor", at(1), unbalance=rotor, speed=4), dt=2e-4, duration=0.5, **keys)
        t = result.time
        free = ((1j * drive - s2) * np.exp(s1 * t) - (1j * drive - s1) * np.exp(s2 * t)) / (s1 - s2)
        radius = np.abs(steady(drive) * (np.exp(1j * drive * t) - free))
        yield curve(f"Radius of the orbit in time ({name})", radius, np.linalg.norm(result.probes["u"], axis=1), 1e-4)


@problem("Frequency response functions of two masses", CLOSED_FORM)
def two_mass_functions():
    """Ground, 400, 2, 100, 0.5, with dashpots of 1 and 3 beside the springs. The force is on the first mass."""
    model, hertz = chain([400, 100], [2, 0.5], [1, 3]), np.linspace(0.25, 5, 20)
    s = 2j * np.pi * hertz
    joint = 100 + 3 * s
    first, second = 2 * s**2 + 400 + s + joint, 0.5 * s**2 + joint
    determinant = first * second - joint**2
    keys = {"force": (at(1), "ux"), "response": (at(2), "ux"), "frequencies": hertz}
    for power, kind in enumerate(["receptance", "mobility", "accelerance"]):
        found = fe.frequency_response(model, kind=kind, **keys).values
        yield exact(f"Transfer {kind}", s**power * joint / determinant, found)
    stretch = fe.frequency_response(model, relative_to=at(1), modes=2, **keys).values
    yield exact("Stretch of the second spring, by modes", (joint - second) / determinant, stretch)


@problem("Tip receptance of a cantilever", CLOSED_FORM)
def cantilever_receptance():
    """The steel cantilever in 40 elements with a loss factor of 0.02, from 1 to 100 Hz."""
    hertz, bending = np.array([1, 5.7, 20, 36, 70, 100]), 2.1e6 * (1 + 0.02j)
    k = (78.5 * (OMEGA * hertz) ** 2 / bending) ** 0.25
    x = 4 * k
    tip = (np.sin(x) * np.cosh(x) - np.cos(x) * np.sinh(x)) / (bending * k**3 * (1 + np.cos(x) * np.cosh(x)))
    keys = {"force": (at(4), "uz"), "response": (at(4), "uz"), "frequencies": hertz, "damping": {"loss_factor": 0.02}}
    for name, modes in ("direct", None), ("12 modes", 12):
        found = fe.frequency_response(cantilever(40, plane="xz"), modes=modes, **keys).values
        yield exact(f"Receptance ({name})", tip, found, 1e-3)


@problem("Oscillator under white noise", CLOSED_FORM)
def white_noise():
    """A mass of 3 with 10 Hz and a dashpot of 2 %. The force or the ground acceleration has a one-sided density of 0.5
    from 1e-5 to 1e6 Hz."""
    mass, omega, ratio, density = 3, 10 * OMEGA, 0.02, 0.5
    model = oscillator(mass, omega, 2 * ratio * omega * mass).probes("support", at(0), quantity="reaction_force")
    keys = {"psd": [[1e-5, density], [1e6, density]], "modes": 1}
    miles = np.sqrt(density * omega / (8 * ratio))
    passed = miles * np.sqrt(1 + 4 * ratio**2)
    forced = fe.random(model.loads("force", at(1), force=[1, 0, 0]), **keys)
    yield exact("Force: RMS displacement", miles / (mass * omega**2), forced.probes["u"][0], 1e-5)
    yield exact("Force: RMS velocity", miles / (mass * omega), forced.velocity[1, 0], 1e-5)
    yield exact("Force: RMS reaction", passed, forced.probes["support"][0], 1e-5)
    shaken = fe.random(model.loads("shake", ground=[1, 0, 0]), **keys)
    yield exact("Ground: RMS relative displacement", miles / omega**2, shaken.probes["u"][0], 1e-5)
    yield exact("Ground: RMS total acceleration", passed, shaken.total_acceleration[1, 0], 1e-5)
    yield exact("Ground: RMS reaction", mass * passed, shaken.probes["support"][0], 1e-5)
