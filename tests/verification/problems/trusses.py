"""Modes of bars and trusses, and the mass of the example panel."""

import runpy
from pathlib import Path

import numpy as np

import fe_plugin as fe
from support.models import at, beam, cantilever, split
from verification.rows import exact, printed, problem
from verification.sources import HUTTON

PANEL_EXAMPLE = Path(__file__).parents[3] / "examples" / "panel.py"
UNIT_BAR = {"type": "truss", "section": fe.Section(A=1), "material": fe.Material(E=1, density=1)}


def plane_truss(elements=1, **settings):
    joints = [(0, 0), (0, 40), (40, 0), (40, 40), (80, 0), (80, 40)]
    bars = np.array([(1, 3), (1, 4), (2, 4), (3, 4), (3, 5), (5, 4), (4, 6), (5, 6)]) - 1
    return (
        fe.Model(split(joints, bars, elements), plane="xy", **settings)
        .members("all", type="truss", section=fe.Section(A=1.5), material=fe.Material(E=1e7, density=2.6e-4))
        .supports({"x": 0}, fix="pinned")
    )


@problem("Bar of one or two elements", HUTTON)
def short_bar():
    """Unit length, stiffness and mass, moving along its axis."""
    yield printed("Fixed-free, two elements: ω", "1.611416 5.629303", fe.modal(cantilever(2, 1, **UNIT_BAR), 2).omega)
    lumped = cantilever(2, 1, mass="lumped", **UNIT_BAR)
    yield printed("The same, lumped: ω", "1.530734 3.695518", fe.modal(lumped, 2).omega)
    free = beam(1, 1, **UNIT_BAR).supports("all", fix=["uy", "uz"])
    yield exact("Free, one element: ω", [0, np.sqrt(12)], fe.modal(free, 2).omega)


@problem("Plane truss of eight bars", HUTTON)
def truss_modes():
    """Two square bays of 40, pinned at one end. E = 1e7, A = 1.5, density 2.6e-4. A bar has inertia across its axis
    too; without that the first mode would be 1100.5."""
    modes = fe.modal(plane_truss(), 8)
    yield printed("ω", "767.069 2082.312 2958.711 4504.793 6790.691 7976.022 8664.748 8977.368", modes.omega)
    yield printed("First mode at the top free corner", "-0.78937 4.21249", modes.shapes[0, 5, :2])
    yield printed("Lumped: ω", "733.018 1718.070 2709.213", fe.modal(plane_truss(mass="lumped"), 3).omega)
    yield printed("Four elements a bar: ω₁", "767", fe.modal(plane_truss(4), 1).omega, 0.005)


@problem("Guyan reduction of the plane truss", HUTTON)
def truss_reduction():
    """The four free vertical DOFs are kept."""
    keep = {"on": [at(x, y) for x in (40, 80) for y in (0, 40)], "dofs": ["uy"]}
    yield printed("ω", "767.459 2242.546 6310.281 8318.422", fe.reduction(plane_truss(), keep=keep).omega)


@problem("Mass of a four-node panel", HUTTON)
def panel_mass():
    """The bilinear element of `examples/panel.py`: 30 × 20 × 5, density 7.83e-6."""
    example = runpy.run_path(str(PANEL_EXAMPLE))
    mesh = example["rectangle"](30, 20, 1, 1)
    quads = mesh.cells_dict["quad"]
    model = fe.Model(mesh).elements(example["Panel"](quads, thickness=5, E=2e5, nu=0.3, density=7.83e-6))
    mass = fe.assemble(model).full("M").toarray()
    first = mass[6 * quads[0, 0], 6 * quads[0]]
    yield printed("Diagonal, edge, across, edge", "2.610e-3 1.305e-3 0.6525e-3 1.305e-3", first)
