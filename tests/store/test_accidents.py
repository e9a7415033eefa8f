"""Kills, interrupts and full disks, in real processes."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from fe_io.store import open_results
from fe_io.store.pvd import read_pvd
from support.outcomes import chain, contents, outcome, run

pytest.importorskip("resource", reason="needs POSIX signals and limits")

# Reruns a copy of the folder for n = 0, 1, ..., with a signal before the nth change to the disk, until a run ends.
SIGNALLED = """
import itertools, os, shutil, signal, sys
from support.outcomes import outcome, run

root, sent = sys.argv[1], getattr(signal, sys.argv[2])
signal.signal(signal.SIGINT, signal.default_int_handler)
for n in itertools.count():
    shutil.copytree(f"{root}/first", f"{root}/{n}")
    if not os.fork():
        calls = itertools.count()
        def hook(event, args):
            if event in ("os.rename", "os.remove", "os.link", "os.mkdir") and next(calls) == n:
                signal.raise_signal(sent)
        sys.addaudithook(hook)
        try:
            run(f"{root}/{n}", outcome("a", 2, 10.0), outcome("b", 3, 10.0, extras=False))
        except KeyboardInterrupt:
            os._exit(1)
        os._exit(0)
    if not os.wait()[1]:
        break
"""

LIMITED = """
import errno, resource, sys
from support.outcomes import outcome, run

resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[3]), resource.RLIM_INFINITY))
try:
    run(sys.argv[1], outcome("a", 20, 10.0, nodes=2000), format=sys.argv[2])
except OSError as error:
    print(errno.errorcode[error.errno], error.filename)
"""


def python(script, *arguments):
    command = [sys.executable, "-B", "-c", script, *map(str, arguments)]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def level_of(series):
    level = series.frame(0).point_data["displacement"][3, 0]
    for k, frame in enumerate(series):
        assert_array_equal(frame.point_data["displacement"], (level + k) * chain().points)
    return level


@pytest.mark.parametrize("sent", ["SIGKILL", "SIGINT"])
def test_a_signal_at_any_moment_leaves_whole_results(tmp_path, sent):
    run(tmp_path / "first", outcome("a"), outcome("b", 2))
    run(tmp_path / "fresh", outcome("c", extras=False))
    python(SIGNALLED, tmp_path, sent)
    states = set()
    for folder in tmp_path.glob("[0-9]*"):
        levels = {name: level_of(read_pvd(folder / f"{name}.pvd")[0]) for name in "ab"}
        for name, entry in json.loads((folder / "summary.json").read_text())["analyses"].items():
            assert entry["level"] == levels[name]
            assert all((folder / file).exists() for file in entry["files"])
        results = open_results(folder)
        for each in results.values():
            assert (level_of(each.series), len(each.series)) == (each.summary["level"], each.summary["steps"])
            assert each.summary.get("stale", False) == (each.summary["level"] != results.case["level"])
        states.add((results["a"].summary["level"], results["b"].summary["level"]))
        run(folder, outcome("c", extras=False))
        assert contents(folder).keys() == contents(tmp_path / "fresh").keys()
    assert states == {(1, 1), (10, 1), (10, 10)}


@pytest.mark.parametrize(("format", "limit"), [("pvd", 100), ("pvd", 99_999), ("vtkhdf", 100), ("vtkhdf", 999_999)])
def test_a_full_disk_raises_and_changes_nothing(tmp_path, format, limit):
    run(tmp_path, outcome("a"))
    before = contents(tmp_path)
    assert python(LIMITED, tmp_path, format, limit) == f"EFBIG {tmp_path}\n"
    assert contents(tmp_path) == before
    assert level_of(open_results(tmp_path)["a"].series) == 1
