"""VTK, MED and meshio's formats, and meshes in memory."""

import dataclasses
import subprocess
import sys

import h5py
import meshio
import numpy as np
import pytest
import pyvista as pv

from fe_io.errors import FileError
from fe_io.mesh import Group
from fe_io.meshes import read_mesh, to_pyvista, to_tagged
from support.input_files import GROUPS, MESHES, PORTAL, assert_portal, assert_portal_lines, gmsh_file, group

ROW = np.array([[x, 0.0, 0.0] for x in range(4)])


def described(mesh):
    return sorted((g.dim, g.label, str(g.number), str(g.name), g.indices.tolist()) for g in mesh.groups)


@pytest.mark.parametrize("name", ["clean.vtk", "clean_bin.vtk"])
def test_gmsh_vtk_has_numbered_groups(name):
    assert_portal(read_mesh(MESHES / name), (1, 2, 3, 4))


@pytest.mark.parametrize(
    "name", ["pv_lines.vtu", "pv_lines.vtp", "pv_lines_polydata.vtk", "pv_polyline.vtu", "pv_strings.vtu"]
)
def test_pyvista_files(name):
    mesh = read_mesh(MESHES / name)
    ends = mesh.points[mesh.lines]
    assert np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).tolist() == [0.75] * 4 + [1] * 4 + [0.75] * 4
    assert mesh.cell_data["section"].tolist() == [1] * 4 + [2] * 4 + [1] * 4
    assert mesh.points[mesh.point_data["support"] == 1].tolist() == [[0, 0, 0], [4, 0, 0]]


@pytest.mark.parametrize(("suffix", "order"), [("vtk", 1), ("vtk", 2), ("vtk", 3), ("med", 1), ("med", 2)])
def test_every_format_has_the_same_lines(tmp_path, suffix, order):
    mesh = read_mesh(gmsh_file(tmp_path / f"a.{suffix}", PORTAL + GROUPS, ElementOrder=order))
    assert_portal(mesh, (1, 2, 3, 4) if suffix == "vtk" else ("columns", "girder", "base", "corner"), 4 * order)


def test_gmsh_vtk_warns_where_a_reversed_curve_may_have_lost_its_group(tmp_path):
    mesh = read_mesh(gmsh_file(tmp_path / "a.vtk", PORTAL + GROUPS.replace("{1, 3}", "{1, -3}")))
    assert "4 lines have CellEntityIds = -1" in mesh.warnings[0]


def test_med():
    assert_portal(read_mesh(MESHES / "clean.med"))


def test_med_with_numbered_and_reversed_groups(tmp_path):
    script = PORTAL + 'Physical Curve(7) = {1, -3}; Physical Curve("girder", 2) = {2};'
    assert_portal(read_mesh(gmsh_file(tmp_path / "a.med", script)), (7, "girder"))


def test_med_warns_where_gmsh_drops_the_name_of_a_reversed_curve(tmp_path):
    mesh = read_mesh(gmsh_file(tmp_path / "a.med", PORTAL + GROUPS.replace("{1, 3}", "{1, -3}")))
    assert "group 1 lists with a minus sign" in mesh.warnings[0]


def test_med_node_groups_in_a_plane(tmp_path):
    given = meshio.Mesh(ROW[:, :2], [("line", [[0, 1], [1, 2]])], point_data={"point_tags": np.array([1, 0, 2, 0])})
    given.point_tags = {1: ["ends", "left"], 2: ["ends"]}
    meshio.write(tmp_path / "a.med", given)
    for mesh in (read_mesh(tmp_path / "a.med"), to_tagged(given)):
        assert (group(mesh, 0, "ends"), group(mesh, 0, "left")) == ([0, 2], [0])
        assert mesh.points.tolist() == ROW.tolist()


def test_med_that_claims_too_much(tmp_path):
    with h5py.File(tmp_path / "a.med", "w") as file:
        file.create_dataset("ENS_MAA/m/NOE/COO", (3 * 10**9,), "f8", chunks=(100,))
        file["ENS_MAA/m"].attrs["DIM"] = 3
    with pytest.raises(FileError, match=r"limits\.elements"):
        read_mesh(tmp_path / "a.med")


def test_a_cubic_line_stored_as_a_plain_line_names_the_remedy():
    with pytest.raises(FileError, match=r"save the mesh as \.msh"):
        to_tagged(pv.UnstructuredGrid([4, 0, 3, 1, 2], [3], ROW))


