import pickle

import numpy as np
import pytest

from fe_plugin.case.contacts import crossings
from fe_plugin.core.errors import InputError
from fe_plugin.model import Model
from support.cases import BEAM, MESHES, built, line_mesh, portal, refusal, straight, warned
from support.models import at

MODEL = built(
    portal(
        cell_data={"id": [1, 1, 2, 2, 1, 1], "part": list("aabbcc"), "t": np.float32([0.1] * 5 + [0.2])},
        point_data={"id": [7, 0, 0, 0, 0, 0, 7], "v": np.zeros((7, 3))},
    )
)


@pytest.mark.parametrize(
    ("selector", "nodes", "cells"),
    [
        ("girder", [2, 3, 4], [2, 3]),
        (2, [2, 3, 4], [2, 3]),
        ("2", [2, 3, 4], [2, 3]),
        ("ALL", range(7), range(6)),
        ({"z": 3}, [2, 3, 4], [2, 3]),
        ({"z": 3.01, "tolerance": 0.02}, [2, 3, 4], [2, 3]),
        (at(2, 0, 3 + 4e-6), [3], [2, 3]),
        ({**at(1.9, 0, 3), "tolerance": 3}, [3], [2]),
        ({"box": [[2, 1, 3], [0, 0, 1]]}, [1, 2, 3], [1, 2]),
        ({"array": "part", "value": ["a", "c"]}, [0, 1, 2, 4, 5, 6], [0, 1, 4, 5]),
        ({"array": "t", "value": 0.2}, [5, 6], [5]),
        (["girder", {"x": 4}], [2, 3, 4, 5, 6], [2, 3, 4, 5]),
        ({"all_of": ["columns", {"x": 0}]}, [0, 1, 2], [0, 1]),
    ],
)
def test_selectors(selector, nodes, cells):
    assert MODEL.nodes(selector, "on").tolist() == list(nodes)
    assert MODEL.cells(selector, "on").tolist() == list(cells)


def test_points_win_where_nodes_are_wanted():
    model = built(straight(curves={"a": [0]}, spots={"a": [4]}))
    assert (model.nodes("a", "on").tolist(), model.cells("a", "on").tolist()) == ([4], [0])
    assert MODEL.nodes({"array": "id", "value": 7}, "on").tolist() == [0, 6]
    assert MODEL.cells({"array": "id", "value": 2}, "on").tolist() == [2, 3]
    assert MODEL.nodes({"x": 4, "z": 0}, "on").tolist() == [6]


@pytest.mark.parametrize(
    ("selector", "expected"),
    [
        ("Girder", 'Did you mean `girder`? In the mesh there are curve groups "columns" (1) and "girder" (2); point'),
        (["girder", 9], "there is no group 9"),
        (at(2, 0, 3.1), "The nearest node is at (2, 0, 3), 0.1 away"),
        ({"z": 5}, "reaches from (0, 0, 0) to (4, 0, 3)"),
        ({"array": "prt", "value": 1}, "Did you mean `part`?"),
        ({"array": "part", "value": "d"}, 'Its values are "a", "b" and "c"'),
        ({"array": "v", "value": 0}, "several components"),
        ({"all_of": ["base", "girder"]}, "matches no node"),
    ],
)
def test_a_selector_that_matches_nothing_says_what_there_is(selector, expected):
    with pytest.raises(InputError, match=r"^keep\.on: ") as caught:
        MODEL.nodes(selector, "keep.on")
    assert expected in str(caught.value)


def test_a_point_group_has_no_elements():
    assert '"base" is a group of points' in refusal(portal(), members=[{**BEAM, "on": "base"}])


def test_places_match_single_precision_far_from_the_origin():
    points = np.float32([(1000.1 + x, 0, 0) for x in range(3)])
    assert built(line_mesh(points)).nodes(at(1001.1), "on").tolist() == [1]


def test_descriptions_survive_pickling():
    structure = pickle.loads(pickle.dumps(MODEL.structure))
    assert structure.describe_node(0) == 'the node at (0, 0, 0) (groups "base" and "columns")'
    assert structure.describe_cell(2) == 'the element from (0, 0, 3) to (2, 0, 3) (group "girder", member 1)'


