"""Small meshes and cases for the tests of the case layer."""

from pathlib import Path

import numpy as np
import pytest

from fe_io.mesh import Group, TaggedMesh
from fe_plugin.case.build import build
from fe_plugin.case.read import load_case
from fe_plugin.core.errors import InputError

STEEL = {"E": 210e9, "nu": 0.3, "density": 7850}
SECTION = {"A": 0.01, "Iy": 2e-5, "Iz": 1e-5, "J": 3e-5}
BEAM = {"on": "all", "type": "beam", "section": SECTION, "material": STEEL}
TRUSS = {**BEAM, "type": "truss"}
MESHES = Path(__file__).parents[1] / "data" / "meshes"


def line_mesh(points, lines=None, curves=None, spots=None, **arrays):
    """A chain through `points` unless `lines` are given. Groups are numbered from 1, curves first."""
    points = np.array(points, float)
    if lines is None:
        lines = [(i, i + 1) for i in range(len(points) - 1)]
    named = [(dim, *item) for dim, groups in ((1, curves), (0, spots)) for item in (groups or {}).items()]
    groups = [Group(dim, n, name, np.array(indices, np.intp)) for n, (dim, name, indices) in enumerate(named, 1)]
    arrays = {kind: {name: np.array(array) for name, array in data.items()} for kind, data in arrays.items()}
    return TaggedMesh(points, np.array(lines, np.intp).reshape(-1, 2), np.arange(len(lines)), tuple(groups), **arrays)


def straight(count=4, lines=None, **more):
    """Elements of length 1 along x."""
    return line_mesh([(x, 0, 0) for x in range(count + 1)], lines, **more)


def portal(**more):
    """(0,0,0), (0,0,3), (4,0,3), (4,0,0) with two elements a member: nodes 0 to 6 in this order."""
    points = [(0, 0, 0), (0, 0, 1.5), (0, 0, 3), (2, 0, 3), (4, 0, 3), (4, 0, 1.5), (4, 0, 0)]
    curves, spots = {"columns": [0, 1, 4, 5], "girder": [2, 3]}, {"base": [0, 6], "corner": [2]}
    return line_mesh(points, curves=curves, spots=spots, **more)


def built(mesh, custom=(), **tables):
    """The model of `tables`, whose members are steel beams unless they say otherwise."""
    loaded = load_case({"mesh": mesh, "members": [BEAM], **tables})
    return build(loaded.case, mesh, loaded.base, custom)


def refusal(mesh, **tables):
    with pytest.raises(InputError) as caught:
        built(mesh, **tables)
    return str(caught.value)


def warned(mesh, **tables):
    return "\n".join(built(mesh, **tables).warnings)
