"""Section forces balance at nodes, and stresses match a search over the fibres."""

import numpy as np
import pytest

import fe_plugin as fe
from support.frames import STEEL, Frame, assert_close, line, mesh, node, strict

pytestmark = strict("geometric stiffness leaves out", "lateral-torsional")

DAMPING = {"rayleigh": {"alpha": 1.5, "beta": 4e-4}}
LOADS = ["line", "point", "weight", "settle", "quake", "uneven"]
STEPS = {"loads": [*LOADS, "axle"], "dt": 1e-3, "duration": 0.08, "damping": DAMPING, "frames": 5}
SWEEP = {"loads": LOADS, "frequencies": [2, 9], "damping": DAMPING | {"loss_factor": 0.03}}
PRESTRESS = {"prestress": {"preload": 4}}
ANALYSES = {
    "static": lambda m: fe.static(m, loads="preload"),
    "modal": lambda m: fe.modal(m, 5),
    "prestressed modal": lambda m: fe.modal(m, 5, **PRESTRESS),
    "buckling": lambda m: fe.buckling(m, loads="preload"),
    "complex modal": lambda m: fe.complex_modal(m, 4, damping=DAMPING | {"ratio": 0.02}),
    "newmark": lambda m: fe.transient(m, **STEPS),
    "prestressed newmark": lambda m: fe.transient(m, **STEPS, **PRESTRESS),
    "generalized alpha": lambda m: fe.transient(m, method="generalized_alpha", **STEPS),
    "harmonic": lambda m: fe.harmonic(m, **SWEEP),
    "prestressed harmonic": lambda m: fe.harmonic(m, **SWEEP, **PRESTRESS),
    "modal harmonic": lambda m: fe.harmonic(m, modes=6, **SWEEP | {"damping": {"ratio": 0.05}}),
    "modal transient": lambda m: fe.transient(m, method="modal", modes=6, **STEPS | {"damping": {"ratio": 0.05}}),
}
FRAMES = {
    "consistent": Frame(2, dashpots=True),
    "lumped": Frame(2, dashpots=True, settings={"mass": "lumped"}),
}


def driven(frame):
    history = {"shape": "sine", "frequency": 5}
    return (
        frame.loaded(history)
        .loads("preload", gravity=[0, 0, -9.81])
        .loads("quake", ground=[1, 0.5, -0.3], history=history)
        .loads("uneven", node(2, 3), ground=[2e-3, -1e-3, 1e-3], quantity="displacement", history=history)
        .loads("axle", line(8), force=[0, 500, -3e3], moving={"start": frame.points[4], "speed": 20}, history=history)
    )


def imbalance(frame, result):
    """The sum of the element ends' forces and the reactions at the nodes that have no mass or link of their own."""
    arrays = frame.restored(result)
    total = np.concatenate([arrays["reaction_force"], arrays["reaction_moment"]], axis=-1).reshape(-1, 13, 6)
    for side, (name, sign) in enumerate([("forces_start", 1), ("forces_end", -1)]):
        turned = np.einsum("cij,scki->sckj", frame.axes, arrays[name].reshape(len(total), -1, 2, 3))
        np.add.at(total, (slice(None), frame.lines[:, side]), sign * turned.reshape(len(total), -1, 6))
    # A truss bar reports N alone, so what its own mass puts on its nodes is missing from the sum.
    bare = np.setdiff1d(np.arange(13), [*frame.MASSES, *frame.LINKED, *frame.lines[list(frame.BRACES)].ravel()])
    return np.abs(total[:, bare]).max() / np.abs(arrays["forces_start"]).max()


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize("analysis", ANALYSES)
def test_section_forces_balance_at_nodes(kind, analysis):
    """Generalized-alpha balances between its steps, which leaves a small residual at them."""
    tolerance = 1e-2 if analysis == "generalized alpha" else 1e-8
    assert imbalance(FRAMES[kind], ANALYSES[analysis](driven(FRAMES[kind]))) < tolerance


@pytest.mark.parametrize("analysis", ANALYSES)
def test_stations_meet_the_ends_and_hinges_carry_nothing(analysis):
    result = ANALYSES[analysis](driven(FRAMES["consistent"]))
    stations = result.stations([0, 1e-9, 1 - 1e-9, 1])
    forces = np.stack([stations[name] for name in ("N", "Vy", "Vz", "T", "My", "Mz")], axis=-1)
    for k, ends in enumerate([result.forces_start] * 2 + [result.forces_end] * 2):
        assert_close(forces[..., k, :], ends, 1e-6)
    assert_close(stations["displacement"][..., 7:, 3, :], result.displacement[..., result.lines[7:, 1], :], 1e-9)
    approximate = analysis == "generalized alpha"
    hinges = np.r_[result.forces_start[..., 9, 4:].ravel(), result.forces_end[..., 12, 4].ravel()]
    assert np.abs(hinges).max() < (1e-2 if approximate else 1e-8) * np.abs(result.forces_start).max()


