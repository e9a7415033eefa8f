import struct
import subprocess
import sys

import numpy as np
import pytest

from fe_io.errors import FileError
from fe_io.meshes import read_mesh
from support.input_files import (
    GROUPS,
    MESHES,
    PORTAL,
    assert_portal,
    assert_portal_lines,
    gmsh_file,
    group,
    import_gmsh,
)

FORMS = [{"MshFileVersion": version, "Binary": binary} for version in (2.2, 4.1) for binary in (0, 1)]
every_form = pytest.mark.parametrize("form", FORMS, ids=["2.2", "2.2-binary", "4.1", "4.1-binary"])
CLEAN = ["clean_22", "clean_22b", "clean_40", "clean_41", "clean_41b", "bom_41", "crlf_41", "gaptags_41"]
CLEAN += ["parametric_41", "periodic_41", "samename_41", "unmerged_41"]
CLEAN += [f"{name}_{version}" for name in ("twogroups", "reversed", "sametag") for version in (22, 41)]


def edited(tmp_path, name, old, new):
    data = (MESHES / name).read_bytes()
    assert old in data
    (tmp_path / name).write_bytes(data.replace(old, new, 1))
    return tmp_path / name


@pytest.mark.parametrize("name", CLEAN)
def test_saved_forms_give_the_clean_model(name):
    mesh = read_mesh(MESHES / f"{name}.msh")
    assert_portal(mesh)
    assert mesh.warnings == ()


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("unnamed_22", (1, 2, 3, 4)),
        ("unnamed_41", (1, 2, 3, 4)),
        ("latin1_41", ("columns", "Träger")),
        ("names_41", ("poteaux HEB 200", "Träger é 梁", "base: fixed, ux=0", "l'angle\\1 #a")),
    ],
)
def test_names_and_numbers(name, keys):
    assert_portal(read_mesh(MESHES / f"{name}.msh"), keys)


@pytest.mark.parametrize(
    ("name", "nodes", "lines", "groups"),
    [("nophys", 13, 12, 0), ("orphan", 14, 12, 0), ("pointsonly", 3, 0, 2), ("forgot_girder", 10, 8, 3)],
)
def test_doubtful_models_are_returned_as_they_are(name, nodes, lines, groups):
    mesh = read_mesh(MESHES / f"{name}_41.msh")
    assert (mesh.points.shape, mesh.lines.shape, len(mesh.groups)) == ((nodes, 3), (lines, 2), groups)


def test_source_cells_count_point_elements():
    assert read_mesh(MESHES / "order2_41.msh").source_cell.tolist() == np.repeat(range(3, 15), 2).tolist()


@every_form
@pytest.mark.parametrize("order", [1, 2, 4])
def test_overlapping_and_reversed_groups(tmp_path, form, order):
    script = PORTAL + GROUPS.replace("{1, 3}", "{1, -3}") + 'Physical Curve("steel", 5) = {-1, 2, 3};'
    mesh = read_mesh(gmsh_file(tmp_path / "a.msh", script, ElementOrder=order, **form))
    assert_portal(mesh, pieces=4 * order)
    assert group(mesh, 1, "steel") == list(range(12 * order))


@every_form
def test_save_all(tmp_path, form):
    path = gmsh_file(tmp_path / "a.msh", PORTAL + 'Physical Curve("columns") = {1, 3};', SaveAll=1, **form)
    if form["MshFileVersion"] == 2.2:
        with pytest.raises(FileError, match=r"Mesh\.SaveAll"):
            read_mesh(path)
    else:
        assert_portal_lines(read_mesh(path))
        assert group(read_mesh(path), 1, "columns") == [0, 1, 2, 3, 8, 9, 10, 11]


@every_form
def test_parametric_nodes(tmp_path, form):
    path = gmsh_file(tmp_path / "a.msh", PORTAL + GROUPS, SaveParametric=1, **form)
    if form["MshFileVersion"] == 2.2:
        with pytest.raises(FileError, match=r"Mesh\.SaveParametric = 0"):
            read_mesh(path)
    else:
        assert_portal(read_mesh(path))


@every_form
def test_periodic_curves_and_gaps_in_numbers(tmp_path, form):
    script = PORTAL + GROUPS + "Periodic Curve{3} = {1} Translate{4, 0, 0};"
    assert_portal(read_mesh(gmsh_file(tmp_path / "a.msh", script, FirstNodeTag=1000, FirstElementTag=50, **form)))


