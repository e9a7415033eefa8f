import numpy as np
import pytest
from numpy.testing import assert_allclose

from fe_plugin.core.structure import LINK
from support.cases import built, line_mesh, portal, refusal, straight, warned
from support.models import at

HALF = 0.5**0.5
JOINT = line_mesh([(0, 0, 0), (1, 0, 0), (1, 0, 0), (2, 0, 0)], [(0, 1), (2, 3)], curves={"left": [0], "right": [1]})


def test_supports_add_up_in_their_own_axes():
    skew = {"on": at(4), "fix": "uz", "stiffness": {"ry": 5}, "axes": {"x": [1, 0, 1], "z": [0, 0, 1]}}
    structure = built(portal(), supports=[{"on": "base", "fix": "pinned"}, skew]).structure
    assert structure.restraints.nodes.tolist() == [0, 0, 0, 6, 6, 6, 6]
    assert_allclose(structure.restraints.directions[-1], [-HALF, 0, HALF, 0, 0, 0], atol=1e-15)
    assert structure.ground_springs.stiffness.tolist() == [[0, 0, 0, 0, 5, 0]]
    assert "are parallel" in refusal(portal(), supports=[{**skew, "axes": {"x": "z", "z": "z"}}])


def test_rows_inside_a_selected_run_are_spread():
    restraints = built(straight(), supports=[{"on": ["all", at(1)], "fix": "uy"}]).structure.restraints
    assert restraints.spread.tolist() == [False, False, True, True, False]


def test_a_spring_on_every_node_of_a_curve_gets_a_warning():
    assert "each of 3 nodes" in warned(portal(), supports=[{"on": "girder", "stiffness": {"uz": 1}}])


@pytest.mark.parametrize(
    ("between", "ends"),
    [([at(1), at(1)], [1, 2]), ([{"all_of": ["right", at(1)]}, at(1)], [2, 1])],
)
@pytest.mark.parametrize("model", [{}, {"merge": 1e-3}])
def test_a_link_joins_coincident_nodes_and_merge_leaves_them_apart(between, ends, model):
    found = built(JOINT, links=[{"name": "pad", "between": between, "damping": {"uz": 3}}], model=model)
    lines = found.structure.lines
    assert (lines.nodes[2].tolist(), lines.kind[2], lines.damping[2, 2], found.source_line[2]) == (ends, LINK, 3, -1)
    assert (found.cells("pad", "on").tolist(), found.warnings) == ([2], ())


@pytest.mark.parametrize(
    ("between", "expected"), [(["left", at(2)], "picks 2 nodes"), ([at(0)] * 2, "needs two nodes")]
)
def test_wrong_links(between, expected):
    assert expected in refusal(JOINT, links=[{"between": between, "stiffness": {"ux": 1}}])


def test_points_alone_make_a_model_with_links_or_elastic_supports():
    mesh = straight(2, [])
    assert "no lines" in refusal(mesh, members=[])
    chain = built(mesh, members=[], links=[{"between": [at(0), at(2)], "stiffness": {"ux": 1}}])
    assert (chain.source_node.tolist(), chain.structure.lines.length.tolist()) == ([0, 2], [2])
    one = built(
        straight(0), members=[], supports=[{"on": "all", "stiffness": {"ux": 1}}], masses=[{"on": "all", "mass": 1}]
    )
    assert (len(one.structure.points), len(one.structure.lines), one.warnings) == (1, 0, ())


def test_total_mass_is_shared_by_length_or_equally_among_points():
    uneven = line_mesh([(0, 0, 0), (1, 0, 0), (4, 0, 0)], spots={"three": [0, 1, 2]})
    for on, shares in ("all", [3, 12, 9]), ("three", [8, 8, 8]):
        model = built(uneven, masses=[{"on": on, "total_mass": 24}])
        assert_allclose(model.structure.masses.mass, np.tile(shares, (3, 1)).T)
        assert model.warnings == ()
    assert "no share for the node at (0, 0, 0)" in warned(portal(), masses=[{"on": ["girder", at(0)], "total_mass": 1}])


def test_a_mass_on_each_node_of_a_curve_gets_a_warning_with_the_total():
    assert "each of 3 nodes, 30 in total" in warned(portal(), masses=[{"on": "girder", "mass": 10}])
    assert "each of 2 nodes" in warned(JOINT, masses=[{"on": at(1), "mass": 10}])
    assert not warned(portal(), masses=[{"on": "base", "mass": [1, 2, 3]}])


def test_a_rigid_body_carries_its_mass_at_its_centre():
    body = {"on": "girder", "type": "rigid", "mass": 9, "inertia": [1, 2, 3], "center": [2, 1, 4]}
    structure = built(portal(), constraints=[body, {"on": "base", "type": "rigid"}]).structure
    masses = structure.masses
    assert (structure.rigid_bodies.nodes.tolist(), structure.rigid_bodies.labels.tolist()) == (
        [2, 3, 4, 0, 6],
        [0, 0, 0, 1, 1],
    )
    assert_allclose(
        [structure.points[masses.nodes] + masses.offset, masses.mass, masses.inertia],
        [[[2, 1, 4]], [[9] * 3], [[1, 2, 3]]],
    )


def test_a_diaphragm_has_its_mass_in_its_plane_at_each_level():
    floors = {"on": [{"z": 1.5}, {"z": 3}], "type": "diaphragm", "mass": 9, "inertia": 4}
    structure = built(portal(), constraints=[floors]).structure
    masses = structure.masses
    assert structure.diaphragms.labels.tolist() == [0, 1, 1, 1, 0]
    assert_allclose(structure.points[masses.nodes] + masses.offset, [[2, 0, 1.5], [2, 0, 3]])
    assert (masses.mass.tolist(), masses.inertia.tolist()) == ([[9, 9, 0]] * 2, [[0, 0, 4]] * 2)


def test_doubtful_constraints():
    floor = {"on": "girder", "type": "diaphragm", "mass": 9, "inertia": 1}
    assert not warned(portal(), constraints=[floor])
    assert "no `inertia`" in warned(portal(), constraints=[{**floor, "inertia": None}])
    assert "only that about z" in warned(portal(), constraints=[{**floor, "inertia": [1, 1, 1]}])
    assert "each of 3 levels, 27 in total" in warned(portal(), constraints=[{**floor, "on": "all"}])
    assert "does not weigh it" in warned(portal(), constraints=[floor], loads={"g": {"gravity": [0, 0, -1]}})
    assert "nothing to tie" in refusal(portal(), constraints=[{"on": "corner", "type": "rigid"}])