@pytest.mark.parametrize("type", ["beam", "timoshenko"])
def test_stations_inside_a_loaded_member_match_a_split_mesh(type):
    def solve(split):
        section = {"shape": "i", "height": 0.4, "width": 0.2, "web": 0.01, "flange": 0.02}
        model = (
            fe.Model(mesh([[0, 0, 0], [2, 1, 1]], [[0, 1]], split))
            .members("all", type=type, section=section, material=STEEL, roll=25, release_end=["ry"])
            .supports(node(0, 1), fix="all")
            .loads("ramp", "all", line=[1e3, 2e3, -3e3], line_end=[-4e3, 0, 1e3])
            .loads("point", "all", force=[2e3, -1e3, 3e3], position=0.37)
            .loads("weight", gravity=[0, 0, -9.81])
        )
        return fe.static(model)

    whole, split = solve(1), solve(5)
    inside, at_nodes = whole.stations(np.arange(5) / 5), split.stations([0])
    for name in inside.keys() - {"T"}:
        assert_close(inside[name][0], at_nodes[name][:, 0], 1e-9, name)
    assert whole.strain_energy.sum() == pytest.approx(split.strain_energy.sum(), rel=1e-9)


ROUND = np.linspace(0, 2 * np.pi, 3600)
SHAPES = {
    "circle": (
        {"shape": "circle", "diameter": 0.1},
        (np.pi * 0.05**2, np.pi * 0.05**4 / 4, np.pi * 0.05**4 / 4),
        0.05 * np.array([np.cos(ROUND), np.sin(ROUND)]),
    ),
    "rectangle": (
        {"shape": "rectangle", "height": 0.12, "width": 0.08},
        (0.12 * 0.08, 0.08 * 0.12**3 / 12, 0.12 * 0.08**3 / 12),
        np.array([[0.04, 0.04, -0.04, -0.04], [0.06, -0.06, 0.06, -0.06]]),
    ),
}
shapes = pytest.mark.parametrize("shape", SHAPES)


def bracket(shape):
    return (
        fe.Model(mesh([[0, 0, 0], [0, 0, 2], [1.5, 0, 2.2], [1.5, 1, 2]], [[0, 1], [1, 2], [2, 3]], 2))
        .members("all", type="beam", section=SHAPES[shape][0], material=STEEL)
        .supports(node(0), fix="all")
        .masses(node(3), mass=80)
        .loads("a", node(3), force=[300, 0, -9e3])
        .loads("b", node(1), force=[0, 4e3, 9e4], phase=70)
    )


def fibres(result, shape):
    """The signed stress (step, element, station and fibre)."""
    (A, Iy, Iz), (y, z), forces = *SHAPES[shape][1:], result.stations([0, 0.5, 1])
    stress = forces["N"][..., None] / A + forces["My"][..., None] * z / Iy - forces["Mz"][..., None] * y / Iz
    return stress.reshape(*stress.shape[:-2], -1)


@shapes
def test_stress_of_real_and_complex_results(shape):
    model, damping = bracket(shape), {"rayleigh": {"alpha": 5, "beta": 1e-3}}
    sweep = fe.harmonic(model, loads=["a", "b"], frequencies=[2, 5, 14], damping=damping)
    for result in fe.modal(model, 4), sweep:
        np.testing.assert_allclose(np.abs(result.stress), np.abs(fibres(result, shape)).max(axis=-1), rtol=1e-6)


@shapes
@pytest.mark.parametrize("combine", ["cqc", "abs"])
@pytest.mark.parametrize("across", ["srss", "100_30"])
def test_stress_of_a_spectrum(shape, combine, across):
    model, ratio = bracket(shape), 0.05
    modes = fe.modal(model, 6)
    r = modes.omega / modes.omega[:, None]
    rho = 8 * ratio**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * ratio**2 * r * (1 + r) ** 2)
    parts = []
    for axis, factor in ("x", 1.0), ("y", 0.8):
        peaks = fibres(modes, shape) * (3 * factor * modes.participation[axis] / modes.omega**2)[:, None, None]
        cqc = np.sqrt(np.einsum("ief,ij,jef->ef", peaks, rho, peaks))
        parts.append(cqc if combine == "cqc" else np.abs(peaks).sum(axis=0))
    x, y = parts
    expected = np.hypot(x, y) if across == "srss" else np.maximum(x + 0.3 * y, 0.3 * x + y)
    found = fe.spectrum(
        model,
        modes=6,
        spectrum={"frequency": [0.1, 1e4], "acceleration": [3, 3]},
        directions={"x": 1, "y": 0.8},
        combine=combine,
        combine_directions=across,
        missing_mass=False,
        damping={"ratio": ratio},
    )
    np.testing.assert_allclose(found.stress, expected.max(axis=-1), rtol=1e-6)


@shapes
def test_stress_of_a_random_response(shape):
    model, keys = bracket(shape), {"loads": ["a", "b"], "modes": 8, "damping": {"ratio": 0.15}}
    nodes, weights = np.polynomial.legendre.leggauss(60)
    sweep = fe.harmonic(model, frequencies=5 + 4 * nodes, **keys)
    expected = np.sqrt(np.tensordot(4 * weights * 0.3, np.abs(fibres(sweep, shape)) ** 2, 1)).max(axis=-1)
    np.testing.assert_allclose(fe.random(model, psd=[[1, 0.3], [9, 0.3]], **keys).stress, expected, rtol=1e-5)
