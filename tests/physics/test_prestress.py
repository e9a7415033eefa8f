"""Geometric stiffness against closed forms. Where the theory leaves an effect out, the user must be told."""

import re
import warnings

import numpy as np
import pytest

import fe_plugin as fe
from support.frames import LIGHT, SECTION, STEEL, beam, line, mesh, node, strict

pytestmark = strict()

EI, PLANE = STEEL["E"] * SECTION["Iy"], {"plane": "xz"}


def assert_right_or_told(solve, expected, words, tolerance=1e-3):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = solve()
    told = any(re.search(words, str(warning.message)) for warning in caught)
    assert told or found == pytest.approx(expected, rel=tolerance)


def column(lines=((0, 1),)):
    """Two metres high, on a rotational spring."""
    model = fe.Model(mesh([[0, 0, 0], [0, 0, 2]], lines), **PLANE)
    return model.supports(node(0), fix="pinned", stiffness={"ry": 1e4}).loads("g", gravity=[0, 0, -250])


@pytest.mark.parametrize(
    ("model", "height"),
    [
        (column().members("all", type="rigid"), 2),
        (column().members("all", type="spring", stiffness=dict.fromkeys(("ux", "uz", "ry"), 1e11)), 2),
        (column().members("all", type="beam", section=SECTION, material=LIGHT).constraints("all", type="rigid"), 2),
        (column([]).links([node(0), node(1)], stiffness=dict.fromkeys(("ux", "uz", "ry"), 1e11)), 2),
        (column().members("all", type="rigid"), 3),
    ],
    ids=["member", "spring", "body", "link", "offset mass"],
)
def test_a_rigid_column_under_its_weight(model, height):
    model = model.masses(node(1), mass=10, offset=[0, 0, height - 2])
    square = (1e4 - 2500 * height) / (10 * height**2)
    assert_right_or_told(lambda: fe.modal(model, 1, prestress="g").omega[0] ** 2, square, "geometric")


def test_a_taut_cable_of_truss_elements():
    model = beam(20, type="truss", section={"A": 1e-4}, model=PLANE).loads("pull", node(1), force=[1e4, 0, 0])
    model = model.supports(node(0), fix="pinned").supports(node(1), fix=["uz"])
    string = np.sqrt(1e4 / 0.785) / 8
    assert_right_or_told(lambda: fe.modal(model, 1, prestress="pull").frequency_hz[0], string, "cable", 1e-2)


def test_lateral_torsional_buckling():
    model = beam().supports(node(0), fix="all").loads("tip", node(1), force=[-1, 0, 1000])
    prandtl = 4.013 * np.sqrt(STEEL["E"] * SECTION["Iz"] * STEEL["G"] * SECTION["J"]) / 16 / 1000
    assert_right_or_told(lambda: fe.buckling(model, modes=1).load_factor[0], prandtl, "torsional", 1e-2)


@pytest.mark.parametrize("share", [-0.9, 0.5, 100])
def test_frequency_of_a_strut_or_tie(share):
    euler = EI * (np.pi / 4) ** 2
    model = beam(16, model=PLANE).supports(node(0), fix="pinned").supports(node(1), fix=["uz"])
    found = fe.modal(model.loads("p", node(1), force=[share * euler, 0, 0]), 2, prestress="p").omega
    assert np.abs(found / np.sqrt(euler * (1 + share) * (np.pi / 4) ** 2 / 47.1) - 1).min() < 2e-5


def test_a_column_buckles_under_its_own_weight():
    model = beam(model=PLANE).supports(node(0), fix="all").loads("g", gravity=[-1, 0, 0])
    assert fe.buckling(model, modes=1).load_factor[0] == pytest.approx(7.8373 * EI / 64 / 47.1, rel=1e-4)


def test_a_support_displacement_buckles_a_strut():
    model = beam(model=PLANE).supports(node(0, 1), fix="pinned").loads("p", node(1), displacement={"ux": -1})
    shortening = np.pi**2 * SECTION["Iy"] / (4 * SECTION["A"])
    assert fe.buckling(model, modes=1).load_factor[0] == pytest.approx(shortening, rel=1e-4)


@pytest.mark.parametrize("split", [1, 3])
def test_a_leaning_column_draws_on_the_floor(split):
    model = (
        fe.Model(mesh([[0, 0, 0], [0, 0, 3], [5, 0, 0], [5, 0, 3]], [[0, 1], [2, 3]], split), **PLANE)
        .members(line(0), type="beam", section=SECTION, material=STEEL)
        .members(line(1), type="truss", section=SECTION, material=STEEL)
        .constraints({"z": 3}, type="diaphragm")
        .supports({"z": 0}, fix="all")
        .loads("p", node(3), force=[0, 0, -1])
    )
    assert fe.buckling(model, modes=1).load_factor[0] == pytest.approx(3 * EI / 9, rel=1e-9)
