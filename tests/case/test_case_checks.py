from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from scipy.spatial.transform import Rotation

from fe_plugin.case.contacts import crossings
from fe_plugin.case.proximity import close_pairs, overlaps
from fe_plugin.core.arrays import joined
from support.cases import BEAM, STEEL, built, line_mesh, portal, straight, warned
from support.models import at


def lattice(count=4):
    index = np.arange(count**3).reshape((count,) * 3)
    pairs = [np.stack([np.delete(index, -1, axis), np.delete(index, 0, axis)], -1).reshape(-1, 2) for axis in range(3)]
    return line_mesh(list(product(range(count), repeat=3)), np.concatenate(pairs))


def in_units(metre, modulus, density, section_metre=None):
    mesh, size = portal(), section_metre or metre
    section = {"shape": "rectangle", "height": 0.2 * size, "width": 0.1 * size}
    members = [{**BEAM, "section": section, "material": {"E": modulus, "density": density}}]
    return warned(replace(mesh, points=mesh.points * metre), members=members)


@pytest.mark.parametrize(
    "units",
    [
        *[(1, 210e9, 7850), (1, 70e9, 2700), (1, 30e9, 2500), (1, 11e9, 450), (1, 2.1e8, 7.85), (1, 3e7, 2.5)],
        *[(1e3, 210e3, 7.85e-9), (1e3, 210, 7.85e-6), (1e3, 30e3, 2.5e-9), (1, 1e6, 1100), (1, 210e9, 0)],
        *[(39.4, 30e6, 7.3e-4), (39.4, 1e7, 0.1 / 386), (39.4, 29e3, 7.3e-7), (3.28, 4.176e6, 0.0152)],
        *[(3.28, 432000, 1), (1, 1, 1), (1, 1000, 1), (1, 1e7, 1), (1, 100, 0.01), (1, 210e9, 12000)],
    ],
)
def test_consistent_units_raise_no_alarm(units):
    assert in_units(*units) == ""


@pytest.mark.parametrize(
    ("units", "expected"),
    [
        ((1e3, 210e3, 7850), "steel with E in MPa and the density in kg/m³"),
        ((1e3, 210e3, 7.85e-6), "its mass per volume is 7.85e-09"),
        ((1, 210, 7850), "E in GPa"),
        ((1, 210e9, 77000), "N/m³, a weight"),
        ((1, 3e7, 25), "concrete with E in kPa and the density in kN/m³"),
        ((39.4, 29e6, 0.284), "lb/in³, a weight"),
        ((39.4, 1e7, 0.1), "aluminium"),
        ((1e3, 210e9, 7850, 1), "less than 1/10,000"),
        ((1, 210e9, 7850, 1e3), "larger than the whole model"),
        ((1e3, 210e9, 7850), "over 30 m"),
    ],
)
def test_mixed_units_are_named(units, expected):
    assert expected in in_units(*units)


def test_materials_in_different_systems():
    other = {"on": "girder", "material": {"E": 70e3, "density": 2.7e-9}}
    assert "different units" in warned(portal(), members=[BEAM, other])


@pytest.mark.parametrize("scale", [1e-6, 1, 1e3])
@pytest.mark.parametrize("single", [False, True])
def test_noise_raises_no_alarm(scale, single):
    mesh, rng = lattice(), np.random.default_rng(0)
    points = scale * (Rotation.from_rotvec([0.3, 0.5, 0.7]).apply(mesh.points) + 100 + 1e-11 * rng.random((64, 3)))
    mesh = replace(mesh, points=points.astype(np.float32).astype(float) if single else points)
    model = built(mesh, members=[{**BEAM, "material": {"E": 1, "density": 1}}])
    assert (model.warnings, crossings(model)) == ((), [])


def test_very_short_elements_are_not_coincident_nodes():
    assert not warned(line_mesh([(0, 0, 0), (1, 0, 0), (1 + 1e-8, 0, 0), (1 + 2e-8, 0, 0), (2, 0, 0)]))


