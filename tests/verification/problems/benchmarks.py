"""Published benchmarks, with the values that other programs' verification manuals quote."""

import numpy as np

import fe_plugin as fe
from support.models import at, beam, cantilever, chain, mesh, simply_supported, split
from verification.rows import printed, problem

NAFEMS_STEEL = fe.Material(E=200e9, nu=0.3, density=8000)
DEEP_BEAM_DAMPING = {
    "2 % in 16 modes": {"modes": 16, "damping": {"ratio": 0.02}},
    "Rayleigh, direct": {"damping": {"rayleigh": {"alpha": 5.36, "beta": 7.46e-5}}},
}


def deep_beam(elements):
    section = fe.Section.rectangle(2, 2, J=2.2496, Ay=4 * 0.849673, Az=4 * 0.849673)
    model = beam(elements, 10, section=section, material=NAFEMS_STEEL, type="timoshenko")
    return model.supports(at(0), fix=["ux", "uy", "uz", "rx"]).supports(at(10), fix=["uy", "uz"])


def loaded_deep_beam():
    model = deep_beam(10).loads("line", "all", line=[0, 1e6, 0])
    return model.probes("u", at(5)).probes("stress", "all", quantity="stress", position=0.5)


@problem("Pin-ended double cross", "NAFEMS FV2")
def double_cross():
    """Eight arms of length 5 at 45° in a plane, joined rigidly and pinned at their outer ends. Square 0.125,
    E = 200e9, density 8000, four elements an arm."""
    angles = np.radians(45 * np.arange(8))
    ends = 5 * np.c_[np.cos(angles), np.sin(angles)]
    model = (
        fe.Model(split([(0, 0), *ends], [(0, k) for k in range(1, 9)], 4), plane="xy")
        .members("all", type="beam", section=fe.Section.rectangle(0.125, 0.125), material=NAFEMS_STEEL)
        .supports([at(*end) for end in ends], fix="pinned")
    )
    hertz = fe.modal(model, 16).frequency_hz
    yield printed("Mode 1, Hz", "11.336", hertz[0], 0.007)
    yield printed("Modes 2 to 8, Hz", "17.709 " * 7, hertz[1:8], 0.007)
    yield printed("Mode 9, Hz", "45.345", hertz[8], 0.007)
    yield printed("Modes 10 to 16, Hz", "57.390 " * 7, hertz[9:], 0.007)


@problem("Deep simply supported beam", "NAFEMS FV5")
def deep_beam_modes():
    """Timoshenko beam in space. Length 10, square 2 × 2, E = 200e9, ν = 0.3, density 8000, J = 2.2496, shear areas
    0.849673 A."""
    coarse = "42.710 42.710 71.495 125.51 150.76 150.76 221.57 301.08 301.08"
    converged = "42.650 42.650 71.20 125.00 148.15 148.15 213.61 283.47 283.47"
    yield printed("5 elements, Hz", coarse, fe.modal(deep_beam(5), 9).frequency_hz, 1e-4)
    yield printed("40 elements against converged values, Hz", converged, fe.modal(deep_beam(40), 9).frequency_hz, 15e-4)


@problem("Deep beam under a harmonic load", "NAFEMS 5H")
def deep_beam_harmonic():
    """The deep beam in ten elements, under 1e6 per length, at mid-span. Rayleigh damping is α = 5.36, β = 7.46e-5."""
    for name, keys in DEEP_BEAM_DAMPING.items():
        result = fe.harmonic(loaded_deep_beam(), frequencies={"start": 40, "stop": 45, "points": 11}, **keys)
        amplitude = np.abs(result.probes["u"][:, 1])
        yield printed(f"Peak displacement, mm ({name})", "13.45", 1e3 * amplitude.max(), 0.01)
        yield printed(f"Peak stress, MPa ({name})", "241.9", np.abs(result.probes["stress"]).max() / 1e6, 0.01)
        yield printed(f"Frequency of the peak, Hz ({name})", "42.65", result.frequency_hz[amplitude.argmax()], 0.01)


@problem("Deep beam under a step load", "NAFEMS 5T")
def deep_beam_step():
    """The same load, applied suddenly; dt = 1e-5."""
    for name, keys in DEEP_BEAM_DAMPING.items():
        result = fe.transient(loaded_deep_beam(), dt=1e-5, duration=0.015, **keys)
        u = result.probes["u"][:, 1]
        yield printed(f"Peak displacement, mm ({name})", "1.043", 1e3 * u.max(), 0.005)
        yield printed(f"Peak stress, MPa ({name})", "18.76", result.probes["stress"].max() / 1e6, 0.02)
        yield printed(f"Time of the peak, s ({name})", "0.0117", result.time[u.argmax()], 0.005)


