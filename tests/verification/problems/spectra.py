"""Response spectra, and the rules that combine modes and directions."""

import numpy as np

import fe_plugin as fe
from support.models import ROTATIONS, at, oscillator, polyline
from verification.rows import exact, problem
from verification.sources import CLOSED_FORM, NUMPY

FLOORS, STOREY, RATIO, SKEW = np.array([3e4, 2.5e4, 2.5e4, 1.5e4]), 3.0, 0.05, 30.0
STIFFNESS = {"uy": 4e7, "uz": 4.6e7}
SPECTRUM = {"period": [0, 0.1, 0.2, 1], "acceleration": [3, 7.5, 7.5, 2]}


def shear_building():
    heights = STOREY * np.arange(5)
    model = (
        fe.Model(polyline(np.outer(heights, [0, 0, 1])))
        .members("all", type="spring", stiffness=STIFFNESS, roll=SKEW)
        .supports("all", fix=["uz", *ROTATIONS])
        .supports(at(0), fix="all")
        .probes("drift", at(0, 0, heights[-1]), relative_to=at(0, 0, heights[-2]))
    )
    for height, mass in zip(heights[1:], FLOORS, strict=True):
        model = model.masses(at(0, 0, height), mass=mass)
    return model


def building_peaks(direction, rule, modes=8, missing_mass=False):
    """Roof displacement, top drift and base shear, each in x and y, from dense matrices and without the package."""
    cos, sin = np.cos(np.radians(SKEW)), np.sin(np.radians(SKEW))
    storey = STIFFNESS["uz"] * np.outer([cos, sin], [cos, sin]) + STIFFNESS["uy"] * np.outer([-sin, cos], [-sin, cos])
    drifts = np.eye(4) - np.eye(4, k=-1)
    stiffness, mass = np.kron(drifts.T @ drifts, storey), np.repeat(FLOORS, 2)
    values, vectors = np.linalg.eigh(stiffness / np.sqrt(np.outer(mass, mass)))
    omega, shapes = np.sqrt(values[:modes]), vectors[:, :modes] / np.sqrt(mass)[:, None]
    ground = np.tile(direction, 4)
    shares = shapes.T @ (mass * ground)
    outputs = np.r_[np.kron([[0, 0, 0, 1], [0, 0, -1, 1]], np.eye(2)), np.kron([[1, 0, 0, 0]], storey)]
    peaks = outputs @ shapes * shares * np.interp(2 * np.pi / omega, *SPECTRUM.values()) / omega**2
    rigid = outputs @ np.linalg.solve(stiffness, mass * (ground - shapes @ shares)) * SPECTRUM["acceleration"][0]
    if rule == "abs":
        return np.abs(peaks).sum(axis=1)
    r = omega / omega[:, None]
    correlation = 8 * RATIO**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * RATIO**2 * r * (1 + r) ** 2)
    squares = np.einsum("qi,ij,qj->q", peaks, correlation if rule == "cqc" else np.eye(modes), peaks)
    return np.sqrt(squares + missing_mass * rigid**2)


def solved_peaks(modes=8, **keys):
    result = fe.spectrum(shear_building(), spectrum=SPECTRUM, modes=modes, damping={"ratio": RATIO}, **keys)
    return np.r_[result.displacement[-1, :2], result.probes["drift"][:2], [result.base_shear[axis] for axis in "xy"]]


@problem("Shear building: combination of modes", NUMPY)
def modal_rules():
    """Four storeys whose principal axes are turned by 30°, so that modes come in close pairs; 5 % damping; a spectrum
    along x. Each row holds the roof displacement, the top storey's drift and the base shear, in x and y."""
    for rule in "cqc", "srss", "abs":
        yield exact(f"`{rule}`", building_peaks([1, 0], rule), solved_peaks(directions={"x": 1}, combine=rule))
    for name, missing in ("with", True), ("without", False):
        found = solved_peaks(2, directions={"x": 1}, missing_mass=missing)
        yield exact(f"Two modes, {name} the missing mass", building_peaks([1, 0], "cqc", 2, missing), found)


@problem("Shear building: combination of directions", NUMPY)
def direction_rules():
    """The same building and quantities, with the spectrum along x and 0.85 of it along y."""
    x, y = building_peaks([1, 0], "cqc"), building_peaks([0, 0.85], "cqc")
    for rule, peaks in ("srss", np.hypot(x, y)), ("100_30", np.maximum(x + 0.3 * y, 0.3 * x + y)):
        yield exact(f"`{rule}`", peaks, solved_peaks(directions={"x": 1, "y": 0.85}, combine_directions=rule))


@problem("Spectrum of a pulse", CLOSED_FORM)
def pulse_spectrum():
    """Undamped pseudo-acceleration under a unit pulse of duration 1. At long periods the peak comes after the pulse."""
    periods = np.array([0.3, 0.7, 1.5, 3, 5, 20])
    rectangle = 2 * np.sin(np.pi * np.minimum(1 / periods, 0.5))
    found = fe.response_spectrum([1, 1], periods, dt=1, damping=0).acceleration
    yield exact("Rectangle, periods 0.3 to 20", rectangle, found, 1e-3)

    t, r = np.linspace(0, 1, 2001), periods / 2
    during = np.abs(np.sin(np.pi * t)[:, None] - r * np.sin(np.pi * t[:, None] / r)).max(axis=0)
    half_sine = np.maximum(during, np.abs(2 * r * np.cos(np.pi / (2 * r)))) / np.abs(1 - r**2)
    found = fe.response_spectrum(np.sin(np.pi * t), periods, dt=t[1], damping=0).acceleration
    yield exact("Half sine, periods 0.3 to 20", half_sine, found, 1e-3)

    pulse = {"ground": [1, 0, 0], "history": {"shape": "half_sine", "duration": 1}}
    models = [oscillator(omega=2 * np.pi / period).loads("pulse", **pulse) for period in periods]
    peaks = [
        fe.spectrum(model, spectrum={"load": "pulse"}, modes=1, directions={"x": 1}).probes["u"][0] for model in models
    ]
    yield exact("The same from a `spectrum` analysis of the load", half_sine, peaks * (2 * np.pi / periods) ** 2, 1e-3)