@every_form
@pytest.mark.parametrize("ghosts", [0, 1])
def test_partitions(tmp_path, form, ghosts):
    path = gmsh_file(tmp_path / "a.msh", PORTAL + GROUPS, partitions=3, PartitionCreateGhostCells=ghosts, **form)
    assert_portal(read_mesh(path))


@every_form
def test_one_partition_of_several_is_refused(tmp_path, form):
    gmsh_file(tmp_path / "a.msh", PORTAL + GROUPS, partitions=3, PartitionSplitMeshFiles=1, **form)
    with pytest.raises(FileError, match="PartitionSplitMeshFiles"):
        read_mesh(tmp_path / "a_2.msh")


@every_form
def test_surfaces_are_left_out_with_a_warning(tmp_path, form):
    wall = "Line(4) = {1, 4}; Transfinite Curve{4} = 5; Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};"
    wall += 'Transfinite Surface{1}; Physical Surface("wall", 1) = {1};'
    mesh = read_mesh(gmsh_file(tmp_path / "a.msh", PORTAL + GROUPS + wall, dim=2, ElementOrder=2, **form))
    assert_portal(mesh, pieces=8)
    assert "32 surface or volume cells were left out" in mesh.warnings[0]


@every_form
def test_views_become_arrays(tmp_path, form):
    path = tmp_path / "a.msh"

    def add_views(gmsh):
        nodes, places, _ = gmsh.model.mesh.getNodes()
        elements = gmsh.model.mesh.getElements(1, 2)[1][0]
        gmsh.option.setNumber("PostProcessing.SaveMesh", 0)
        for name, kind, tags, values, steps in (
            ("place", "NodeData", nodes, places.reshape(-1, 3), 2),
            ("A", "ElementData", elements, [[1.0], [2.0], [3.0], [4.0]], 1),
        ):
            view = gmsh.view.add(name)
            for step in range(steps):
                gmsh.view.addModelData(view, step, gmsh.model.getCurrent(), kind, tags, np.add(values, step))
            gmsh.view.write(view, str(path), append=True)

    mesh = read_mesh(gmsh_file(path, PORTAL + GROUPS, then=add_views, **form))
    np.testing.assert_allclose(mesh.point_data["place"], mesh.points, atol=1e-12)
    np.testing.assert_array_equal(mesh.cell_data["A"], [np.nan] * 4 + [1, 2, 3, 4] + [np.nan] * 4)
    assert "'place' has several steps" in mesh.warnings[0]


def test_a_true_duplicate_is_kept_for_the_model_checks(tmp_path):
    path = edited(tmp_path, "clean_22.msh", b"$Elements\n15\n", b"$Elements\n16\n99 1 2 1 1 1 5\n")
    assert read_mesh(path).lines.tolist().count([0, 4]) == 2


def test_lines_typed_backwards_keep_their_direction(tmp_path):
    (tmp_path / "a.msh").write_text(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 3 0 0\n$EndNodes\n"
        "$Elements\n3\n1 1 2 1 1 2 1\n2 1 2 1 1 3 2\n3 1 2 1 1 4 3\n$EndElements\n"
    )
    assert read_mesh(tmp_path / "a.msh").lines.tolist() == [[1, 0], [2, 1], [3, 2]]


def test_big_endian_blocks_of_several_elements(tmp_path):
    nodes = b"".join(struct.pack(">i3d", tag, tag, 0, 0) for tag in (7, 3, 5))
    elements = struct.pack(">13i", 1, 2, 2, 1, 9, 1, 3, 5, 2, 9, 1, 5, 7)
    (tmp_path / "a.msh").write_bytes(
        b"$MeshFormat\n2.2 1 8\n\0\0\0\1\n$EndMeshFormat\n$Nodes\n3\n%b\n$EndNodes\n$Elements\n2\n%b\n$EndElements\n"
        % (nodes, elements)
    )
    mesh = read_mesh(tmp_path / "a.msh")
    assert mesh.points[mesh.lines, 0].tolist() == [[3, 5], [5, 7]]
    assert group(mesh, 1, 9) == [0, 1]


