import numpy as np
import pytest

from fe_io.errors import FileError
from fe_io.meshes import read_mesh
from support.input_files import GROUPS, MESHES, PORTAL, assert_portal, gmsh_file, group

BAR = "*NODE\n1, 0, 0\n2, 1, 0\n*ELEMENT, TYPE=T2D2, ELSET=bar\n1, 1, 2\n"


@pytest.fixture
def deck(tmp_path):
    def read(text):
        (tmp_path / "a.inp").write_text(text)
        return read_mesh(tmp_path / "a.inp")

    return read


def test_gmsh_decks(tmp_path):
    assert_portal(read_mesh(MESHES / "clean.inp"), ("columns", "girder"))
    assert_portal(read_mesh(MESHES / "nodegroups.inp"))
    second_order = gmsh_file(tmp_path / "a.inp", PORTAL + GROUPS, ElementOrder=2, SaveGroupsOfNodes=1)
    assert_portal(read_mesh(second_order), pieces=8)


def test_a_typed_deck():
    mesh = read_mesh(MESHES / "typed.inp")
    assert mesh.points[mesh.lines].tolist() == [
        [[0, 0, 0], [0, 1.5, 0]],
        [[0, 1.5, 0], [0, 3, 0]],
        [[0, 3, 0], [2, 3, 0]],
        [[2, 3, 0], [4, 3, 0]],
        [[4, 0, 0], [4, 3, 0]],
    ]
    assert [group(mesh, 1, name) for name in ("Columns", "roof, beam", "all")] == [[0, 1, 4], [2, 3], [0, 1, 2, 3, 4]]
    assert mesh.points[group(mesh, 0, "Base")].tolist() == [[0, 0, 0], [4, 0, 0]]
    assert mesh.points[group(mesh, 0, "roof"), 0].tolist() == [0, 4, 2]
    assert mesh.points[group(mesh, 0, "lamp")].tolist() == [[2, 3, 0]]
    assert "orientation nodes, *BOUNDARY" in mesh.warnings[0]
    assert "1 surface" in mesh.warnings[1]


def test_instances_are_moved_and_then_turned():
    mesh = read_mesh(MESHES / "assembly.inp")
    np.testing.assert_allclose(mesh.points[mesh.lines], [[[0, 0, 0], [1, 0, 0]], [[0, 2, 5], [0, 3, 5]]], atol=1e-15)
    assert [group(mesh, 1, name) for name in ("bar", "A.bar", "B.bar", "second")] == [[0, 1], [0], [1], [1]]
    np.testing.assert_allclose(mesh.points[group(mesh, 0, "feet")], [[0, 0, 0], [0, 2, 5]], atol=1e-15)
    np.testing.assert_allclose(mesh.points[group(mesh, 0, "tips")], [[1, 0, 0], [0, 3, 5]], atol=1e-15)


def test_includes(tmp_path, deck):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "nodes.txt").write_text("1, 0, 0\n2, 1, 0")
    (tmp_path / "sub" / "more.inp").write_text("*Element, type=B21, input=rows.txt\n")
    (tmp_path / "sub" / "rows.txt").write_text("1, 1, 2\n2, 2, 3")
    mesh = deck("*NODE\n*INCLUDE, INPUT=sub\\nodes.txt\n3, 2, 0\n*include,input=sub/more.inp")
    assert mesh.points[mesh.lines, 0].tolist() == [[0, 1], [1, 2]]


def test_generated_nodes_and_elements(deck):
    mesh = deck("*NODE\n1,0.\n9,2.\n*NGEN,NSET=n\n1,9,2\n*ELEMENT,TYPE=B23\n1,1,3\n*ELGEN,ELSET=e\n1,4,2\n")
    assert mesh.points[mesh.lines, 0].tolist() == [[0, 0.5], [0.5, 1], [1, 1.5], [1.5, 2]]
    assert (group(mesh, 0, "n"), group(mesh, 1, "e")) == ([0, 1, 2, 3, 4], [0, 1, 2, 3])


def test_cylindrical_coordinates(deck):
    np.testing.assert_allclose(deck("*NODE, SYSTEM=C\n1, 2, 30, 5\n").points, [[3**0.5, 1, 5]])


@pytest.mark.parametrize(("nodes", "warnings"), [("1, 2, 3", 0), ("1, 3, 2", 1)])
def test_the_middle_node_may_be_listed_last(deck, nodes, warnings):
    mesh = deck(f"*NODE\n1, 0, 0\n2, 1, 0.2\n3, 2, 0\n*ELEMENT, TYPE=T3D3\n1, {nodes}\n")
    assert (mesh.lines.tolist(), len(mesh.warnings)) == ([[0, 1], [1, 2]], warnings)


def test_sets_with_numbers_that_do_not_exist(deck):
    mesh = deck(BAR + "*NSET, NSET=wide, GENERATE\n2, 999999999999\n*NSET, NSET=typo\n1, 7\n")
    assert group(mesh, 0, "wide") == [1]
    assert [text.partition(": ")[2] for text in mesh.warnings] == [
        "the set 'typo' lists node 7, which the file does not define."
    ]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("2, 2, 3\n", "node 3"),
        ("2, 2\n", "line 4.*element 2 does not have the 2 nodes"),
        ("1, 2, 1\n", "element 1 is defined twice"),
        ("*NODE\n3, <span>, 0\n", "line 6.*'3, <span>, 0'"),
        ("*NODE\n3, nan, 0\n", "finite"),
        ("*ELEMENT, TYPE=U1\n2, 1, 2\n", "U1 is not known"),
        ("*ELSET, ELSET=a\nbars\n", "'bars' is neither"),
        ("*NFILL\na, b, 2, 1\n", "NFILL.*not read"),
        ("*SYSTEM\n1, 0, 0\n", "SYSTEM.*not read"),
        ("*INCLUDE, INPUT=a.inp\n", "includes itself"),
        ("*INCLUDE, INPUT=b.inp\n", "'b.inp' does not exist"),
        ("*ELGEN\n1, 1000000000\n", r"limits\.elements"),
        ("*PART, NAME=p\n", "END PART"),
    ],
)
def test_bad_decks(deck, more, message):
    with pytest.raises(FileError, match=rf"a\.inp.*{message}"):
        deck(BAR + more)
