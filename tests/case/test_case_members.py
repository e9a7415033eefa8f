import numpy as np
import pytest
from numpy.testing import assert_allclose

from fe_plugin.case.runs import find_runs
from fe_plugin.core import structure as kinds
from support.cases import BEAM, SECTION, STEEL, TRUSS, built, line_mesh, portal, refusal, straight, warned
from support.models import at

X, Y, Z = np.eye(3)
MIXED = [(0, 1), (2, 1), (2, 3), (4, 3)]
OWN = {"E": [2e11] * 2, "density": [7850] * 2, "A": [0.01] * 2}


def lines(mesh, *members, **tables):
    return built(mesh, members=list(members), **tables).structure.lines


@pytest.mark.parametrize(
    ("x", "model", "more", "y", "z"),
    [
        (X, {}, {}, Y, Z),
        (-X, {}, {}, -Y, Z),
        (Z, {}, {}, Y, -X),
        (-Z, {}, {}, Y, X),
        (X, {"up": "y"}, {}, -Z, Y),
        (Y, {"plane": "xy"}, {}, -Z, -X),
        (Z, {"plane": "yz"}, {}, -X, -Y),
        (Y, {"plane": "yz"}, {}, -X, Z),
        (X, {}, {"roll": 90}, Z, -Y),
        (X, {}, {"z_axis": [5, 2, 0]}, -Z, Y),
        (Z, {}, {"z_axis": "x"}, -Y, X),
    ],
)
def test_local_axes(x, model, more, y, z):
    assert_allclose(lines(line_mesh([0 * x, 2 * x]), BEAM | more, model=model).axes[0], [x, y, z], atol=1e-15)


@pytest.mark.parametrize(
    ("degrees", "vertical", "warns"), [(0.9, True, False), (1.1, False, True), (5.1, False, False)]
)
def test_a_leaning_column(degrees, vertical, warns):
    mesh = line_mesh([(0, 0, 0), (0, np.tan(np.radians(degrees)), 1)])
    assert_allclose(lines(mesh, BEAM).axes[0, 1], Y if vertical else -X, atol=0.02)
    assert ("Give a `z_axis`" in warned(mesh)) == warns
    assert not warned(mesh, members=[{**BEAM, "z_axis": "x"}])
    assert not warned(mesh, members=[{**BEAM, "section": {"shape": "circle", "diameter": 0.1}}])


def test_roll_turns_a_member_one_way_whichever_way_its_elements_point():
    z = lines(straight(4, MIXED), {**BEAM, "roll": 30}).axes[:, 2]
    assert_allclose(z, np.tile([0, -0.5, 0.75**0.5], (4, 1)), atol=1e-15)


def test_members_end_at_bends_supports_branches_and_entries():
    assert built(portal()).member.tolist() == [0, 0, 1, 1, 2, 2]
    assert built(straight(), supports=[{"on": at(1), "fix": "uz"}]).member.tolist() == [0, 1, 1, 1]
    assert built(straight(), supports=[{"on": "all", "fix": "uy"}]).member.tolist() == [0, 0, 0, 0]
    link = {"between": [at(2), at(4)], "stiffness": {"ux": 1}}
    assert built(straight(), links=[link]).member.tolist() == [0, 0, 1, 1, 2]
    mesh = straight(curves={"tip": [3]})
    assert built(mesh, members=[BEAM, {**BEAM, "on": "tip"}]).member.tolist() == [0, 0, 0, 1]
    assert built(mesh, members=[BEAM, {"on": "tip", "added_mass": 1}]).member.tolist() == [0, 0, 0, 0]
    for degrees, count in (29, 1), (30, 1), (31, 2):
        bent = line_mesh([(-1, 0, 0), (0, 0, 0), (np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0)])
        assert built(bent).member.max() + 1 == count


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_a_shuffled_chain_is_put_in_order(seed, closed):
    rng, count = np.random.default_rng(seed), 37
    ends = np.column_stack([np.arange(count), (np.arange(count) + 1) % (count + (not closed))])
    ends = rng.permuted(rng.permutation(ends), axis=1)
    runs = find_runs(rng.random((count + 1, 3)), ends, np.arange(count))
    walk = np.where(runs.forward[:, None], ends[runs.cells], ends[runs.cells, ::-1])
    assert (len(runs), sorted(runs.cells)) == (1, list(range(count)))
    assert (walk[1:, 0] == walk[:-1, 1]).all()
    assert runs.forward[runs.cells == 0].all()
    assert runs.cells[0] == 0 or not closed


def test_releases_go_to_the_ends_of_the_member():
    released = lines(straight(4, MIXED), {**BEAM, "release_start": "rx", "release_end": ["ry", "rz"]}).released
    assert np.argwhere(released).tolist() == [[0, 3], [3, 4], [3, 5]]