def test_unused_nodes_are_dropped():
    mesh = line_mesh([(9, 9, 0), (0, 0, 0), (1, 0, 0)], [(1, 2)], spots={"stray": [0], "both": [0, 1]})
    model = built(mesh, supports=[{"on": {"z": 0}, "fix": "ux"}])
    assert (model.source_node.tolist(), model.structure.lines.nodes.tolist()) == ([1, 2], [[0, 1]])
    assert (model.structure.restraints.nodes.tolist(), model.warnings) == ([0, 1], ())
    assert "no element uses the node at (9, 9, 0)" in refusal(mesh, masses=[{"on": "stray", "mass": 1}])
    assert "leaves out 1 node" in warned(mesh, masses=[{"on": "both", "mass": 1}])
    assert len(built(mesh, constraints=[{"on": "both", "type": "rigid"}]).source_node) == 3
    floor = [{"on": {"z": 0}, "type": "diaphragm"}]
    assert len(built(mesh, constraints=floor).source_node) == 2
    assert len(built(mesh, constraints=floor, masses=[{"on": "stray", "mass": 1}]).source_node) == 3


def frame(name, on="all", base=None, **settings):
    members = {key: value for key, value in BEAM.items() if key != "on"}
    return Model(MESHES / name, **settings).members(on, **members).supports(base or {"z": 0}, fix="all")._built


NAMED = "bom_41 clean_22 clean_22b clean_41 clean_41b crlf_41 gaptags_41 reversed_22 reversed_41 sametag_22 sametag_41"
NAMED += " twogroups_22 twogroups_41"
UNNAMED = "clean.inp clean.med clean.vtk clean_bin.vtk nodegroups.inp latin1_41.msh names_41.msh nophys_41.msh"
UNNAMED += " orphan_41.msh samename_41.msh saveall_41.msh pv_lines.vtp pv_lines.vtu pv_lines_polydata.vtk"
UNNAMED += " pv_polyline.vtu pv_strings.vtu"


@pytest.mark.parametrize(
    ("name", "choices"),
    [
        *((f"{name}.msh", {"on": ["columns", "girder"], "base": "base"}) for name in NAMED.split()),
        *((name, {}) for name in UNNAMED.split()),
        *((name, {"on": [1, 2], "base": 3}) for name in ("unnamed_22.msh", "unnamed_41.msh")),
        ("unmerged_41.msh", {"merge": 1e-6}),
    ],
)
def test_awkward_files_give_the_clean_frame(name, choices):
    model = frame(name, **choices)
    structure = model.structure
    assert (len(structure.points), len(structure.lines), model.warnings) == (13, 12, ())
    assert sorted(np.bincount(model.member, structure.lines.length)) == pytest.approx([3, 3, 4])
    assert sorted(structure.points[np.unique(structure.restraints.nodes)].tolist()) == [[0, 0, 0], [4, 0, 0]]


def test_second_order_lines_are_two_elements_each():
    assert np.bincount(frame("order2_41.msh").member).tolist() == [8, 8, 8]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("forgot_girder_41.msh", ["in 2 pieces", "physical group"]),
        ("unmerged_41.msh", ["(0, 0, 3)", "(4, 0, 3)", "set merge ="]),
        ("tee_41.msh", ["ends on another without a shared node"]),
    ],
)
def test_doubtful_files_get_a_warning(name, expected):
    text = "\n".join(frame(name).warnings)
    assert [words for words in expected if words not in text] == []


def test_crossing_braces_are_listed_and_raise_no_alarm():
    model = frame("crossing_41.msh")
    assert model.warnings == ()
    assert [crossing.point for crossing in crossings(model)] == [pytest.approx([2, 0, 1.5])]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pointsonly_41.msh", "no line"),
        ("saveall_22.msh", "Mesh.SaveAll"),
        *((name, name) for name in ("truncated_41.msh", "empty.msh", "garbage.msh", "absent.msh")),
    ],
)
def test_unusable_files_are_input_errors(name, expected):
    with pytest.raises(InputError, match=expected):
        frame(name, on="columns")
