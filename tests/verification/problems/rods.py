"""Internal forces and stress of one aluminium rod: length 24, diameter 1, E = 1e7, density 0.1/386."""

import numpy as np

import fe_plugin as fe
from support.models import at, cantilever, simply_supported
from verification.rows import exact, printed, problem
from verification.sources import IRVINE

ALUMINIUM = fe.Material(E=1e7, density=0.1 / 386)


def rod(elements, **keys):
    return cantilever(elements, 24, section=fe.Section.circle(1), material=ALUMINIUM, **keys)


def released(model, amplitude):
    return fe.transient(model, dt=1e-6, duration=1e-6, initial={"mode": 1, "amplitude": amplitude})


@problem("Rod in its first axial mode", IRVINE)
def axial_mode():
    """Fixed-free, length 24, diameter 1, E = 1e7, density 0.1/386, lumped. It is released from its first mode with the
    tip at 0.001. The net force is the elastic force on each mass."""
    published = {
        2: ("1994.354 4814.796", "462.80 191.70", "271.10 191.70"),
        5: (
            "2038.145 5914.926 9212.713 11608.70 12868.34",
            "505.63 456.13 361.99 232.41 80.08",
            "49.49 94.14 129.58 152.33 80.08",
        ),
    }
    for elements, (hertz, forces, net) in published.items():
        model = rod(elements, type="truss", mass="lumped")
        modes, start = fe.modal(model, elements), released(model, 0.001)
        yield printed(f"{elements} elements: Hz", hertz, modes.frequency_hz)
        if elements == 2:
            yield printed("2 elements: first mode", "14.3101 20.2376", modes.shapes[0, 1:, 0])
        yield printed(f"{elements} elements: bar forces", forces, start.N[0])
        elastic = fe.assemble(model).elastic_force(start.displacement[0])
        yield printed(f"{elements} elements: net forces", net, elastic[1:, 0])


@problem("Continuous rod in its first axial mode", IRVINE)
def continuous_rod():
    """The same rod in 400 elements. The stress-velocity estimate is σ = k ρ c v with c = √(E/ρ), and k = 1 for a
    rod."""
    modes = fe.modal(rod(400, type="truss"), 1)
    scale = 0.001 / modes.shapes[0, -1, 0]
    yield printed("Root force", "514", scale * modes.forces_start[0, 0, 0])
    yield printed("Stress", "654", scale * modes.stress.max())
    yield printed("Stress-velocity estimate", "654", scale * modes.stress_velocity())


@problem("Rod forced at resonance", IRVINE)
def forced_rod():
    """Two lumped elements, 100 at the tip at 1994.4 Hz, 5 % modal damping. The note prints 1207 and 513."""
    model = rod(2, type="truss", mass="lumped").loads("tip", at(24), force=[100, 0, 0])
    result = fe.harmonic(model, frequencies=[1994.4], modes=2, damping={"ratio": 0.05})
    yield printed("Bar force amplitudes", "1206.1 506.6", np.abs(result.N[0]))


@problem("Rod in bending", IRVINE)
def bending_rod():
    """The same rod as a cantilever of 48 elements in a plane, with the tip at 0.010. The note's moment of 28.2 is not
    the root's."""
    model = rod(48, plane="xz")
    modes = fe.modal(model, 4)
    yield printed("Frequencies, Hz", "47.718 299.04 837.33 1640.8", modes.frequency_hz)
    yield printed("Participation", "0.054716 0.030324 0.017779 0.012711", np.abs(modes.participation["z"]))
    yield printed("Effective mass", "0.0029938 0.0009195 0.0003161 0.0001616", modes.effective_mass["z"])
    start = released(model, 0.01)
    yield printed("First mode: root moment", "29.964", abs(start.forces_start[0, 0, 4]))
    yield printed("First mode: root shear", "1.7186", abs(start.forces_start[0, 0, 2]))
    yield printed("First mode: stress", "305.2", start.stress[0].max())
    yield printed("Stress-velocity estimate", "305.2", modes.stress_velocity()[0] * 0.01 / modes.shapes[0, -1, 2])
    pushed = fe.static(model.supports(at(24), fix=["uz"]).loads("tip", at(24), displacement={"uz": 0.01}))
    yield printed("Static root moment", "25.6", abs(pushed.forces_start[0, 4]))
    buckled = fe.buckling(model.loads("push", at(24), force=[-1, 0, 0]), modes=1)
    yield printed("Buckling load", "2102.7", buckled.load_factor)


@problem("Stress-velocity factors", IRVINE)
def stress_velocity():
    """k in σ = k ρ c v, for the first mode of a simply supported beam of 24 elements."""
    for name, section, k in ("Round", fe.Section.circle(1), 2), ("Rectangular", fe.Section.rectangle(1, 2), np.sqrt(3)):
        modes = fe.modal(simply_supported(24, 24, section=section, material=ALUMINIUM), 1)
        impact = np.sqrt(ALUMINIUM.E * ALUMINIUM.density) * modes.omega[0] * modes.shapes[0, 12, 2]
        found = np.array([modes.stress.max(), modes.stress_velocity()[0]]) / impact
        yield exact(f"{name}: from the stress, and from the estimate", [k, k], found, 1e-5)
