"""A steel beam of length 4 and a portal frame, at any mesh size, with the beam's closed forms."""

import meshio
import numpy as np
from scipy.optimize import brentq

import fe_plugin as fe

LENGTH, E, G, DENSITY, A, IY, IZ, J = 4.0, 210e9, 80e9, 7850.0, 0.01, 1e-5, 2.3e-5, 2e-5
MEMBER = {
    "type": "beam",
    "section": {"A": A, "Iy": IY, "Iz": IZ, "J": J},
    "material": {"E": E, "G": G, "density": DENSITY},
}
SKEW = np.array([2.0, 3.0, 6.0]) / 7
ROOT = {"at": [0, 0, 0]}


def line_mesh(points, lines=None):
    first = np.arange(len(points) - 1)
    return meshio.Mesh(
        np.array(points, float), [("line", np.c_[first, first + 1] if lines is None else np.array(lines))]
    )


def beam(elements, direction=(1, 0, 0), member=None, **settings):
    along = np.linspace(0, 1, elements + 1) if np.isscalar(elements) else np.array(elements)
    mesh = line_mesh(LENGTH * along[:, None] * np.array(direction))
    return fe.Model(mesh, **settings).members("all", **MEMBER | (member or {}))


def portal(elements, **settings):
    corners = np.array([[0, 0, 0], [0, 0, 3], [4, 0, 3], [4, 0, 0]])
    along = np.linspace(0, 3, 3 * elements + 1)
    points = np.stack([np.interp(along, range(4), axis) for axis in corners.T], axis=1)
    model = fe.Model(line_mesh(points), **settings).members("all", **MEMBER)
    return model.supports([ROOT, {"at": [4, 0, 0]}], fix="all")


def exact_hz(ends, count):
    """All the frequencies of the continuous beam: bending both ways, stretching and twisting."""
    n = np.arange(1, count + 1)
    if ends == "cantilever":
        roots = [brentq(lambda x: np.cos(x) + 1 / np.cosh(x), (k - 1) * np.pi, k * np.pi, xtol=1e-15) for k in n]
        waves = (n - 0.5) * np.pi
    else:  # free-free and clamped-clamped have the same ones
        roots = [brentq(lambda x: np.cos(x) - 1 / np.cosh(x), k * np.pi, (k + 1) * np.pi, xtol=1e-15) for k in n]
        waves = n * np.pi
    bending = [(np.array(roots) / LENGTH) ** 2 * np.sqrt(E * inertia / (DENSITY * A)) for inertia in (IY, IZ)]
    rods = [waves / LENGTH * np.sqrt(ratio / DENSITY) for ratio in (E, G * J / (IY + IZ))]
    return np.sort(np.concatenate(bending + rods))[:count] / (2 * np.pi)
