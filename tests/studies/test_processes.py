import os
import signal
import subprocess
import sys

import pytest

import fe_plugin as fe
from fe_plugin.studies.processes import Processes
from support.sweeps import Inline, finish, frequency, start, statuses, wait_for, write_case


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    write_case(tmp_path, '"masses.tuned mass.mass" = [100, 400]')
    (tmp_path / "study.py").write_text(
        "import fe_plugin as fe\nprint(*fe.sweep('bar.toml', jobs=2)['modes.frequency_hz.1'])"
    )
    output = subprocess.check_output([sys.executable, "study.py"], cwd=tmp_path, timeout=120)
    assert list(map(float, output.split())) == pytest.approx([frequency(mass=100), frequency(mass=400)])


def test_a_crash_costs_only_its_own_run_and_workers_have_one_thread(tmp_path):
    class Crashing(Processes):
        calls = 0

        def submit(self, fn, /, *args):
            self.calls += 1
            return super().submit(os._exit, 3) if self.calls == 2 else super().submit(fn, *args)

    case = write_case(tmp_path, '"masses.tuned mass.mass" = [100, 200, 400]')
    with Crashing(1) as processes:
        with pytest.warns(fe.ModelWarning, match="1 of 3 runs failed.*status 3"):
            assert fe.sweep(case, tmp_path / "out", executor=processes)["status"] == ["ok", "failed", "ok"]
        assert processes.submit(eval, "__import__('rslab').threads()").result() == 1
    executor = Inline()
    assert fe.sweep(case, tmp_path / "out", executor=executor)["status"] == ["ok"] * 3
    assert executor.calls == 1


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_stopped_sweep_resumes_and_leaves_no_worker(tmp_path, how):
    case, out = write_case(tmp_path, f'"masses.tuned mass.mass" = {list(range(100, 160))}'), tmp_path / "out"
    sweep = start(case, "-o", out, "--jobs", 1)
    wait_for(lambda: "ok" in statuses(out) or sweep.poll() is not None)
    sweep.send_signal(getattr(signal, how))
    status, _, errors = finish(sweep)  # Workers hold standard error open for as long as they live.
    assert status == (1 if how == "SIGINT" else -signal.SIGKILL)
    assert "Traceback" not in errors
    assert (pending := statuses(out).count("pending"))

    executor = Inline()
    table = fe.sweep(case, out, executor=executor)
    assert 0 < executor.calls <= pending < 60
    assert table["modes.frequency_hz.1"] == pytest.approx([frequency(mass=mass) for mass in range(100, 160)])


@pytest.mark.parametrize(
    ("places", "status", "said"), [('[7, "no"]', 0, "warning: 1 of 2"), ('["no"]', 2, "error: Every")]
)
def test_the_command_fails_only_if_every_run_does(tmp_path, places, status, said):
    found, output, errors = finish(
        start(write_case(tmp_path, f"probes.tip.on = {places}"), "-o", tmp_path / "out", "-j", 1)
    )
    assert (found, errors[: len(said)]) == (status, said)
    assert "failed" in output