def test_overriding_the_middle_of_a_member_adds_no_hinges():
    hinged = {**BEAM, "release_start": "ry", "release_end": "ry"}
    released = lines(straight(3, curves={"mid": [1]}), hinged, {**BEAM, "on": "mid"}).released
    assert np.argwhere(released).tolist() == [[0, 4], [2, 10]]


def test_an_entry_with_a_type_replaces_and_one_without_amends():
    first = {**BEAM, "added_mass": 5, "release_start": "ry"}
    replaced = lines(portal(), first, {"on": "girder", "type": "truss"})
    assert replaced.kind.tolist() == [kinds.BEAM] * 2 + [kinds.TRUSS] * 2 + [kinds.BEAM] * 2
    assert (replaced.A[2], replaced.E[2], replaced.Iy[2], replaced.added_mass[2]) == (0.01, 210e9, 0, 0)
    assert replaced.released.any(axis=1).tolist() == [True, False, False, False, True, False]
    amended = lines(portal(), first, {"on": "girder", "section": {**SECTION, "A": 0.02}, "release_start": []})
    assert (amended.A[2], amended.added_mass[2], amended.released[2].any()) == (0.02, 5, False)
    assert_allclose(lines(straight(1), {**BEAM, "z_axis": "y"}, {"on": "all", "roll": 0}).axes[0], np.eye(3))


def test_a_rigid_member_has_only_the_mass_that_it_is_given():
    assert lines(straight(1), BEAM, {"on": "all", "type": "rigid"}).mass_per_length[0] == 0
    assert lines(straight(1), {**BEAM, "type": "rigid", "added_mass": 2}).mass_per_length[0] == pytest.approx(80.5)


def test_only_timoshenko_beams_shear_and_have_rotary_inertia_by_default():
    square = {**BEAM, "section": {"shape": "rectangle", "height": 0.3, "width": 0.2, "J": 7}}
    found = lines(straight(2, curves={"b": [1]}), square, {"on": "b", "type": "timoshenko"})
    assert_allclose([found.Az, found.J, found.G], [[0, 0.05], [7, 7], [210e9 / 2.6] * 2])
    assert found.rotary_inertia.tolist() == [False, True]


def test_a_plane_model_needs_only_what_bends_in_the_plane():
    flat = {**BEAM, "section": {"A": 0.01, "Iy": 2e-5}}
    noisy = line_mesh([(0, 1e-11, 0), (1, 0, 0), (2, -1e-11, 1)])
    assert np.abs(lines(noisy, flat, model={"plane": "xz"}).axes[:, 1]).tolist() == [[0, 1, 0]] * 2
    assert "needs `Iz` and `J`" in refusal(portal(), members=[flat])
    assert "It is turned" in refusal(portal(), members=[{**flat, "roll": 30}], model={"plane": "xz"})
    assert "needs `Az`" in refusal(portal(), members=[{**flat, "type": "timoshenko"}], model={"plane": "xz"})
    assert "off the plane z" in refusal(portal(), model={"plane": "xy"})
    assert 'a hinge is "ry"' in refusal(portal(), members=[{**flat, "release_end": "rz"}], model={"plane": "xz"})


def test_a_spring_that_acts_only_out_of_the_plane_gets_a_warning():
    spring = {"on": "all", "type": "spring", "stiffness": {"ux": 1, "uy": 1}}
    assert "shear is `uz`" in warned(straight(1), members=[spring], model={"plane": "xy"})
    assert not warned(straight(1), members=[spring])


def test_names_match_however_their_accents_are_encoded():
    composed, decomposed = "Tr\xe4ger", "Tra\u0308ger"
    member = {**BEAM, "on": composed, "section": composed}
    assert lines(straight(1, curves={decomposed: [0]}), member, sections={decomposed: SECTION}).A.tolist() == [0.01]


def test_numbers_come_from_arrays():
    mesh = straight(2, cell_data={"h": [0.2, 0.4], "E": [1.0, 2], "k": [3, 4], "z": [Y, 0 * Y]})
    section, material = {"shape": "rectangle", "height": {"array": "h"}, "width": 0.1}, {**STEEL, "E": {"array": "E"}}
    model = built(mesh, members=[{**BEAM, "section": section, "material": material, "z_axis": {"array": "z"}}])
    found = model.structure.lines
    assert_allclose([found.Iy, found.G], [[0.1 * 0.2**3 / 12, 0.1 * 0.4**3 / 12], [1 / 2.6, 2 / 2.6]])
    assert_allclose(found.axes[:, 2], [Y, Z])
    assert (model.section_shape.tolist(), model.section_size[1].tolist()) == ([1, 1], [0.4, 0.1, 0, 0])
    springs = lines(mesh, {"on": "all", "type": "spring", "stiffness": {"array": "k"}, "damping": {"RZ": 2}})
    assert (springs.stiffness[:, 0].tolist(), springs.damping[0].tolist()) == ([3, 4], [0, 0, 0, 0, 0, 2])