@pytest.mark.parametrize("gap", [0, 1e-11, 1e-4])
def test_the_merge_that_the_warning_offers_joins_the_nodes(gap):
    mesh = line_mesh([(0, 0, 0), (1, 0, 0), (1 + gap, 0, 0), (2, 0, 0)], [(0, 1), (2, 3)])
    text = warned(mesh)
    assert "not joined, in 1 place: the node at (1, 0, 0)" in text
    merged = built(mesh, model={"merge": float(text.split("merge = ")[1].split()[0])})
    assert (merged.structure.lines.nodes.tolist(), merged.warnings) == ([[0, 1], [1, 2]], ())
    assert not warned(mesh, constraints=[{"on": {"x": 1, "tolerance": 0.1}, "type": "rigid"}])


@pytest.mark.parametrize("length", [1e-3, 1, 1e3])
def test_a_member_that_ends_on_another(length):
    mesh = line_mesh([(0, 0, 0), (3, 0, 0), (1, 1e-11, 0), (1, length, 0)], [(0, 1), (2, 3)])
    assert "the node at (1, 0, 0) lies on the element from (0, 0, 0) to (3, 0, 0)" in warned(mesh)
    assert crossings(built(mesh)) == []


@pytest.mark.parametrize("split", [False, True])
def test_crossing_lines_are_only_listed(split):
    points = [(0, 0, 0), (2, 0, 2), (2, 0, 0), (0, 0, 2), (1, 0, 1), (1, 0, 1)]
    braces = [(0, 4), (4, 1), (2, 5), (5, 3)] if split else [(0, 1), (2, 3)]
    model = built(line_mesh(points, [*braces, (1, 3)]))
    assert (model.warnings, [found.text for found in crossings(model)]) == ((), ["(1, 0, 1): members 0 and 1"])


def test_duplicates():
    assert "1 duplicate element, such as the element from (1, 0, 0)" in warned(straight(2, [(0, 1), (1, 2), (1, 0)]))


def test_loose_and_massless_parts():
    mesh = straight(3, [(0, 1), (2, 3)], curves={"far": [1]})
    light = {"on": "far", "material": {**STEEL, "density": 0}}
    text = warned(mesh, members=[BEAM, light], supports=[{"on": at(0), "fix": "all"}])
    assert 'in 2 pieces that nothing joins: 1 element of group "far" at (2, 0, 0)' in text
    assert 'has no mass: 1 element of group "far"' in text
    assert not warned(mesh, members=[BEAM, light], links=[{"between": [at(1), at(2)], "stiffness": {"ux": 1}}])


def test_no_mass_matters_only_where_mass_is_needed():
    members = [{**BEAM, "material": {**STEEL, "density": 0}}]
    assert not warned(portal(), members=members, analyses={"a": {"type": "static"}})
    modal = {"a": {"type": "modal"}}
    assert "has no mass" in warned(portal(), members=members, analyses=modal)
    assert not warned(portal(), members=members, analyses=modal, masses=[{"on": "corner", "mass": 1}])


def test_likely_slips():
    assert "200% of critical" in warned(portal(), analyses={"a": {"type": "complex_modal", "damping": {"ratio": 2}}})
    springs = [{"on": "all", "type": "spring", "stiffness": 1}]
    assert "2 spring elements lie in a row" in warned(straight(2), members=springs)
    assert not warned(straight(2), members=springs, masses=[{"on": [at(1), at(2)], "mass": 1}])


@pytest.mark.parametrize("distance", [0.01, 0.03, 0.07])
def test_close_pairs_connect_what_all_pairs_do(distance):
    points = np.random.default_rng(1).random((600, 3))
    points[:40] = points[40]
    expected = joined(np.argwhere(squareform(pdist(points)) <= distance), 600)
    assert (joined(close_pairs(points, distance), 600) == expected).all()
    assert (joined(close_pairs(points[40:], distance), 560) == np.unique(expected[40:], return_inverse=True)[1]).all()


def test_overlaps_finds_what_all_pairs_do():
    low, size = np.random.default_rng(2).random((2, 2, 200, 3))
    high = low + size / 5
    found = {pair for batch in overlaps((low[0], high[0]), (low[1], high[1])) for pair in zip(*batch, strict=True)}
    expected = np.argwhere(((low[0][:, None] <= high[1]) & (low[1] <= high[0][:, None])).all(axis=2))
    assert found == set(map(tuple, expected))