@problem("Deep beam under white noise", "NAFEMS 5R")
def deep_beam_random():
    """The same load with a density of (1e6)²/Hz; 2 % in 16 modes."""
    result = fe.random(loaded_deep_beam(), psd=[[1, 1], [100, 1]], modes=16, damping={"ratio": 0.02})
    yield printed("Peak displacement PSD, mm²/Hz", "180.90", 1e6 * result.psd["u"][:, 1].max(), 0.015)


@problem("Plane frame of ten bays and nine storeys", "Bathe and Wilson")
def tall_frame():
    """Bays of 20, storeys of 10, clamped. E = 432000, A = 3, I = 1, density 1; one lumped element a member."""
    node = np.arange(110).reshape(10, 11)
    columns, girders = np.c_[node[:-1].ravel(), node[1:].ravel()], np.c_[node[1:, :-1].ravel(), node[1:, 1:].ravel()]
    points = np.c_[20 * (node.ravel() % 11), 10 * (node.ravel() // 11)]
    model = (
        fe.Model(mesh(points, np.r_[columns, girders]), plane="xy", mass="lumped")
        .members("all", type="beam", section=fe.Section(A=3, I=1), material=fe.Material(E=432000, density=1))
        .supports({"y": 0}, fix="all")
    )
    yield printed("ω²", "0.589541 5.52696 16.5879", fe.modal(model, 3).omega ** 2)


@problem("Newmark's method on two masses", "Bathe")
def newmark_table():
    """Springs 4, 2, 2 between two walls, masses 2 and 1, a step of 10 on the second; dt = 0.28."""
    model = chain([4, 2, 2], [2, 1]).loads("step", at(2), force=[10, 0, 0])
    u = fe.transient(model, dt=0.28, duration=3.36).displacement[1:, 2, 0]
    yield printed("u₂ at each step", "0.364 1.35 2.68 4.00 4.95 5.34 5.13 4.48 3.64 2.90 2.44 2.31", u, 0.005)


@problem("Three masses with one moving support", "Code_Aster SDLD103")
def moving_support():
    """Masses of 10 and four springs of 1e4 between two supports, of which the first accelerates as 2e5 t².
    Displacements at t = 0.5; dt = 1e-3."""
    time = np.linspace(0, 0.5, 501)
    history = {"points": np.c_[time, 2e5 * time**2]}
    model = chain([1e4] * 4, [10] * 3).loads("shake", at(0), ground=[1, 0, 0], history=history)
    for name, keys in {"Newmark": {}, "modal": {"modes": 3}}.items():
        result = fe.transient(model, dt=1e-3, duration=0.5, frames=2, **keys)
        yield printed(f"Relative ({name})", "-43.6450 -49.9311 -31.2416", result.displacement[-1, 1:4, 0], 5e-4)
        yield printed(f"Total ({name})", "737.605 470.902 229.175", result.total_displacement[-1, 1:4, 0], 5e-4)


@problem("Beam under a displacement spectrum", "Ansys VM70")
def beam_spectrum():
    """Simply supported, length 240, A = 273.9726, I = 1000/3, depth 14, E = 30e6, density 7.3e-4, eight elements.
    A spectrum of 0.44; the first mode only, with no missing mass."""
    section = fe.Section(A=273.9726, I=1000 / 3, Wy=1000 / 3 / 7, Wz=1000 / 3 / 7)
    model = simply_supported(8, 240, section=section, material=fe.Material(E=30e6, density=7.3e-4))
    table = {"frequency": [0.1, 10], "displacement": [0.44, 0.44]}
    result = fe.spectrum(model, spectrum=table, modes=1, directions={"z": 1}, missing_mass=False)
    yield printed("Frequency, Hz", "6.0979", result.frequency_hz, 0.001)
    yield printed("Mid-span deflection", "0.560", result.displacement[4, 2], 0.001)
    yield printed("Largest stress", "20158", result.stress.max(), 0.001)


@problem("Buckling of a slender bar", "Ansys VM127")
def slender_bar():
    """Cantilever of length 100, square 0.5, E = 30e6, ten elements."""
    model = cantilever(10, 100, section=fe.Section.rectangle(0.5, 0.5), material=fe.Material(E=30e6, density=0))
    result = fe.buckling(model.loads("push", at(100), force=[-1, 0, 0]), modes=1)
    yield printed("Buckling load", "38.553", result.load_factor)
