"""Modes of springs, masses and dashpots."""

import numpy as np

import fe_plugin as fe
from support.models import at, chain, mesh
from verification.rows import curve, exact, printed, problem
from verification.sources import CLOSED_FORM, HUTTON


@problem("Oscillator under gravity", HUTTON)
def hanging_mass():
    """k = 25, weight 20, g = 386.4, started at rest 1.5 below equilibrium."""
    model = chain([25], [20 / 386.4]).loads("weight", gravity=[386.4, 0, 0])
    yield printed("ω", "21.977", fe.modal(model, 1).omega)
    start = {"nodes": [{"on": at(1), "displacement": [2.3, 0, 0]}]}
    result = fe.transient(model, dt=0.01, duration=1, modes=1, initial=start)
    yield curve("u = 0.8 + 1.5 cos ωt", 0.8 + 1.5 * np.cos(np.sqrt(483) * result.time), result.displacement[:, 1, 0])


@problem("Two masses", HUTTON)
def two_masses():
    """Ground, 3k, m, 2k, m, with k = 40 and m = 20/386.4, released from u = (1, 0.5)."""
    model = chain([120, 80], [20 / 386.4] * 2)
    yield printed("ω", "27.799 68.094", fe.modal(model, 2).omega)
    start = {"nodes": [{"on": at(1), "displacement": [1, 0, 0]}, {"on": at(2), "displacement": [0.5, 0, 0]}]}
    result = fe.transient(model, dt=0.005, duration=0.5, modes=2, initial=start)
    slow, fast = np.cos(np.sqrt([[772.8], [6 * 772.8]]) * result.time)
    yield curve("u₁ = 0.4 cos ω₁t + 0.6 cos ω₂t", 0.4 * slow + 0.6 * fast, result.displacement[:, 1, 0])
    yield curve("u₂ = 0.8 cos ω₁t − 0.3 cos ω₂t", 0.8 * slow - 0.3 * fast, result.displacement[:, 2, 0])


@problem("Three masses", HUTTON)
def three_masses():
    """Ground, springs 1, 2, 1 and masses 1, 1, 2; a unit force on the second at ω = 0.8. The book misprints the middle
    value of the first mode."""
    model = chain([1, 2, 1], [1, 1, 2]).loads("force", at(2), force=[1, 0, 0])
    modes = fe.modal(model, 3)
    yield printed("ω", "0.391399 1.136300 2.248473", modes.omega)
    yield printed("First mode", "0.295543 0.420677 0.606500", modes.shapes[0, 1:, 0])
    for name, keys in {"direct": {}, "modal": {"modes": 3}}.items():
        u = fe.harmonic(model, frequencies=[0.4 / np.pi], **keys).displacement[0, 1:, 0]
        yield printed(f"Amplitudes ({name})", "0.200037 0.236043 -0.843011", u.real)


@problem("Three masses with dashpots", HUTTON)
def three_damped_masses():
    """The same, with a dashpot of 0.1 beside each spring: damping that is not proportional."""
    model = chain([1, 2, 1], [1, 1, 2], [0.1] * 3).loads("force", at(2), force=[1, 0, 0])
    modes = fe.complex_modal(model, 3)
    yield printed("Moduli of the eigenvalues", "0.391411 1.136326 2.248348", np.abs(modes.eigenvalues))
    yield printed("Damping ratios", "0.017569 0.056412 0.068504", modes.damping_ratio)
    for name, keys in {"direct": {}, "modal": {"modes": 3}}.items():
        u = fe.harmonic(model, frequencies=[0.4 / np.pi], **keys).displacement[0, 1:, 0]
        yield printed(f"Real parts ({name})", "0.186819 0.223479 -0.835125", u.real)
        yield printed(f"Imaginary parts ({name})", "-0.085157 -0.094479 0.034965", u.imag)


@problem("Rayleigh damping from two ratios", HUTTON)
def rayleigh_fit():
    """3 % at ω = 5 and 10 % at ω = 15. α and β are read back from the damped modes of two masses. The fit is negative
    below ω = 1.667."""
    fit = {"rayleigh": {"ratio": [0.03, 0.1], "frequencies": [2.5 / np.pi, 7.5 / np.pi]}}
    modes = fe.complex_modal(chain([60, 40], [1, 1]), 2, damping=fit)
    alpha, beta = np.linalg.solve(np.c_[1 / modes.omega, modes.omega] / 2, modes.damping_ratio)
    yield exact("α", -0.0375, alpha)
    yield exact("β", 0.0135, beta)
    yield exact("Warnings of negative damping", 1, sum("negative" in text for text in modes.warnings))


@problem("Two unconnected chains", CLOSED_FORM)
def unconnected_chains():
    """Twice ground, 610, 1, 610, 1. Every frequency is repeated, and both copies must be found."""
    rows = mesh([(x, y) for y in (0, 1) for x in (0, 1, 2)], [(0, 1), (1, 2), (3, 4), (4, 5)])
    model = fe.Model(rows).members("all", type="spring", stiffness=610)
    model = model.supports({"x": 0}, fix="all").masses([{"x": 1}, {"x": 2}], mass=1)
    yield printed("ω²", "232.999 232.999 1597.001 1597.001", fe.modal(model, 4).omega ** 2)


@problem("Spring and dashpot in series", CLOSED_FORM)
def series_damper():
    """A mass of 2 on a spring of 800, and beside that a dashpot of 15 in series with a spring of 300. The node between
    these has no mass. The eigenvalues solve (m s² + k₀)(k₁ + c s) + k₁ c s = 0."""
    m, k0, c, k1 = 2, 800, 15, 300
    model = chain([k0, 0, k1], [m, 0], [0, c, 0]).loads("force", at(1), force=[1, 0, 0])
    cubic, top = np.poly1d([m * c, m * k1, c * (k0 + k1), k0 * k1]), np.poly1d([c, k1])
    roots = cubic.roots
    yield exact("Eigenvalue", roots[roots.imag > 0], fe.complex_modal(model, 1).eigenvalues)

    hertz = np.linspace(0.5, 8, 16)
    s = 2j * np.pi * hertz
    for name, keys in {"direct": {}, "modal": {"modes": 1}}.items():
        u = fe.harmonic(model, frequencies=hertz, **keys).displacement[:, 1:3, 0]
        yield exact(f"Harmonic motion of both nodes ({name})", np.c_[top(s), c * s] / cubic(s)[:, None], u)
    for name, keys, within in ("Newmark, dt = 5e-4", {}, 1e-4), ("modal", {"modes": 1}, 1e-9):
        result = fe.transient(model.probes("u", at(1)), dt=5e-4, duration=0.5, **keys)
        step = 1 / k0 + np.exp(np.outer(result.time, roots)) @ (top(roots) / (roots * cubic.deriv()(roots)))
        yield curve(f"Step response ({name})", step.real, result.probes["u"][:, 0], within)
