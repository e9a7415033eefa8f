import csv
import tomllib
from concurrent.futures import ThreadPoolExecutor

import meshio
import numpy as np
import pytest

import fe_plugin as fe
from fe_plugin.studies.journal import JOURNAL
from fe_plugin.studies.keys import locate
from support.sweeps import CASE, FORCE, Inline, frequency, statuses, stiffness, write_bar, write_case, write_step

pytestmark = pytest.mark.filterwarnings("error::fe_plugin.ModelWarning")

MASSES = '"masses.tuned mass.mass" = [100, 400]'
# The peak of a transient falls between samples, up to (ω dt)² / 16 below it, and ω is at most 632.
SAMPLING = 2.5e-4


def test_every_combination_runs_in_order_and_matches_the_closed_forms(tmp_path):
    case = write_case(tmp_path, f'sections."rod 1.5".A = [1e-4, 2e-4, 4e-4]\n{MASSES}')
    with ThreadPoolExecutor(3) as threads:
        table = fe.sweep(case, tmp_path / "out", executor=threads)
    areas, masses = np.repeat([1e-4, 2e-4, 4e-4], 2), [100, 400] * 3
    assert list(table)[:7] == [
        "run",
        "sections.rod 1.5.A",
        "masses.tuned mass.mass",
        "status",
        "message",
        "warnings",
        "mass",
    ]
    assert table["sections.rod 1.5.A"] == list(areas)
    assert table["masses.tuned mass.mass"] == table["mass"] == masses
    assert table["modes.frequency_hz.1"] == pytest.approx(
        [frequency(a, 2, m) for a, m in zip(areas, masses, strict=True)]
    )
    assert table["rest.peak.tip.x"] == pytest.approx(FORCE / stiffness(areas))
    # A step doubles the static displacement.
    assert table["swing.peak.tip.x"] == pytest.approx(2 * FORCE / stiffness(areas), rel=SAMPLING)
    with (tmp_path / "out/sweep.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [
            list(table),
            *([str(x) for x in row] for row in zip(*table.values(), strict=True)),
        ]


def test_meshes_and_records_are_values_and_may_be_missing_from_the_case(tmp_path):
    case = write_case(
        tmp_path, "mesh = ['bar.msh', 'long bar.msh']\nloads.jolt.history.file = ['step.csv', 'r\\step.csv']"
    )
    case.write_text(case.read_text().replace('mesh = "bar.msh"', ""))
    write_bar(tmp_path / "long bar.msh", 3.0)
    (tmp_path / "r").mkdir()
    write_step(tmp_path / "r/step.csv", 7.0)
    expected = [2 * force / stiffness(length=length) for length in (2, 3) for force in (FORCE, 7)]
    assert fe.sweep(case, executor=Inline())["swing.peak.tip.x"] == pytest.approx(expected, rel=SAMPLING)


def test_a_dict_with_mesh_objects_and_arrays(tmp_path, monkeypatch):
    monkeypatch.chdir(write_case(tmp_path, "").parent)
    bars = [meshio.Mesh([[0, 0, 0], [length, 0, 0]], [("line", [[0, 1]])]) for length in (2.0, 8.0)]
    case = tomllib.loads(CASE.replace("on = 7", "on = { box = [[1, -1, -1], [9, 1, 1]] }"))
    case["sweep"] = {"mesh": bars, "masses[#1].mass": np.array([100.0, 400.0])}
    table = fe.sweep(case, executor=Inline())
    assert table["mesh"] == ["<mesh object 1>"] * 2 + ["<mesh object 2>"] * 2
    assert table["modes.frequency_hz.1"] == pytest.approx(
        [frequency(length=x, mass=m) for x in (2, 8) for m in (100, 400)]
    )


def test_a_key_inside_a_swept_table_applies_to_each_of_its_values(tmp_path):
    case = write_case(
        tmp_path,
        """"loads.jolt.history.scale" = [2, 3]\n"loads.jolt.history" = [{ file = "step.csv" }, { shape = "step" }]""",
    )
    expected = [2 * scale * force / stiffness() for scale in (2, 3) for force in (FORCE, 1)]
    assert fe.sweep(case, executor=Inline())["swing.peak.tip.x"] == pytest.approx(expected, rel=SAMPLING)


@pytest.mark.parametrize(
    ("key", "place"),
    [
        ("sections.rod 1.5.A", ("sections", "rod 1.5", "A")),
        ('sections."rod 1.5".Iy', ("sections", "rod 1.5", "Iy")),
        ("model.subdivide", ("model", "subdivide")),
        ("analyses.swing.damping.rayleigh.alpha", ("analyses", "swing", "damping", "rayleigh", "alpha")),
        ("masses.tuned mass.offset", ("masses", 0, "offset")),
        ("supports[#1].stiffness.RZ", ("supports", 0, "stiffness", "rz")),
        ("loads.pull.force.z", ("loads", "pull", "force", 2)),
        ("loads.pull.force[#2]", ("loads", "pull", "force", 1)),
    ],
)
def test_keys_reach_their_places(key, place):
    assert locate(key, tomllib.loads(CASE)) == place


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ("", r"no \[sweep\]"),
        ('"materials.stel.E" = [1]', "reaches nothing.*Did you mean `steel`"),
        ('"materials.steel.densty" = [1]', "reaches nothing.*Did you mean `density`"),
        ('"masses.0.mass" = [1]', "reaches nothing.*tuned mass.*`name`"),
        ('"links.a.stiffness" = [1]', "reaches nothing"),
        ('"materials.steel.E.x" = [1]', "reaches nothing"),
        ('"members[#1].section.A" = [1]', 'reaches nothing.*has "rod 1.5" there'),
        ('"analyses.modes.dt" = [1, 2]', "no run of the sweep can start.*analyses.modes.dt"),
        ('mesh = ["gone.msh", "lost.msh"]', "no run of the sweep can start.*gone.msh does not exist"),
        ('"output.frames" = [1, 2]', "cannot be swept"),
        (f'{MASSES}\n"masses[#1].mass" = [1]', "the same key"),
        ('"materials.steel.E" = 3', "must be a list"),
        (f"{MASSES}\n[limits]\nruns = 1", "needs 2 runs, and the limit is 1"),
    ],
)
def test_a_wrong_sweep_is_refused_before_any_run(tmp_path, sweep, message):
    executor = Inline()
    with pytest.raises(fe.InputError, match=message):
        fe.sweep(write_case(tmp_path, sweep), tmp_path / "out", executor=executor)
    assert not executor.calls
    assert not (tmp_path / "out").exists()