@pytest.mark.parametrize(("encoding", "newline"), [("utf-16", "\r\n"), ("utf-16-be", "\n"), ("utf-8", "\r")])
def test_text_saved_by_an_editor(tmp_path, encoding, newline):
    (tmp_path / "a.MSH").write_text((MESHES / "clean_41.msh").read_text(), encoding=encoding, newline=newline)
    assert_portal(read_mesh(tmp_path / "a.MSH"))


@pytest.mark.parametrize("name", ["truncated_41.msh", "empty.msh", "garbage.msh", "missing.msh"])
def test_bad_files_are_named(name):
    with pytest.raises(FileError, match=name):
        read_mesh(MESHES / name)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("clean_22.msh", b"$Nodes\n13", b"$Nodes\n1000000000", r"1,000,000,000 nodes.*limits\.elements"),
        ("clean_22b.msh", b"$Elements\n15", b"$Elements\n1000000", "cannot hold"),
        ("clean_41.msh", b"7 13 1 13", b"7 1000000000 1 13", r"limits\.elements"),
        ("clean_41.msh", b"1 3 1 4\n", b"1 3 1 4000000000\n", r"limits\.elements"),
        ("clean_41b.msh", struct.pack("<2Q", 7, 13), struct.pack("<2Q", 7, 10**9), r"limits\.elements"),
        ("clean_22.msh", b"$Elements\n15", b"$Elements\n14", "more than its header"),
        ("clean_22.msh", b"2 0 0 3", b"2 0 nan 3", "finite"),
        ("clean_22.msh", b"2 0 0 3", b"2 0 0 3,5", "'3,5' where a number belongs"),
        ("clean_22.msh", b"2 0 0 3", b"1 0 0 3", "node 1 is defined twice"),
        ("clean_41.msh", b"15 13 3", b"15 13 77", "node 77"),
        ("clean_41.msh", b"4.1 0 8", b"3.0 0 8", "MshFileVersion = 4.1"),
    ],
)
def test_damage_is_explained(tmp_path, name, old, new, message):
    with pytest.raises(FileError, match=message):
        read_mesh(edited(tmp_path, name, old, new))


@pytest.mark.parametrize(
    "name", ["clean_22.msh", "clean_41b.msh", "clean.vtk", "pv_lines.vtp", "clean.inp", "clean.med"]
)
def test_the_limit_can_be_set(name):
    assert len(read_mesh(MESHES / name, max_items=15).lines) == 12
    with pytest.raises(FileError, match=r"limits\.elements"):
        read_mesh(MESHES / name, max_items=12)


def test_msh_needs_no_heavy_library():
    code = "import sys, pathlib, fe_io.meshes as m; m.read_mesh(pathlib.Path(sys.argv[1])); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code, MESHES / "clean_41.msh"], capture_output=True, text=True, check=True
    )
    assert not {"vtkmodules", "pyvista", "meshio", "h5py", "scipy"} & set(run.stdout.split())


def test_geo_leaves_an_open_gmsh_session_alone(tmp_path, capfd):
    gmsh = import_gmsh()
    (tmp_path / "frame.geo").write_text(PORTAL)
    (tmp_path / "a b.geo").write_text('Include "frame.geo";' + GROUPS)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.add("mine")
        assert_portal(read_mesh(tmp_path / "a b.geo"))
        assert (gmsh.model.getCurrent(), gmsh.model.getEntities()) == ("mine", [])
    finally:
        gmsh.finalize()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("script", "message"), [("Point(1) = {0, 0;\n", "syntax error"), (PORTAL + "Exit;\n", "Exit")])
def test_geo_failures(tmp_path, script, message):
    import_gmsh()
    (tmp_path / "a.geo").write_text(script)
    with pytest.raises(FileError, match=rf"a\.geo.*{message}"):
        read_mesh(tmp_path / "a.geo")


def test_geo_on_one_line_with_a_byte_order_mark(tmp_path):
    import_gmsh()
    (tmp_path / "a.geo").write_text((PORTAL + GROUPS).replace("\n", " "), encoding="utf-8-sig")
    assert_portal(read_mesh(tmp_path / "a.geo"))


def test_geo_without_gmsh(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    (tmp_path / "a.geo").write_text(PORTAL)
    with pytest.raises(FileError, match=r"fe-plugin\[geo\]"):
        read_mesh(tmp_path / "a.geo")
