"""Small meshes and models that are built in memory."""

import meshio
import numpy as np

import fe_plugin as fe

STEEL = fe.Material(E=210e9, G=80e9, density=7850)
MASSLESS_STEEL = fe.Material(E=210e9, G=80e9, density=0)
SECTION = fe.Section(A=0.01, I=1e-5, J=2e-5)
ROTATIONS = ["rx", "ry", "rz"]


def at(x, y=0.0, z=0.0):
    """The selector of the node at a place."""
    return {"at": [float(x), float(y), float(z)]}


def between(start, end):
    """The selector of what lies on the x axis from `start` to `end`."""
    return {"box": [[float(start), 0, 0], [float(end), 0, 0]]}


def mesh(points, lines, **cell_arrays):
    """A line mesh. Coordinates that are left out are 0."""
    points = np.asarray(points, float).reshape(len(points), -1)
    arrays = {name: [np.asarray(values)] for name, values in cell_arrays.items()}
    return meshio.Mesh(np.pad(points, [(0, 0), (0, 3 - points.shape[1])]), [("line", lines)], cell_data=arrays)


def polyline(points, **cell_arrays):
    """A mesh that joins each point to the next."""
    first = np.arange(len(points) - 1)
    return mesh(points, np.c_[first, first + 1], **cell_arrays)


def split(points, lines, elements):
    """A mesh in which each of `lines` is `elements` equal elements. The given points keep their indices."""
    points, lines = np.asarray(points, float), np.asarray(lines)
    along = np.arange(1, elements)[:, None] / elements
    inner = points[lines[:, :1]] * (1 - along) + points[lines[:, 1:]] * along
    added = len(points) + np.arange(len(lines) * (elements - 1)).reshape(len(lines), -1)
    runs = np.c_[lines[:, 0], added, lines[:, 1]]
    pairs = np.stack([runs[:, :-1], runs[:, 1:]], axis=-1)
    return mesh(np.r_[points, inner.reshape(-1, points.shape[1])], pairs.reshape(-1, 2))


def beam(elements, length=4.0, *, section=SECTION, material=STEEL, type="beam", **settings):
    """A free member along x from the origin. `settings` go to `fe.Model`."""
    model = fe.Model(polyline(np.linspace(0, length, elements + 1)), **settings)
    return model.members("all", type=type, section=section, material=material)


def cantilever(elements, length=4.0, **keys):
    """A `beam` that is clamped at the origin."""
    return beam(elements, length, **keys).supports(at(0), fix="all")


def simply_supported(elements, length=4.0, **keys):
    """A `beam` in the xz plane, with a pin at the origin and a roller at its end."""
    return beam(elements, length, plane="xz", **keys).supports(at(0), fix="pinned").supports(at(length), fix=["uz"])


def chain(springs, masses, dashpots=None):
    """Springs in a row from a wall at x = 0, with masses at x = 1, 2, ... that move along x.

    With one spring more than there are masses, the row ends at a second wall.
    """
    dashpots = np.zeros(len(springs)) if dashpots is None else dashpots
    model = fe.Model(polyline(np.arange(len(springs) + 1))).supports("all", fix=["uy", "uz"]).supports(at(0), fix="all")
    for k, (spring, dashpot) in enumerate(zip(springs, dashpots, strict=True)):
        model = model.members(between(k, k + 1), type="spring", stiffness=spring or None, damping=dashpot or None)
    for k in np.flatnonzero(masses):
        model = model.masses(at(k + 1), mass=masses[k])
    return model.supports(at(len(springs)), fix="all") if len(springs) > len(masses) else model


def oscillator(mass=1.0, omega=2 * np.pi, dashpot=0.0):
    """A `chain` of one mass, whose displacement is the probe "u"."""
    return chain([mass * omega**2], [mass], [dashpot]).probes("u", at(1))
