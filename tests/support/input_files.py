"""The portal frame that every file in data/meshes holds, and tools for the tests of readers."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

MESHES = Path(__file__).parents[1] / "data" / "meshes"
CURVES = [((0, 0, 0), (0, 0, 3)), ((0, 0, 3), (4, 0, 3)), ((4, 0, 0), (4, 0, 3))]

PORTAL = """
Point(1) = {0, 0, 0}; Point(2) = {0, 0, 3}; Point(3) = {4, 0, 3}; Point(4) = {4, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3};
Transfinite Curve{1, 2, 3} = 5;
"""
GROUPS = """
Physical Curve("columns", 1) = {1, 3}; Physical Curve("girder", 2) = {2};
Physical Point("base", 3) = {1, 4}; Physical Point("corner", 4) = {2};
"""


def group(mesh, dim, key):
    (found,) = [g for g in mesh.groups if g.dim == dim and key in (g.name, g.number)]
    return found.indices.tolist()


def assert_portal_lines(mesh, pieces=4):
    """The lines of the three curves, in order and in the direction in which they are drawn."""
    stations = [np.linspace(start, end, pieces + 1) for start, end in CURVES]
    expected = np.concatenate([np.stack([s[:-1], s[1:]], axis=1) for s in stations])
    np.testing.assert_allclose(mesh.points[mesh.lines], expected, atol=1e-9)


def assert_portal(mesh, keys=("columns", "girder", "base", "corner"), pieces=4):
    assert_portal_lines(mesh, pieces)
    assert group(mesh, 1, keys[0]) == [*range(pieces), *range(2 * pieces, 3 * pieces)]
    assert group(mesh, 1, keys[1]) == [*range(pieces, 2 * pieces)]
    if keys[2:]:
        assert sorted(mesh.points[group(mesh, 0, keys[2])].tolist()) == [[0, 0, 0], [4, 0, 0]]
        assert mesh.points[group(mesh, 0, keys[3])].tolist() == [[0, 0, 3]]


def import_gmsh():
    try:
        import gmsh
    except (ImportError, OSError) as error:
        pytest.skip(f"Gmsh cannot be loaded: {error}")
    return gmsh


def gmsh_file(path, script, *, dim=1, partitions=0, then=None, **options):
    """Mesh `script` with Gmsh, and save it as `path` with these Mesh options."""
    gmsh = import_gmsh()
    geo = path.with_suffix(".geo")
    geo.write_text(script + "\n")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.open(str(geo))
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(dim)
        if partitions:
            gmsh.model.mesh.partition(partitions)
        gmsh.write(str(path))
        if then:
            then(gmsh)
    finally:
        gmsh.finalize()
    return path


_WORDS = [
    b"0",
    b"-1",
    b"1",
    b"2",
    b"15",
    b"1e999",
    b"nan",
    b"0.5",
    b"999999999",
    b"9" * 25,
    b"",
    b"x",
    b"\n",
    b",",
    b'"',
]


def mutations(data, count, seed):
    """Damaged copies of `data`: cut, with bytes or numbers changed, or with lines lost, doubled or moved."""
    rng = random.Random(seed)
    for _ in range(count):
        copy = data
        for _ in range(rng.choice([1, 1, 2, 4])):
            copy = _mutate(copy, rng) or data
        yield copy


def _mutate(data, rng):
    at, kind = rng.randrange(len(data)), rng.randrange(8)
    numbers = list(re.finditer(rb"[-\d.]+", data))
    if kind == 0:
        return data[:at]
    if kind < 3 or not numbers:
        return data[:at] + bytes([rng.choice([0, 1, 127, 255, rng.randrange(256)])]) + data[at + 1 :]
    if kind < 6:
        number = rng.choice(numbers)
        return data[: number.start()] + rng.choice(_WORDS) + data[number.end() :]
    lines = data.split(b"\n")
    line = lines.pop(rng.randrange(len(lines)))
    for _ in range(rng.randrange(3)):
        lines.insert(rng.randrange(len(lines) + 1), line)
    return b"\n".join(lines)