def test_a_key_with_two_readings_needs_quotes():
    data = {"loads": {"a": {"history": {"shape": "step"}}, "a.history": {}}}
    with pytest.raises(fe.InputError, match="two ways"):
        locate("loads.a.history.phase", data)
    assert locate('loads."a.history".phase', data) == ("loads", "a.history", "phase")


def test_failed_runs_are_rows_and_the_rest_go_on(tmp_path):
    case = write_case(
        tmp_path, 'loads.jolt.history.file = ["=gone.csv", "bad.csv", "step.csv"]\nanalyses.swing.dt = [1e-4, 1e-12]'
    )
    (tmp_path / "bad.csv").write_text("0,1\n2,1\n1,1\n")
    with pytest.warns(fe.ModelWarning, match="5 of 6 runs failed"):
        table = fe.sweep(case, tmp_path / "out", executor=Inline())
    assert table["status"] == ["failed"] * 4 + ["ok", "failed"]
    assert "=gone.csv does not exist" in table["message"][0]
    assert table["message"][2].startswith("loads.jolt.history: bad.csv")
    assert table["message"][5].startswith("analyses.swing:")
    assert table["modes.frequency_hz.1"] == [None] * 4 + [pytest.approx(frequency())] * 2
    assert table["swing.peak.tip.x"][5] is None
    assert "\n1,'=gone.csv," in (tmp_path / "out/sweep.csv").read_text()


def test_if_every_run_fails_the_table_is_written_and_the_error_raised(tmp_path):
    with pytest.raises(fe.InputError, match=r"Every run .* failed.*nowhere"):
        fe.sweep(write_case(tmp_path, 'probes.tip.on = ["nowhere", "never"]'), tmp_path / "out", executor=Inline())
    assert statuses(tmp_path / "out") == ["failed"] * 2


def test_warnings_of_runs_and_idle_keys_are_reported(tmp_path):
    case = write_case(tmp_path, "analyses.modes.modes = [1, 3]\nmaterials.steel.nu = [0.2, 0.3]")
    with pytest.warns(fe.ModelWarning) as caught:
        table = fe.sweep(case, executor=Inline())
    said = [str(warning.message) for warning in caught]
    assert any("2 of 4 runs have warnings" in text for text in said)
    assert any('"materials.steel.nu" changes no figure' in text for text in said)
    assert ["3 modes were asked for" in text for text in table["warnings"]] == [False, False, True, True]


def test_rows_are_reused_only_while_their_inputs_stay_the_same(tmp_path):
    case = write_case(tmp_path, MASSES)

    def again():
        executor = Inline()
        table = fe.sweep(case, tmp_path / "out", executor=executor)
        assert table == fe.sweep(case, executor=Inline())
        return executor.calls

    assert again() == 2
    assert again() == 0
    case.write_text(case.read_text().replace("[100, 400]", "[50, 100, 400]"))
    assert again() == 1
    write_bar(tmp_path / "bar.msh", 3.0)
    assert again() == 3
    write_step(tmp_path / "step.csv", 2e3)
    assert again() == 3
    case.write_text(case.read_text().replace("A = 0.0001", "A = 0.0002"))
    assert again() == 3
    journal = tmp_path / "out" / JOURNAL
    journal.write_bytes(journal.read_bytes()[:-9])
    assert again() == 1
    assert again() == 0


def test_a_change_in_a_file_that_the_mesh_includes_is_seen(tmp_path):
    case = write_case(tmp_path, 'mesh = ["bar.inp"]')
    case.write_text(case.read_text().replace("on = 7", 'on = "TIP"'))
    (tmp_path / "bar.inp").write_text("*INCLUDE, INPUT=nodes.inp\n*ELEMENT, TYPE=T3D2\n1, 1, 2\n*NSET, NSET=TIP\n2\n")
    for length in 2, 3:
        (tmp_path / "nodes.inp").write_text(f"*NODE\n1, 0, 0, 0\n2, {length}, 0, 0\n")
        table = fe.sweep(case, tmp_path / "out", executor=Inline())
        assert table["modes.frequency_hz.1"] == [pytest.approx(frequency(length=length))]


def test_a_table_that_we_did_not_write_is_left_alone(tmp_path):
    (tmp_path / "sweep.csv").write_text("mine")
    with pytest.raises(fe.InputError, match="in the way"):
        fe.sweep(write_case(tmp_path, MASSES), tmp_path, executor=Inline())
    assert (tmp_path / "sweep.csv").read_text() == "mine"


@pytest.mark.parametrize("options", [{"jobs": 0}, {"jobs": 1.5}, {"executor": 4}])
def test_wrong_options(tmp_path, options):
    with pytest.raises(fe.InputError, match=next(iter(options))):
        fe.sweep(write_case(tmp_path, MASSES), **options)