@pytest.mark.parametrize(
    ("members", "expected"),
    [
        ([], "does not carry its own data"),
        ([{**BEAM, "on": "columns"}], 'selects 2 elements, in group "girder"'),
        ([{"on": "girder", "roll": 1}, BEAM], "members[#1]: has no `type`"),
        ([{"on": "all", "type": "beam", "material": STEEL}], "has no section"),
        ([{"on": "all", "type": "rigid", "section": SECTION}], "has no material"),
        ([{"on": "all", "type": "spring"}], "needs `stiffness` or `damping`"),
        ([TRUSS, {"on": "girder", "release_end": "ry"}], "selects a truss member"),
        ([BEAM, {"on": "girder", "stiffness": 1}], "selects a beam member"),
        ([{**BEAM, "z_axis": "z"}], "must be across the element"),
        (
            [BEAM, {"on": "girder", "release_start": "rx", "release_end": "rx"}],
            'to (4, 0, 3) (group "girder") has `rx`',
        ),
        ([{**BEAM, "release_start": "ux", "release_end": "ux"}], "slide along its axis"),
        ([{**BEAM, "release_start": ["uz", "ry"], "release_end": "ry"}], "move along local z"),
        ([{**TRUSS, "section": {"A": {"array": "t"}}}], 'the array "t" is nan for the element from (4, 0, 1.5)'),
        ([{**TRUSS, "section": {"A": {"array": "A"}}}], 'there is no cell array "A"'),
        ([{**TRUSS, "section": {"A": {"array": "s"}}}], "must hold 1 number for each element"),
        ([{**BEAM, "on": "all", "section": {"shape": "pipe", "diameter": 1, "thickness": {"array": "w"}}}], "half of"),
    ],
)
def test_wrong_members(members, expected):
    mesh = portal(cell_data={"t": [1] * 5 + [np.nan], "s": list("abcdef"), "w": [0.1] * 5 + [0.6]})
    assert expected in refusal(mesh, members=members)


def test_zero_length():
    mesh = line_mesh([(0, 0, 0), (1, 0, 0), (1, 0, 0), (2, 0, 0)], curves={"gap": [1]})
    assert "A beam has zero length: the element from (1, 0, 0) to (1, 0, 0)" in refusal(mesh)
    merged = built(mesh, model={"merge": 1e-6})
    assert (merged.source_line.tolist(), merged.structure.lines.nodes.tolist()) == ([0, 2], [[0, 1], [1, 2]])
    assert "removed 1 element" in merged.warnings[0]
    spring = {"on": "gap", "type": "spring", "stiffness": {"uz": 1}}
    model = built(mesh, members=[BEAM, spring], model={"merge": 1e-6})
    assert (len(model.source_node), model.warnings) == (4, ())
    assert_allclose(model.structure.lines.axes[1], np.eye(3))
    assert "having no axis" in refusal(mesh, members=[BEAM, {**spring, "stiffness": 1}])
    assert "Use a smaller distance" in refusal(straight(9), model={"merge": 1.5})


def test_a_mesh_that_carries_its_own_data():
    bending = {name: [1e-5, 0] for name in ("Iy", "Iz", "J")}
    mesh = straight(2, cell_data=OWN | bending, point_data={"fix": [1, 0, 0], "mass": [0, 0, 5]})
    structure = built(mesh, members=[]).structure
    assert structure.lines.kind.tolist() == [kinds.BEAM, kinds.TRUSS]
    assert_allclose(structure.lines.G, 2e11 / 2.6)
    assert_allclose(structure.restraints.directions, np.eye(6))
    assert (structure.masses.nodes.tolist(), structure.masses.mass.tolist()) == ([2], [[5, 5, 5]])
    assert lines(mesh, {"on": "all", "added_mass": 3}).added_mass.tolist() == [3, 3]
    assert "`fix` is not used" in warned(mesh)
    rollers = built(straight(2, cell_data=OWN, point_data={"fix": [[0, 1, 0]] * 3}), members=[]).structure.restraints
    assert (rollers.spread.tolist(), rollers.directions.argmax(axis=1).tolist()) == ([False, True, False], [1] * 3)
    assert "needs `Iz` and `J`" in refusal(straight(2, cell_data=OWN | {"Iy": [1, 1]}), members=[])
    assert "is 2 at (1, 0, 0)" in refusal(straight(2, cell_data=OWN, point_data={"fix": [0, 2, 0]}), members=[])


def test_limits_count_the_subdivision():
    assert "needs 6,000,000,000 elements" in refusal(portal(), model={"subdivide": 10**9})
    assert "needs 78 dofs" in refusal(portal(), model={"subdivide": 2}, limits={"dofs": 77})
    assert len(lines(portal(), TRUSS, model={"subdivide": 10**9})) == 6