@pytest.mark.parametrize(
    ("kind", "nodes"), [(4, [0, 1, 2, 3]), (21, [0, 2, 1]), (35, [0, 3, 1, 2]), (68, [0, 3, 1, 2])]
)
def test_vtk_line_types(kind, nodes):
    grid = pv.UnstructuredGrid([3, 0, 1, 2, len(nodes), *nodes], [5, kind], ROW)
    grid.cell_data["name"] = ["skin", "bar"]
    mesh = to_tagged(grid)
    count = len(nodes) - 1
    assert mesh.lines.tolist() == [[k, k + 1] for k in range(count)]
    assert (mesh.source_cell.tolist(), mesh.cell_data["name"].tolist()) == ([1] * count, ["bar"] * count)
    assert "1 surface or volume cell was left out" in mesh.warnings[0]


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("suffix", ["vtp", "vtk"])
def test_polydata_with_every_kind_of_cell(tmp_path, suffix, binary):
    data = pv.PolyData(ROW, verts=[1, 3], lines=[3, 0, 1, 2, 2, 2, 3], faces=[3, 0, 1, 3])
    data.cell_data.update({"a": np.arange(4.0), "b": np.eye(4)[:, :3]})
    data.save(tmp_path / f"a.{suffix}", binary=binary)
    mesh = read_mesh(tmp_path / f"a.{suffix}")
    assert mesh.lines.tolist() == [[0, 1], [1, 2], [2, 3]]
    assert mesh.cell_data["a"].tolist() == [1, 1, 2]
    assert mesh.cell_data["b"].tolist() == [[0, 1, 0], [0, 1, 0], [0, 0, 1]]


@pytest.mark.parametrize("options", [{"binary": False}, {"compression": None}, {"compression": "lzma"}, {}])
@pytest.mark.parametrize("count", [4096, 5000])
def test_vtu_encodings(tmp_path, options, count):
    points = np.arange(3.0 * count + 3).reshape(-1, 3)
    lines = np.column_stack([np.arange(count), np.arange(count) + 1])
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(points, [("line", lines)]), **options)
    pv.read(tmp_path / "a.vtu").save(tmp_path / "b.vtu", **options)
    for name in ("a.vtu", "b.vtu"):
        np.testing.assert_array_equal(read_mesh(tmp_path / name).lines, lines)


def test_parallel_vtu(tmp_path):
    (tmp_path / "piece.vtu").write_bytes((MESHES / "pv_lines.vtu").read_bytes())
    (tmp_path / "a.pvtu").write_text(
        '<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid GhostLevel="0"><PPoints>'
        '<PDataArray type="Float64" NumberOfComponents="3"/></PPoints><Piece Source="piece.vtu"/>'
        "</PUnstructuredGrid></VTKFile>"
    )
    assert len(read_mesh(tmp_path / "a.pvtu").lines) == 12
    with pytest.raises(FileError, match=r"limits\.elements"):
        read_mesh(tmp_path / "a.pvtu", max_items=5)


@pytest.mark.parametrize("name", ["clean.vtk", "clean_bin.vtk", "pv_lines.vtu", "pv_lines.vtp", "clean.med"])
@pytest.mark.parametrize("share", [0.3, 0.6, 0.97])
def test_truncated_files_are_errors_and_print_nothing(tmp_path, capfd, name, share):
    data = (MESHES / name).read_bytes()
    (tmp_path / name).write_bytes(data[: int(share * len(data))])
    with pytest.raises(FileError, match=name):
        read_mesh(tmp_path / name)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("clean.vtk", b"POINTS 13", b"POINTS 1000000000", r"limits\.elements"),
        ("clean.vtk", b"CELLS 15", b"CELLS 100000", "cannot hold"),
        ("clean_bin.vtk", b"int 1", b"int 999999999", "999,999,999 components"),
        ("clean.vtk", b"2 12 2", b"2 12 13", "index 13"),
        ("pv_lines.vtu", b'Points="13"', b'Points="1000000000"', r"limits\.elements"),
        ("pv_lines.vtu", b'Points="13"', b'Points="14"', "NumberOfPoints is 14"),
        ("pv_strings.vtu", b'Cells="12"', b'Cells="11"', "NumberOfCells is 11"),
        ("pv_lines.vtu", b"eF5jZkYAAAD2ACU=", b"eF5j", "VTK cannot read it"),
        ("clean.vtk", b"1 3\n2 0 4", b"1 3\n1\n2 0 4", "CELLS do not match"),
        ("clean.vtk", b"CELL_TYPES 15", b"CELL_TYPES 2", "15 CELLS and 2 CELL_TYPES"),
    ],
)
def test_damaged_vtk(tmp_path, capfd, name, old, new, message):
    (tmp_path / name).write_bytes((MESHES / name).read_bytes().replace(old, new))
    with pytest.raises(FileError, match=message):
        read_mesh(tmp_path / name)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "name", ["clean_41", "clean_22b", "twogroups_22", "twogroups_41", "reversed_22", "reversed_41"]
)
def test_meshio_meshes(name):
    given = meshio.gmsh.read(MESHES / f"{name}.msh")
    mesh = to_tagged(given)
    assert_portal(mesh)
    assert described(mesh) == described(read_mesh(MESHES / f"{name}.msh"))
    assert not np.shares_memory(mesh.points, given.points)


