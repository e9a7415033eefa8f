"""The geometry behind the pictures, against closed forms. None of it needs OpenGL."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import fe_viz
from fe_io.errors import FileError
from fe_io.series import Frame, Geometry, Series
from fe_viz.camera import Camera
from fe_viz.curves import Curves
from fe_viz.scenes.solids import members
from fe_viz.shape import Shape
from fe_viz.steps import choose, envelope_of
from support import pictured
from support.pictured import LOAD, SPAN, beam, bent, model_of, outcome_of


def cantilever(**options):
    """Under a tip load the shape is the cubic x²(3L − x)."""
    model = beam(1, **options)
    x = model.points[:, 0]
    return model, bent(x**2 * (3 * SPAN - x), 6 * SPAN * x - 3 * x**2)


def shape_of(outcome, k=0, scalars=None):
    return Shape.of(Curves.of(outcome), k, scalars)


def test_one_beam_gives_the_exact_cubic_in_any_direction():
    model, arrays = cantilever()
    turn = Rotation.from_rotvec([0.3, -1.1, 0.7])
    turned = model_of(turn.apply(model.points), model.lines)
    shape = shape_of(outcome_of(turned, "static", [Frame({name: turn.apply(a) for name, a in arrays.items()})]))
    x = SPAN * shape.curves.places
    assert_allclose(shape.motion.displacement[0], turn.apply(np.outer(x**2 * (3 * SPAN - x), [0, 0, 1])), atol=1e-11)


@pytest.mark.parametrize(
    ("element", "kind"), [*((name, "static") for name in ("truss", "spring", "link", "rigid")), ("beam", "mechanism")]
)
def test_what_does_not_bend_stays_straight(element, kind):
    model, arrays = cantilever(element=element)
    shape = shape_of(outcome_of(model, kind, [Frame(arrays)]))
    assert_allclose(shape.motion.displacement[0, :, 2], 2 * SPAN**3 * shape.curves.places)


def test_a_truss_stays_straight_without_the_models_types():
    model, arrays = cantilever()
    frame = Frame(arrays | {"rotation": np.zeros((2, 3))})
    shape = shape_of(outcome_of(Geometry(model.points, model.lines), "static", [frame]))
    assert_allclose(shape.motion.displacement[0, :, 2], 2 * SPAN**3 * shape.curves.places)


def test_a_hinge_uses_the_elements_own_end_rotation():
    model, arrays = cantilever()
    ends = {"rotation_start": arrays["rotation"][:1], "rotation_end": arrays["rotation"][1:]}
    shape = shape_of(outcome_of(model, "static", [Frame(arrays | {"rotation": np.ones((2, 3))}, ends)]))
    assert shape.motion.displacement[0, shape.curves.samples // 2, 2] == pytest.approx(5 / 8 * SPAN**3)


def test_stations_win_over_interpolation():
    fine = beam(4)
    points = {"displacement": np.outer([0, 1, 5, 1, 0], [0, 0, 1.0]), "My": np.array([0, 7, 9, 2, 0.0])}
    outcome = replace(pictured.static(), members=Series(fine, np.zeros(1), lambda _: Frame(points)))
    assert_array_equal(shape_of(outcome).field.values, [[0, 1, 5, 1, 0]])
    assert_array_equal(shape_of(outcome, scalars="My").field.values, [[0, 7, 9, 2, 0]])


def test_one_element_gives_the_parabola_of_a_uniform_load():
    shape = shape_of(pictured.static(), scalars="My")
    x = SPAN * shape.curves.places
    assert_allclose(shape.field.values[0], -LOAD * x * (SPAN - x) / 2)


def test_a_harmonic_is_shown_at_its_largest():
    shape = shape_of(pictured.harmonic(), 1)
    assert np.abs(shape.posed(1)[0][..., 2]).max() == pytest.approx(0.01)
    assert np.abs(shape.posed(1, np.pi / 2)[0][..., 2]).max() < 1e-15


@pytest.mark.parametrize(
    "outcome", [*map(pictured.unsigned, ("spectrum", "random")), envelope_of(pictured.transient())]
)
def test_unsigned_results_are_not_warped(outcome):
    shape = shape_of(outcome)
    assert_array_equal(shape.posed(shape.scale())[0], shape.curves.rest)
    assert shape.field.limits[1] >= 0.001
    with pytest.raises(FileError, match="scale"):
        shape.scale(10)


@pytest.mark.parametrize("amplitude", [1e-12, 1, 1e9])
def test_the_automatic_scale_is_round_and_visible(amplitude):
    model = beam(8)
    scale = shape_of(outcome_of(model, "static", [Frame(pictured.sine(model, amplitude=amplitude))])).scale()
    assert 0.04 < scale * amplitude / SPAN < 0.14
    assert f"{scale:e}"[:8] in ("1.000000", "2.000000", "5.000000")


def test_pure_twist_is_coloured_and_scaled_by_its_rotation():
    frame = Frame({"displacement": np.full((2, 3), 1e-17), "rotation": np.array([[0, 0, 0], [5.0, 0, 0]])})
    shape = shape_of(outcome_of(beam(1), "modal", [frame]))
    points, twist = shape.posed(shape.scale())
    assert shape.field.label == "twist"
    assert 0.3 < twist.max() < 1
    assert_allclose(points, shape.curves.rest, atol=1e-15)


# A polygon of 16 sides has this share of its circle's area.
ROUND = 8 * np.sin(np.pi / 8) / np.pi


@pytest.mark.parametrize(
    ("shape", "size", "area"),
    [
        ("rectangle", (0.3, 0.1, 0, 0), 0.03),
        ("box", (0.3, 0.1, 0.01, 0.01), 0.03 - 0.28 * 0.08),
        ("i", (0.3, 0.1, 0.01, 0.02), 2 * 0.1 * 0.02 + 0.26 * 0.01),
        ("circle", (0.3, 0.3, 0, 0), ROUND * np.pi * 0.15**2),
        ("pipe", (0.3, 0.3, 0.05, 0.05), ROUND * np.pi * (0.15**2 - 0.1**2)),
    ],
)
def test_a_section_has_its_volume_and_its_height_along_z(shape, size, area):
    curves = Curves.of(outcome_of(beam(shape=shape, size=size), "model", [Frame()]))
    zeros = np.zeros(curves.rest.shape[:2])
    mesh = members(curves, curves.rest, zeros, zeros, "sections")[0]
    assert mesh.triangulate().volume == pytest.approx(area * SPAN)
    assert_allclose(np.ptp(mesh.points, axis=0), [SPAN, size[1], size[0]])


@pytest.mark.parametrize(
    ("summary", "spans", "right", "up"),
    [
        ({"up": "z"}, (1, 0, 1), (1, 0, 0), (0, 0, 1)),
        ({"up": "z"}, (1, 1, 0), (1, 0, 0), (0, 1, 0)),
        ({"up": "y", "plane": "xy"}, (1, 0, 0), (1, 0, 0), (0, 1, 0)),
        ({"up": "z", "plane": "yz"}, (0, 0, 1), (0, 1, 0), (0, 0, 1)),
    ],
)
def test_a_flat_model_is_seen_square_on(summary, spans, right, up):
    assert_allclose(Camera.facing(np.array([(0, 0, 0), spans], dtype=float), summary).axes[:2], [right, up])


@pytest.mark.parametrize("up", "yz")
def test_up_is_up_in_space(up):
    across, upward, _ = Camera.facing(np.eye(3), {"up": up}).project(np.eye(3)["xyz".index(up)])
    assert (across, upward > 0.8) == (pytest.approx(0), True)


def test_choosing_a_step():
    assert choose(pictured.modes(), mode=3) == 2
    assert choose(pictured.transient(), time=0.7) == 3
    assert choose(pictured.transient(), step=-1) == 4
    assert choose(pictured.transient()) == 2
    assert choose(pictured.harmonic()) == 1


def test_a_mesh_has_the_steps_arrays():
    mesh = fe_viz.to_pyvista(pictured.static(2))
    assert mesh.active_vectors_name == "displacement"
    assert mesh.warp_by_vector().bounds.z_min == pytest.approx(-0.001)
    assert mesh.GetCellData().GetArray("forces_end").GetComponentName(4) == "My"
    assert mesh["forces_end"][0, 4] == -LOAD * SPAN**2 / 8
