import numpy as np
import pytest

from fe_plugin.model import Material, Section

NUMBERS = ("A", "Iy", "Iz", "J", "Ay", "Az", "Wy", "Wz")


def numbers(section):
    return [getattr(section, name) for name in NUMBERS]


@pytest.mark.parametrize(("ratio", "factor"), [(1, 0.1406), (2, 0.2287), (4, 0.2808), (10, 0.3123)])
def test_rectangle(ratio, factor):
    """The torsion factors are Saint-Venant's, to four digits."""
    h = 2.0 * ratio
    exact = [
        2 * h,
        h**3 / 6,
        h * 8 / 12,
        pytest.approx(factor * h * 8, rel=3e-4),
        h * 5 / 3,
        h * 5 / 3,
        h**2 / 3,
        h * 4 / 6,
    ]
    assert numbers(Section.rectangle(height=h, width=2)) == pytest.approx(exact)
    assert pytest.approx(Section.rectangle(height=h, width=2).J) == Section.rectangle(height=2, width=h).J


def test_circle_and_pipe():
    assert numbers(Section.circle(2)) == pytest.approx(
        np.pi * np.array([1, 1 / 4, 1 / 4, 1 / 2, 6 / 7, 6 / 7, 1 / 4, 1 / 4])
    )
    pipe, thin = Section.pipe(diameter=4, thickness=1), Section.pipe(diameter=1, thickness=1e-4)
    assert numbers(pipe)[:4] == pytest.approx(np.pi * np.array([3, 15 / 4, 15 / 4, 15 / 2]))
    assert thin.Az / thin.A == pytest.approx(0.5)


def test_filled_shapes_are_rectangles():
    solid = numbers(Section.rectangle(2, 2))
    assert numbers(Section.box(2, 2, 1)) == pytest.approx(solid)
    assert numbers(Section.i(2, 2, web=2, flange=0.5)) == pytest.approx(solid)


@pytest.mark.parametrize(
    ("section", "torsion", "shear"),
    [
        (Section.box(300, 100, 6), 0.02, 0.03),
        (Section.box(100, 60, 15), 0.06, 0.05),
        (Section.i(300, 150, 7.1, 10.7), 0.02, 0.06),
    ],
    ids=repr,
)
def test_against_sectionproperties(section, torsion, shear):
    """Torsion and shear come from thin-wall theory, so they are near the finite-element values and not equal."""
    library = pytest.importorskip("sectionproperties.pre.library")
    from sectionproperties.analysis import Section as Meshed

    outline = {"d": section.height, "b": section.width, "n_r": 1}
    if section.shape == "box":
        geometry = library.rectangular_hollow_section(t=section.thickness, r_out=0, **outline)
    else:
        geometry = library.i_section(t_f=section.flange, t_w=section.web, r=0, **outline)
    peer = Meshed(geometry.create_mesh([section.A / 100]))
    peer.calculate_geometric_properties()
    peer.calculate_warping_properties()
    area, iy, iz, j, ay, az, wy, wz = numbers(section)
    assert [area, iy, iz, wy, wz] == pytest.approx([peer.get_area(), *peer.get_ic()[:2], *peer.get_z()[::2]])
    assert j == pytest.approx(peer.get_j(), rel=torsion)
    assert (ay, az) == pytest.approx(peer.get_as(), rel=shear)


def test_a_number_overrides_the_shape_and_unknown_ones_are_none():
    assert numbers(Section.rectangle(3, 2, I=7))[:3] == [6, 7, 7]
    assert numbers(Section(A=2)) == [2] + [None] * 7
    assert Section.circle({"array": "d"}).A is None


def test_a_material_derives_its_other_constant():
    assert pytest.approx(1) == Material(E=2.6, density=0).G
    assert Material(E=2.5, G=1, density=0).nu == pytest.approx(0.25)