@pytest.mark.parametrize("suffix", ["vtu", "vtk"])
def test_files_converted_by_meshio(tmp_path, suffix):
    meshio.write(tmp_path / f"a.{suffix}", meshio.gmsh.read(MESHES / "twogroups_22.msh"))
    assert_portal(read_mesh(tmp_path / f"a.{suffix}"), (1, 2, 3, 4))


def test_meshio_sets_and_arrays():
    mesh = to_tagged(
        meshio.Mesh(
            ROW,
            [("vertex", [[3]]), ("line3", [[0, 2, 1]]), ("line", [[2, 3]])],
            cell_data={"E": [[0.0], [1.0], [2.0]]},
            cell_sets={"tip": [[0], None, [0]]},
            point_sets={"root": [0]},
        )
    )
    assert (mesh.lines.tolist(), mesh.cell_data["E"].tolist()) == ([[0, 1], [1, 2], [2, 3]], [1, 1, 2])
    assert (group(mesh, 0, "tip"), group(mesh, 1, "tip"), group(mesh, 0, "root")) == ([3], [2], [0])


def test_a_meshio_mesh_needs_no_vtk():
    code = "import sys, meshio, fe_io.meshes as m; m.to_tagged(meshio.Mesh([[0., 0, 0]], [])); print(*sys.modules)"
    assert "vtk" + "modules" not in subprocess.check_output([sys.executable, "-c", code], text=True)


@pytest.mark.parametrize("suffix", ["mesh", "bdf"])
def test_other_formats(tmp_path, suffix):
    assert_portal_lines(read_mesh(gmsh_file(tmp_path / f"a.{suffix}", PORTAL.replace("= 5", "= 2") + GROUPS)), 1)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.mesh", "MeshVersionFormatted 2\nDimension 3\nVertices\n1000000000\n", r"limits\.elements"),
        ("a.xdmf", "no XML", "meshio cannot read it"),
        ("a.mdpa", "Begin Nodes\n1 0 0 0\n", "cut short"),
        ("a.dwg", "a drawing", r"Use \.msh"),
    ],
)
def test_other_formats_fail_quietly(tmp_path, capfd, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(FileError, match=message):
        read_mesh(tmp_path / name)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (meshio.Mesh(ROW, [("line", [[0, 4]])]), "index 4"),
        (meshio.Mesh(ROW + np.inf, [("line", [[0, 1]])]), "finite"),
        (meshio.Mesh(ROW, [("line", [[0, 1]])], point_sets={"a": [9]}), "the set 'a'"),
        (pv.MultiBlock(), "combine"),
        (42, "not a mesh"),
    ],
)
def test_bad_objects(given, message):
    with pytest.raises(FileError, match=message):
        to_tagged(given)


@pytest.mark.parametrize("name", ["names_41", "sametag_41", "samename_41", "unnamed_22", "pointsonly_41"])
def test_groups_survive_pyvista_and_vtu(tmp_path, name):
    mesh = read_mesh(MESHES / f"{name}.msh")
    odd = (Group(0, 77, 'a<b & "c"', np.array([1])), Group(0, None, "mass", np.array([0, 2])))
    mesh = dataclasses.replace(mesh, groups=mesh.groups + odd, point_data={"mass": mesh.points[:, 0]})
    grid = to_pyvista(mesh)
    assert np.flatnonzero(grid.point_data[mesh.groups[0].label]).tolist() == mesh.groups[0].indices.tolist()
    grid.save(tmp_path / "a.vtu")
    for back in (to_tagged(grid), read_mesh(tmp_path / "a.vtu")):
        assert described(back) == described(mesh)
        assert back.lines.tolist() == mesh.lines.tolist()
        assert {key: values.tolist() for key, values in back.point_data.items()} == {"mass": mesh.points[:, 0].tolist()}
    assert to_tagged(mesh) is mesh
