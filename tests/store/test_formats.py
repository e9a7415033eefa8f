import csv
import json
import subprocess
import sys
from dataclasses import replace

import meshio
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_array_equal
from vtkmodules.vtkIOHDF import vtkHDFReader

from fe_io.errors import FileError
from fe_io.series import FORCE_COMPONENTS, Frame
from fe_io.store import check_names, open_outcome, open_results, write_grid, write_outcome, write_table
from support.outcomes import chain, outcome, run, step


def test_pyvista_reads_times_vectors_and_component_names(tmp_path):
    written = outcome("Böe & wind")
    write_outcome(tmp_path, written)
    reader = pv.get_reader(tmp_path / "Böe & wind.pvd")
    assert reader.time_values == [1 / 3, 2 / 3, 1]
    reader.set_active_time_point(2)
    mesh = reader.read()[0]
    assert mesh.active_vectors_name == "displacement"
    assert_array_equal(mesh["displacement"], 3 * written.model.points)
    assert tuple(map(mesh.GetCellData().GetArray("forces_start").GetComponentName, range(6))) == FORCE_COMPONENTS
    assert_array_equal(mesh['a/b <"&">'], [1, 0, 1, 0])
    assert_array_equal(mesh["grade"] == mesh.field_data["grade=S355"], [1, 0, 1, 0])


@pytest.mark.parametrize("nodes", range(2, 40))
def test_meshio_reads_every_array_whatever_the_offsets(tmp_path, nodes):
    geometry = chain(nodes)
    frame = step(geometry, 2.0)
    write_grid(tmp_path / "a.vtu", geometry, frame)
    mesh = meshio.read(tmp_path / "a.vtu")
    assert_array_equal(mesh.points, geometry.points)
    assert_array_equal(mesh.cells_dict["line"], geometry.lines)
    assert_array_equal(mesh.point_data["displacement"], frame.point_data["displacement"])
    assert_array_equal(mesh.cell_data["forces_start"][0], frame.cell_data["forces_start"])
    assert mesh.field_data["frequency_hz"] == 2 / 7


def test_vtk_steps_through_vtkhdf(tmp_path):
    written = outcome(extras=False)
    write_outcome(tmp_path, written, format="vtkhdf")
    reader = vtkHDFReader()
    reader.SetFileName(str(tmp_path / "modes.vtkhdf"))
    reader.UpdateInformation()
    assert reader.GetNumberOfSteps() == 3
    for k, time in enumerate(written.series.values):
        reader.UpdateTimeStep(time)
        mesh = pv.wrap(reader.GetOutput())
        assert reader.GetTimeValue() == time
        if pv.vtk_version_info >= (9, 7):  # older readers ignore which array a file marks as active
            assert mesh.active_vectors_name == "displacement"
        assert_array_equal(mesh["displacement"], (1 + k) * written.model.points)
        assert_array_equal(mesh["N"], (1 + k) * np.arange(0, 24, 6))
        assert_array_equal(mesh["source_node"], np.arange(5))
        assert_array_equal(mesh.field_data["frequency_hz"], [(1 + k) / 7])


@pytest.mark.parametrize("format", ["pvd", "vtkhdf"])
@pytest.mark.parametrize("alone", [True, False])
def test_round_trip(tmp_path, format, alone):
    written = outcome()
    write_outcome(tmp_path, written, format=format) if alone else run(tmp_path, written, format=format)
    read = open_outcome(tmp_path / f"modes.{format}") if alone else open_results(tmp_path)["modes"]
    assert read.summary["type"] == "modal"
    assert read.model_summary == written.model_summary
    assert_array_equal(read.model.cell_data["grade"], written.model.cell_data["grade"])
    assert_array_equal(read.table["=top.x"], written.table["=top.x"])
    assert_array_equal(read.envelope.point_data["displacement"], written.model.points)
    for series in (read.series, read.members, read.cycles[2]):
        assert_array_equal(series.values, written.series.values)
        assert series.frame(2).cell_data.keys() == {"N", "forces_start"}
        assert series.frame(2).field_data == {"frequency_hz": 3 / 7, "mode": 3}
        assert_array_equal(series.frame(-1).point_data["displacement"], 3 * written.model.points)


