import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.cases import BEAM, built, line_mesh, portal, refusal, straight, warned
from support.models import at

MIXED = [(0, 1), (2, 1), (2, 3), (4, 3)]
PINNED = [{"on": "base", "fix": "pinned"}]
DOWN = [0, 0, -1]
LEFT = {"all_of": ["columns", {"x": 0}]}


def load(mesh, table, **tables):
    return built(mesh, loads={"a": table}, **tables).structure.loads["a"]


def action(mesh, table, **tables):
    return load(mesh, table, **tables).action


def test_nodal_loads():
    each = action(portal(), {"on": "base", "force": [1, 2, 3], "moment": [4, 5, 6]})
    assert (each.nodes.tolist(), each.values.tolist()) == ([0, 6], [[1, 2, 3, 4, 5, 6]] * 2)
    assert action(portal(), {"on": "girder", "total_force": [8, 0, 0]}).values[:, 0].tolist() == [2, 4, 2]
    assert "each of 3 nodes, [0, 0, -3] in total" in warned(portal(), loads={"a": {"on": "girder", "force": DOWN}})


def test_a_linear_load_follows_the_member_through_reversed_elements():
    line = action(straight(4, MIXED), {"on": "all", "line": [0, 0, 0], "line_end": [4, 8, 12], "local": True})
    assert_allclose(line.start, np.outer([0, 2, 2, 4], [1, 2, 3]))
    assert_allclose(line.end, np.outer([1, 1, 3, 3], [1, 2, 3]))


def test_local_loads_on_a_column_with_a_reversed_element():
    column = line_mesh([(0, 0, z) for z in range(3)], [(0, 1), (2, 1)])
    assert_allclose(action(column, {"on": "all", "line": [1, 2, 3], "local": True}).start, [[-3, 2, 1]] * 2)


@pytest.mark.parametrize(("position", "cell", "along"), [(0, 0, 0), (0.3, 1, 0.8), (0.5, 1, 0), (1, 3, 0)])
def test_a_point_load_is_placed_along_the_member(position, cell, along):
    point = action(straight(4, MIXED), {"on": "all", "force": DOWN, "position": position})
    assert (point.cells.tolist(), point.positions.tolist()) == ([cell], [pytest.approx(along)])


def test_each_selected_member_gets_the_point_load():
    table = {"on": "all", "force": DOWN, "position": 0.75}
    assert action(portal(), table).cells.tolist() == [1, 3, 5]
    stepped = [BEAM, {**BEAM, "on": "tip"}]
    assert "each of 2 members" in warned(straight(curves={"tip": [3]}), members=stepped, loads={"a": table})


@pytest.mark.parametrize(
    ("start", "first", "offset"),
    [([0, 0, 0], 0, 0), ([0, 0, -2], 0, -2), ([1, 0, 3], 0, 4), ([4, 0, 1], 5, 1), ([4, 0, -7], 5, -7)],
)
def test_a_moving_load_leaves_the_nearer_end(start, first, offset):
    moving = action(portal(), {"on": "all", "force": DOWN, "moving": {"start": start, "speed": 2}})
    assert moving.cells.tolist() == sorted(range(6), reverse=first > 0)
    assert (moving.forward.tolist(), moving.offset) == ([first == 0] * 6, pytest.approx(offset))


def test_a_moving_load_needs_one_unbranched_run():
    tee = line_mesh([(0, 0, 0), (1, 0, 0), (2, 0, 0), (1, 1, 0)], [(0, 1), (1, 2), (1, 3)])
    ring = line_mesh([(0, 0, 0), (1, 0, 0), (1, 1, 0)], [(0, 1), (1, 2), (2, 0)])
    table = {"on": "all", "force": DOWN, "moving": {"start": [0, 0, 0], "speed": 2}}
    assert "branches at the node at (1, 0, 0)" in refusal(tee, loads={"a": table})
    assert "closed ring" in refusal(ring, loads={"a": table})
    assert "in 2 pieces" in refusal(portal(), loads={"a": {**table, "on": "columns"}})
    assert "is 3 from the path" in refusal(portal(), loads={"a": {**table, "on": "girder"}})


@pytest.mark.parametrize("speed", [({"speed": 5}, {}), ({}, {"speed": 5})])
def test_unbalance(speed):
    turning = load(
        portal(), {"on": "corner", "unbalance": {"mass_radius": 2, "axis": "Y", **speed[0]}, "phase": 90, **speed[1]}
    )
    assert (turning.action.axis.tolist(), turning.action.speed, turning.phase) == ([0, 1, 0], 5, np.pi / 2)


def test_ground_moves_fixed_and_sprung_nodes_as_given():
    supports = [{"on": at(0), "fix": "all"}, {"on": at(4), "stiffness": {"ux": 1}}]
    ground = action(portal(), {"ground": [2, 0, 0], "quantity": "Velocity"}, supports=supports)
    assert (ground.nodes.tolist(), ground.values[1].tolist()) == ([0, 6], [2, 0, 0, 0, 0, 0])
    assert (ground.quantity, ground.relative) == ("velocity", True)
    assert action(portal(), {"ground": "x", "on": {"x": 4}}, supports=supports).nodes.tolist() == [6]


