"""Static deflections, section forces and reactions."""

import numpy as np

import fe_plugin as fe
from support.models import at, beam, between, cantilever, simply_supported
from verification.rows import curve, exact, printed, problem
from verification.sources import CLOSED_FORM, HUTTON

EI, EA, L = 2.1e6, 2.1e9, 4.0
SHEAR = 12 * EI / L**2
SOFT_IN_SHEAR = {"type": "timoshenko", "section": fe.Section(A=0.01, I=1e-5, J=2e-5, Ay=SHEAR / 80e9, Az=SHEAR / 80e9)}


def along(result):
    """The x of nine stations in each element, and the deflection, shear and moment there."""
    positions = np.linspace(0, 1, 9)
    start, end = result.points[result.lines, 0].T
    values = result.stations(positions)
    x = start[:, None] + np.outer(end - start, positions)
    return x, values["displacement"][..., 2], values["Vz"], values["My"]


@problem("Nodal loads of a force inside an element", f"{HUTTON}; Manohar's lectures")
def consistent_loads():
    """P = 27 at two thirds of an element of length h = 4."""
    model = cantilever(1).loads("point", "all", force=[0, 27, 0], position=2 / 3)
    yield exact("P/27 × (7, 2h, 20, −4h)", [7, 8, 20, -16], fe.assemble(model).load("point")[:, [1, 5]])


@problem("Uniform load on one element", CLOSED_FORM)
def uniform_load():
    """The steel beam, simply supported, under 1000 per length."""
    result = fe.static(simply_supported(1).loads("line", "all", line=[0, 0, -1000]))
    moments = [result.forces_start[0, 4], result.My[0], result.forces_end[0, 4]]
    yield exact("Moments at the start, middle and end", [0, -2000, 0], moments)
    x, deflection, _, _ = along(result)
    yield curve("Deflection at stations", -1000 * x * (L**3 - 2 * L * x**2 + x**3) / (24 * EI), deflection)


@problem("Triangular load", CLOSED_FORM)
def triangular_load():
    """The steel beam, simply supported, in three elements, under a load that grows from 0 to 1000 per length."""
    q = 1000
    result = fe.static(simply_supported(3).loads("line", "all", line=[0, 0, 0], line_end=[0, 0, -q]))
    x, deflection, shear, moment = along(result)
    yield exact("Reactions", [q * L / 6, q * L / 3], result.reaction_force[[0, -1], 2])
    yield curve(
        "Deflection at stations", -q * x * (7 * L**4 - 10 * L**2 * x**2 + 3 * x**4) / (360 * EI * L), deflection
    )
    yield curve("Shear at stations", -q * (L**2 - 3 * x**2) / (6 * L), shear)
    yield curve("Moment at stations", -q * x * (L**2 - x**2) / (6 * L), moment)


@problem("Point load inside a member", CLOSED_FORM)
def point_load():
    """The steel beam, simply supported, in two elements, under 1000 at 0.3 of its span."""
    p, a, b = 1000, 0.3 * L, 0.7 * L
    x, deflection, shear, moment = along(
        fe.static(simply_supported(2).loads("point", "all", force=[0, 0, -p], position=0.3))
    )
    past = np.maximum(x - a, 0)
    yield curve("Deflection at stations", -p * (b * x * (L**2 - b**2 - x**2) / L + past**3) / (6 * EI), deflection)
    yield curve("Shear at stations", -p * (b / L - (x > a)), shear)
    yield curve("Moment at stations", -p * (b * x / L - past), moment)


@problem("Timoshenko cantilever", CLOSED_FORM)
def timoshenko_cantilever():
    """The steel beam with 12 EI / (G As L²) = 1, in two elements, under 1000 at the tip or 1000 per length."""
    model = (
        cantilever(2, **SOFT_IN_SHEAR).loads("tip", at(L), force=[0, 0, 1000]).loads("line", "all", line=[0, 0, 1000])
    )
    x, tip, _, _ = along(fe.static(model, loads="tip"))
    yield curve("Tip load: deflection at stations", 1000 * (x**2 * (3 * L - x) / (6 * EI) + x / SHEAR), tip)
    bending = x**2 * (6 * L**2 - 4 * L * x + x**2) / (24 * EI)
    line = along(fe.static(model, loads="line"))[1]
    yield curve("Line load: deflection at stations", 1000 * (bending + x * (L - x / 2) / SHEAR), line)


@problem("Timoshenko beam with a released end", CLOSED_FORM)
def timoshenko_release():
    """The same beam in one element, clamped at both ends with the far moment released, under 1000 per length."""
    model = cantilever(1, **SOFT_IN_SHEAR).supports(at(L), fix="all").members("all", release_end=["ry"])
    result = fe.static(model.loads("line", "all", line=[0, 0, -1000]))
    yield exact("Moments at the clamp and the hinge", [1600, 0], [result.forces_start[0, 4], result.forces_end[0, 4]])


@problem("Cantilever with a rigid end", CLOSED_FORM)
def rigid_end():
    """The steel cantilever with its last metre rigid, under 1000 at the tip."""
    model = cantilever(4).members(between(3, 4), type="rigid").loads("tip", at(L), force=[0, 0, 1000])
    yield printed("Tip deflection, mm", "10.000", 1e3 * fe.static(model).displacement[-1, 2])


@problem("Support settlement", CLOSED_FORM)
def settlement():
    """The steel beam, clamped at both ends, of which one sinks by 0.01."""
    d = 0.01
    result = fe.static(cantilever(3).supports(at(L), fix="all").loads("sink", at(L), displacement={"uz": -d}))
    x, deflection, _, moment = along(result)
    yield exact("Reactions 12 EI d / L³", np.array([12, -12]) * EI * d / L**3, result.reaction_force[[0, -1], 2])
    yield curve("Deflection at stations", -d * (3 * (x / L) ** 2 - 2 * (x / L) ** 3), deflection)
    yield curve("Moment at stations", 6 * EI * d / L**2 * (1 - 2 * x / L), moment)


@problem("Skew roller", CLOSED_FORM)
def skew_roller():
    """The steel beam on a pin and on a roller whose track rises at 30°, under 1000 at mid-span."""
    cos, sin = np.sqrt(3) / 2, 0.5
    model = (
        beam(2, plane="xz")
        .supports(at(0), fix="pinned")
        .supports(at(L), fix=["uz"], axes={"x": [cos, 0, sin], "z": [-sin, 0, cos]})
    )
    result = fe.static(model.loads("middle", at(L / 2), force=[0, 0, -1000]))
    thrust = -500 * sin / cos
    yield exact("Reaction of the roller in x and z", [thrust, 500], result.reaction_force[-1, [0, 2]])
    yield exact("Axial force", [thrust, thrust], result.N)
    yield exact("Its travel in x and z", thrust * L / EA * np.array([1, sin / cos]), result.displacement[-1, [0, 2]])