@pytest.mark.parametrize("format", ["pvd", "vtkhdf"])
def test_single_precision_leaves_the_mesh_exact(tmp_path, format):
    calls = []
    write_outcome(tmp_path, outcome(), format=format, precision="single", progress=lambda *done: calls.append(done))
    series = open_outcome(tmp_path / f"modes.{format}").series
    assert series.frame(0).point_data["displacement"].dtype == np.float32
    assert_array_equal(series.geometry.points, chain().points)
    assert calls == [(k, 9) for k in range(1, 10)]


def test_each_file_opens_alone(tmp_path):
    run(tmp_path, outcome())
    for file, part in [("members.pvd", "members"), ("cycle_2.pvd", "cycle"), ("envelope.vtu", "envelope")]:
        summary = open_outcome(tmp_path / f"modes_{file}").summary
        assert (summary["type"], summary["part"]) == ("modal", part)
    assert open_outcome(tmp_path / "model.vtu").summary == {"type": "model"}
    assert open_outcome(tmp_path / "model.vtu").model_summary["up"] == "z"
    assert open_outcome(tmp_path / "modes/modes_0001.vtu").summary == {"type": "step"}


def test_a_result_does_not_hide_an_input_array_of_its_name(tmp_path):
    geometry = replace(chain(), cell_data={"N": np.arange(4), "bell\a": np.arange(4)})
    write_grid(tmp_path / "a.vtu", geometry, Frame(cell_data={"N": np.ones(4)}))
    mesh = pv.read(tmp_path / "a.vtu")
    assert_array_equal([mesh["N"], mesh["input_N"], mesh["bell\ufffd"]], [np.ones(4), np.arange(4), np.arange(4)])


@pytest.mark.parametrize("file", ["modes.pvd", "modes.vtkhdf", "modes_envelope.vtu"])
@pytest.mark.parametrize("share", [0, 0.5, 0.97])
def test_a_file_cut_short_is_named(tmp_path, file, share):
    write_outcome(tmp_path, outcome(), format="vtkhdf" if "hdf" in file else "pvd")
    whole = (tmp_path / file).read_bytes()
    (tmp_path / file).write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(FileError, match=file):
        open_outcome(tmp_path / file)


def test_json_is_strict_and_a_newer_format_is_refused(tmp_path):
    written = outcome()
    run(tmp_path, replace(written, summary={**written.summary, "residual": np.array([np.nan, np.inf, 1])}))
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["analyses"]["modes"]["residual"] == [None, None, 1]
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"format": 2}))
    with pytest.raises(FileError, match="Upgrade"):
        open_results(tmp_path)


def test_text_cells_are_never_formulas(tmp_path):
    write_table(tmp_path / "t.csv", {"=a": [-0.1, None, np.float64(1 / 3)], 'b,"': ["@SUM(1)", "-2", " +x"]})
    with (tmp_path / "t.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    assert rows == [["'=a", 'b,"'], ["-0.1", "'@SUM(1)"], ["", "-2"], ["0.3333333333333333", "' +x"]]


@pytest.mark.parametrize(
    "names",
    [
        *(
            [name]
            for name in ["", "..", "../a", "/a", "a\\b", "C:a", "a?", "a\n", "a.", ".a", "NUL", "com1.x", "é" * 101]
        ),
        *([name] for name in ["model", "Summary", "case.json", "sweep", "report", "mechanism"]),
        *(["a", name] for name in ["A", "a_envelope", "A_members", "a_cycle_12", "a.pvd", "a_members.pvd"]),
        ["é", "e\u0301"],
    ],
)
def test_bad_names(names):
    with pytest.raises(FileError, match="Rename"):
        check_names(names)


def test_unusual_names_get_their_own_files(tmp_path):
    names = ["wind 1.5", "地震", "b_envelope", "a", "a_cycle", "models"]
    check_names(names)
    run(tmp_path, *map(outcome, names))
    assert [each.name for each in open_results(tmp_path).values()] == names


def test_writing_loads_no_heavy_library():
    script = "import sys, fe_io.store; print(sorted({'vtkmodules', 'h5py', 'meshio', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"
