"""Damaged files end in a sound result or a FileError, and print nothing."""

import contextlib

import numpy as np
import pytest

from fe_io.errors import FileError
from fe_io.meshes import read_mesh
from fe_io.records import read_record
from support.input_files import MESHES, mutations

pytestmark = pytest.mark.filterwarnings("error")
COUNT = 200
VIEW = b'$NodeData\n1\n"mass"\n1\n0.0\n3\n0\n1\n2\n1 5.0\n2 6.0\n$EndNodeData\n'
GENERATED = b"*NODE\n101,0.\n109,2.\n*NGEN,NSET=n\n101,109,2\n*ELEMENT,TYPE=B23\n51,101,103\n*ELGEN,ELSET=e\n51,4,2\n"


@pytest.mark.parametrize(
    ("name", "more"),
    [
        *((f"{name}.msh", b"") for name in ("clean_22b", "clean_40", "clean_41b", "order2_41", "parametric_41")),
        ("twogroups_22.msh", VIEW),
        ("typed.inp", GENERATED),
        *((name, b"") for name in ("assembly.inp", "clean.vtk", "clean_bin.vtk", "pv_lines_polydata.vtk")),
        ("pv_strings.vtu", b""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_meshes(tmp_path, capfd, name, more):
    for data in mutations((MESHES / name).read_bytes() + more, COUNT, seed=name):
        (tmp_path / name).write_bytes(data)
        try:
            mesh = read_mesh(tmp_path / name)
        except FileError as error:
            assert name in str(error)
            continue
        assert np.isfinite(mesh.points).all()
        assert ((mesh.lines >= 0) & (mesh.lines < len(mesh.points))).all()
        assert all(0 <= g.indices[0] <= g.indices[-1] < len(mesh.lines if g.dim else mesh.points) for g in mesh.groups)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('A title\n"time","a"\n0,0.1\n0.5,"-0.2"\n1,30\n', {}),
        ("t;x;y\n0;0,1;1\n0,5;-0,2;2\n1;30;3\n", {"column": "y"}),
        ("# one column\n0,1\n-0,2\n3D1\n", {"dt": 0.5}),
        ("0\t1\n0.5\t2\n1\t3\n", {"dt": 0.5}),
        ("IN UNITS OF G\nNPTS= 4, DT= .01 SEC\n 1.0E-01-2.0E-01\n .3 .4\nend\n", {}),
    ],
)
def test_records(tmp_path, text, options):
    for data in mutations(text.encode(), COUNT, seed=text):
        (tmp_path / "a.txt").write_bytes(data)
        with contextlib.suppress(FileError):
            record = read_record(tmp_path / "a.txt", **options)
            assert len(record.times) == len(record.values) > 1
            assert np.isfinite([record.times, record.values]).all()
            assert (np.diff(record.times) >= 0).all()
