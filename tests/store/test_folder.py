import json
from dataclasses import replace

import pytest
from numpy.testing import assert_array_equal

from fe_io.errors import FileError
from fe_io.store import ResultFolder, open_results, write_outcome
from support.outcomes import HEADER, chain, contents, outcome, run


def test_a_rerun_leaves_what_a_first_run_would(tmp_path):
    run(tmp_path / "a", outcome(steps=5), outcome("gone"))
    ResultFolder(tmp_path / "a").write_text("report.html", "old")
    ResultFolder(tmp_path / "a").write_grid("mechanism.vtu", chain())
    for name in "ab":
        run(tmp_path / name, outcome(steps=2, level=2, extras=False))
    rerun, fresh = contents(tmp_path / "a"), contents(tmp_path / "b")
    assert json.loads(rerun.pop(".fe-plugin.json")) == json.loads(fresh.pop(".fe-plugin.json"))
    assert rerun == fresh
    assert [path.name for path in (tmp_path / "a").iterdir() if path.is_dir()] == ["modes"]


def test_a_users_files_survive(tmp_path):
    run(tmp_path, outcome())
    mine = ["modes/mine.vtu", "notes.txt", "report.html", "other.csv"]
    for file in mine:
        (tmp_path / file).write_text("mine")
    run(tmp_path, outcome("other", extras=False), format="vtkhdf")
    assert [contents(tmp_path)[file] for file in mine] == [b"mine"] * 4
    assert not open_results(tmp_path)["other"].table
    assert not (tmp_path / "modes.pvd").exists()


@pytest.mark.parametrize("file", ["summary.json", "model.vtu", "modes.csv", "modes", "modes/modes_0001.vtu"])
def test_a_foreign_file_in_the_way_is_refused(tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("mine")
    with pytest.raises(FileError, match="in the way"):
        run(tmp_path, outcome())
    assert contents(tmp_path) == {file: b"mine"}


def test_a_manifest_never_leads_outside(tmp_path):
    out, mine = tmp_path / "out", tmp_path / "mine.txt"
    mine.write_text("mine")
    run(out, outcome())
    (out / "link").symlink_to(tmp_path)
    manifest = json.loads((out / ".fe-plugin.json").read_text())
    manifest["files"]["modes"] += ["../mine.txt", str(mine), "link/mine.txt", "modes/../../mine.txt"]
    (out / ".fe-plugin.json").write_text(json.dumps(manifest))
    run(out, outcome())
    assert mine.read_text() == "mine"


def test_a_second_run_is_refused_until_the_first_ends(tmp_path):
    with ResultFolder(tmp_path) as first:
        first.begin(chain(), {}, HEADER)
        with pytest.raises(FileError, match="Another run"):
            run(tmp_path, outcome())
    run(tmp_path, outcome())
    assert list(open_results(tmp_path)) == ["modes"]


def test_kept_analyses_stay(tmp_path):
    run(tmp_path, outcome("a"), outcome("b"), outcome("c"))
    run(tmp_path, outcome("b", level=2), keep=["a"])
    assert {name: each.summary["level"] for name, each in open_results(tmp_path).items()} == {"a": 1, "b": 2}
    assert open_results(tmp_path).summary["warnings"] == []


def test_a_run_with_no_result_changes_nothing(tmp_path):
    run(tmp_path, outcome())
    before = contents(tmp_path)
    folder = ResultFolder(tmp_path)
    folder.begin(chain(9), {}, HEADER)
    folder.fail("modes", "a mechanism")
    folder.finish(["new"])
    assert contents(tmp_path) == before


def test_a_failure_keeps_what_finished_and_marks_what_is_old(tmp_path):
    run(tmp_path, outcome("a"), outcome("b"))
    folder = ResultFolder(tmp_path)
    folder.begin(chain(9), {}, HEADER)
    folder.publish(outcome("a", level=2, nodes=9))
    folder.fail("b", "a mechanism")
    folder.write_grid("mechanism.vtu", chain(9))
    folder.finish([])
    results = open_results(tmp_path)
    assert results.summary["failed"] == {"b": "a mechanism"}
    assert results["a"].summary["level"] == 2
    assert results["b"].summary["stale"]
    assert "earlier run" in results.summary["warnings"][0]
    assert len(results["b"].model.points) == 5
    assert (tmp_path / "mechanism.vtu").exists()


def test_checking_another_model_leaves_results_their_own(tmp_path):
    run(tmp_path, outcome())
    for nodes in (9, 11):
        ResultFolder(tmp_path).write_grid("model.vtu", chain(nodes))
    assert_array_equal(open_results(tmp_path).model.points, chain().points)
    run(tmp_path, outcome(nodes=7))
    assert len(open_results(tmp_path).model.points) == 7


def test_writing_over_an_analysis_takes_it_out_of_the_summary(tmp_path):
    run(tmp_path, outcome("a"), outcome("b"))
    write_outcome(tmp_path, outcome("b", level=2))
    assert list(open_results(tmp_path)) == ["a"]


def test_steps_of_two_runs_are_never_mixed(tmp_path):
    run(tmp_path, outcome())
    series = open_results(tmp_path)["modes"].series
    run(tmp_path, outcome(steps=4))
    with pytest.raises(FileError, match="rewritten"):
        series.frame(1)


def test_a_repeated_time_is_refused(tmp_path):
    bad = outcome()
    with pytest.raises(ValueError, match="rising"):
        write_outcome(tmp_path, replace(bad, series=replace(bad.series, values=0 * bad.series.values)))
