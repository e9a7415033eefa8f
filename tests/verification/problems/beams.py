"""Modes of beams."""

from pathlib import Path

import numpy as np

import fe_plugin as fe
from support.models import MASSLESS_STEEL, at, beam, cantilever, polyline, simply_supported
from verification.rows import exact, printed, problem
from verification.sources import CLOSED_FORM, HUTTON

UNIT_BEAM = {"section": fe.Section(A=1, I=1), "material": fe.Material(E=1, density=1)}
SATURN_V = Path(__file__).parents[2] / "data" / "saturn_v.csv"


def bending_omega(model, modes):
    return fe.modal(model.supports("all", fix=["ux"]), modes).omega


@problem("Beams of one or two elements", f"{HUTTON}; Manohar's lectures")
def short_beams():
    """Unit length, stiffness and mass, in bending. The book's 3.517, 92.50 and 24.5 are wrong."""
    one, two = (cantilever(elements, 1, plane="xz", **UNIT_BEAM) for elements in (1, 2))
    yield printed("Cantilever, one element: ω", "3.532732 34.80689", bending_omega(one, 2))
    yield printed("Cantilever, two elements: ω", "3.517715 22.22147 75.15708 218.1380", bending_omega(two, 4))
    yield printed("Propped, one element: ω", "20.49390", bending_omega(one.supports(at(1), fix=["uz"]), 1))
    pinned = simply_supported(1, 1, **UNIT_BEAM)
    yield printed("Simply supported, one element: ω", "10.95445 50.19960", bending_omega(pinned, 2))


@problem("Saturn V in free flight", "Trivailo's lectures")
def saturn_v():
    """Twenty stations with mass and rotary inertia, joined by massless beams, in a plane (`tests/data/saturn_v.csv`).
    The table gives no modulus; E = 70 GPa is taken."""
    _, mass, inertia, length, second_moment, area = np.genfromtxt(SATURN_V, delimiter=",", skip_header=1).T
    stations = np.r_[0, np.cumsum(length[:-1]) / 100]
    section = fe.Section(A={"array": "A"}, I={"array": "I"})
    model = fe.Model(polyline(stations, A=area[:-1] * 1e-4, I=second_moment[:-1] * 1e-3), plane="xz")
    model = model.members("all", type="beam", section=section, material=fe.Material(E=70e9, density=0))
    for x, translation, rotation in zip(stations, mass, inertia * 1e-4, strict=True):
        model = model.masses(at(x), mass=translation, inertia=[0, rotation, 0])
    modes = fe.modal(model, 8)
    yield printed("Length, m", "91.9734", np.ptp(modes.points[:, 0]))
    yield printed("Mass, kg", "2751591.5", modes.total_mass["z"])
    yield exact("Rigid-body modes", 3, modes.rigid_body_modes)
    yield printed("Elastic modes, Hz", "1.243364 2.570639 3.656853 4.485518 5.355439", modes.frequency_hz[3:])


@problem("Free beam in space", CLOSED_FORM)
def free_beam():
    """The steel beam with no support, in 40 elements."""
    modes = fe.modal(beam(40), 8)
    yield exact("Rigid-body modes", 6, modes.rigid_body_modes)
    yield exact("Their frequencies, Hz", np.zeros(6), modes.frequency_hz[:6])
    yield printed("First bending pair, Hz", "36.400 36.400", modes.frequency_hz[6:])
    yield exact("Values in the shapes that are not finite", 0, np.sum(~np.isfinite(modes.shapes)))


@problem("Tip mass on a massless cantilever", CLOSED_FORM)
def tip_mass():
    """The steel beam without density, and 100 kg at its tip. Ten modes are asked for, and three exist."""
    modes = fe.modal(cantilever(4, material=MASSLESS_STEEL).masses(at(4), mass=100), 10)
    yield printed("Frequencies, Hz", "4.9934 4.9934 364.67", modes.frequency_hz)
    yield exact("Notes that there are only 3 modes", 1, sum("only 3" in text for text in modes.warnings))


@problem("Twist of an open section", CLOSED_FORM)
def open_section():
    """The steel cantilever with J = 2e-7, in 200 elements. Its torsional inertia comes from Iy + Iz; from J the
    frequency would be 199.5 Hz."""
    modes = fe.modal(cantilever(200, section=fe.Section(A=0.01, I=1e-5, J=2e-7)), 3)
    yield printed("First twist, Hz", "19.952", modes.frequency_hz[modes.effective_mass["rx"].argmax()])


@problem("Mass of a lumped cantilever", CLOSED_FORM)
def lumped_mass():
    """The steel cantilever in four lumped elements. The model's mass includes the share on the support."""
    modes = fe.modal(cantilever(4, mass="lumped"), 12)
    yield exact("Mass in x, y and z, kg", [314] * 3, [modes.total_mass[axis] for axis in "xyz"])
    yield exact("Effective mass of all modes in z, kg", 314 * 7 / 8, modes.effective_mass["z"].sum())


@problem("Released ends against true pins", CLOSED_FORM)
def released_ends():
    """The steel beam, clamped at both ends with its end moments released, in 2, 4 and 8 elements."""
    released, pinned = [], []
    for elements in 2, 4, 8:
        model = cantilever(elements).supports(at(4), fix="all")
        model = model.members("all", release_start=["ry", "rz"], release_end=["ry", "rz"])
        released.append(fe.modal(model, 1).frequency_hz[0])
        pinned.append(fe.modal(simply_supported(elements), 1).frequency_hz[0])
    yield printed("Released, Hz", "16.12 16.06 16.06", released)
    yield printed("Pinned, Hz", "16.12 16.06 16.06", pinned)


@problem("Simply supported Timoshenko beam", CLOSED_FORM)
def timoshenko_modes():
    """Steel, length 4, A = 0.1, I = 2e-3, shear area 0.06, in 200 elements; with rotary inertia and without."""
    bending, shear, mass, rotary = 210e9 * 2e-3, 80e9 * 0.06, 7850 * 0.1, 7850 * 2e-3
    section = fe.Section(A=0.1, I=2e-3, Ay=0.06, Az=0.06)
    model = simply_supported(200, section=section, type="timoshenko")
    k = np.pi * np.arange(1, 4) / 4
    a, b, c = mass * rotary / shear, mass + (rotary + mass * bending / shear) * k**2, bending * k**4
    yield exact("With: ω", np.sqrt(2 * c / (b + np.sqrt(b**2 - 4 * a * c))), bending_omega(model, 3), 1e-4)
    without = bending_omega(model.members("all", rotary_inertia=False), 3)
    yield exact("Without: ω", np.sqrt(c / (b - rotary * k**2)), without, 1e-4)