def test_a_displacement_is_in_the_axes_of_the_support():
    skew = {"on": at(4), "fix": "uz", "axes": {"x": [4, 0, 3]}}
    table = {"on": at(4), "displacement": {"uz": 5}}
    assert_allclose(action(portal(), table, supports=[skew]).values, [[-3, 0, 4, 0, 0, 0]], atol=1e-12)
    both = action(portal(), table, supports=[skew, {"on": at(4), "fix": "ux"}])
    assert_allclose(both.values, [[0, 0, 6.25, 0, 0, 0]], atol=1e-12)
    assert "different axes" in refusal(portal(), loads={"a": table}, supports=[skew, *PINNED])


@pytest.mark.parametrize(
    ("table", "tables", "expected"),
    [
        ({"on": "base", "displacement": {"ry": 1}}, {}, "no support holds ry of the node at (0, 0, 0)"),
        ({"ground": "x"}, {"supports": []}, "there are none"),
        ({"ground": "x", "on": "corner"}, {}, "has no support"),
        ({"ground": "x"}, {"supports": [{"on": "base", "fix": "uz"}]}, "none of its supports holds"),
        ({"on": "corner", "force": [0, 1, 0]}, {"model": {"plane": "xz"}}, "out of the plane"),
        ({"on": "corner", "moment": [0, 0, 1]}, {"model": {"plane": "xz"}}, "out of the plane"),
        ({"on": "girder", "line": [0, 1, 0], "local": True}, {"model": {"plane": "xz"}}, "along local z"),
        ({"on": "all", "line": DOWN}, {"members": [{"on": "all", "type": "spring", "stiffness": 1}]}, "is a spring"),
    ],
)
def test_wrong_loads(table, tables, expected):
    assert expected in refusal(portal(), loads={"a": table}, **{"supports": PINNED, **tables})


@pytest.mark.parametrize(
    ("history", "values"),
    [
        ({"shape": "step", "duration": 0.75}, [1, 1, 0]),
        ({"shape": "ramp", "duration": 0.5, "scale": 2}, [1, 2, 2]),
        ({"shape": "sine", "frequency": 1, "phase": 90}, [0, -1, 1]),
        ({"shape": "half_sine", "duration": 0.5, "delay": 0.25}, [0, 1, 0]),
        ({"shape": "chirp", "frequency": 0, "frequency_end": 2, "duration": 1}, [np.sin(np.pi / 8), 1, 0]),
        ({"points": [[0, 0], [0.5, 4]]}, [2, 4, 0]),
    ],
)
def test_histories(history, values):
    found = load(portal(), {"gravity": DOWN, "history": history}).history
    assert_allclose(found(np.array([0.25, 0.5, 1])), values, atol=1e-12)


def test_records(tmp_path):
    (tmp_path / "a.csv").write_text("time,a,b\n0,0,0\n1,2,4\n")
    (tmp_path / "a.at2").write_text("PEER\nquake\nACCELERATION IN UNITS OF G\nNPTS= 3, DT= .5 SEC\n0 1 0\n")
    table = {"gravity": DOWN, "history": {"file": tmp_path / "a.csv", "column": "b", "scale": 3}}
    assert load(portal(), table).history(np.array([0.5])).tolist() == [6]
    for name, expected in ("a.at2", "needs `scale`"), ("b.csv", "loads.a.history: "):
        assert expected in refusal(portal(), loads={"a": {**table, "history": {"file": tmp_path / name}}})


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"on": "corner", "relative_to": at(0)}, {"quantity": "displacement", "node": 2, "relative_to": 0}),
        ({"on": "girder", "position": 0.75}, {"node": None, "cell": 3, "position": 0.5}),
        ({"on": "girder", "quantity": "My"}, {"cell": 2, "position": 1}),
        ({"on": at(2.5, 0, 3), "quantity": "forces"}, {"cell": 3, "position": 0.25}),
        ({"on": {"all_of": ["girder", at(4, 0, 3)]}, "quantity": "My"}, {"cell": 3, "position": 1}),
        ({"on": {"box": [[0, 0, 0], [0, 0, 2]]}, "quantity": "N"}, {"cell": 0, "position": None}),
        ({"on": LEFT, "quantity": "forces_end"}, {"quantity": "forces_end", "cell": 1}),
    ],
)
def test_probes(table, expected):
    probe = built(portal(), probes={"p": table}).structure.probes["p"]
    assert {key: getattr(probe, key) for key in expected} == expected


def test_the_end_of_a_member_may_be_the_start_of_its_element():
    probe = built(straight(4, MIXED), probes={"p": {"on": "all", "quantity": "forces_end"}}).structure.probes["p"]
    assert (probe.quantity, probe.cell) == ("forces_start", 3)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"on": "base"}, "picks 2 nodes"),
        ({"on": "columns", "quantity": "N"}, "picks 2 members"),
        ({"on": "corner", "quantity": "reaction_force"}, "has no support"),
        ({"on": "corner", "relative_to": at(0, 0, 3)}, "the same node"),
        ({"on": "girder", "quantity": "strain_energy"}, "Add `position`"),
    ],
)
def test_wrong_probes(table, expected):
    assert expected in refusal(portal(), probes={"p": table})
