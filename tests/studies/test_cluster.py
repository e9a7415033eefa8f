import json
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

import fe_plugin as fe
from fe_plugin.studies import cluster
from support.sweeps import Inline, finish, start, statuses, wait_for, write_case

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def launch(tmp_path):
    processes = []

    def start_dask(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return processes[-1]

    yield start_dask
    for process in processes:
        process.kill()
        process.wait()


def address_in(path):
    with suppress(OSError, ValueError):
        return json.loads(path.read_text())["address"]


def test_a_cluster_that_loses_a_worker_gives_the_table_of_a_local_run(tmp_path, launch):
    scheduler = launch("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
    values = f'loads.jolt.history.file = ["step.csv", "bad.csv"]\n"masses.tuned mass.mass" = {list(range(100, 106))}'
    case = write_case(tmp_path / "inputs", values)
    case.with_name("bad.csv").write_text("0,1\n2,1\n1,1\n")
    with pytest.warns(fe.ModelWarning, match="6 of 12 runs failed"):
        fe.sweep(case, tmp_path / "local", jobs=1)
    address = wait_for(lambda: address_in(tmp_path / "scheduler.json"))

    sweep = start(case, "-o", tmp_path / "remote", "--scheduler", address)
    wait_for(lambda: statuses(tmp_path / "remote") or sweep.poll() is not None)
    shutil.rmtree(case.parent)  # The workers share no input file with the sweep.
    options = "--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)
    workers = [launch("worker", address, *options, "--name", f"w{k}") for k in range(2)]
    with distributed.Client(address, set_as_default=False) as client:

        def busy():
            time.sleep(0.03)
            names = {place: info["name"] for place, info in client.scheduler_info()["workers"].items()}
            return [names[place] for place, tasks in client.processing().items() if tasks and place in names]

        victim = workers[int(wait_for(busy)[0][1:])]
        victim.kill()
        assert "pending" in statuses(tmp_path / "remote")
        status, _, errors = finish(sweep)
        assert status == 0, errors
        assert "no workers" in errors
        assert (tmp_path / "remote/sweep.csv").read_bytes() == (tmp_path / "local/sweep.csv").read_bytes()

        case = write_case(tmp_path / "inputs", '"masses.tuned mass.mass" = [100]')
        assert fe.sweep(case, executor=client) == fe.sweep(case, executor=Inline())

        with cluster.connect(address, pytest.fail) as executor:
            client.run(lambda: setattr(sys.modules["fe_plugin"], "__version__", "0.0.1"))
            with pytest.raises(ChildProcessError, match=r"worker has fe-plugin 0\.0\.1"):
                fe.sweep(case, executor=executor)
        with pytest.raises(fe.InputError, match=r"has fe-plugin 0\.0\.1"), cluster.connect(address, pytest.fail):
            pass
        for worker in workers:
            worker.kill()
        wait_for(lambda: not client.nthreads())

    with cluster.connect(address, lambda _: None) as executor, ThreadPoolExecutor(1) as background:
        waiting = background.submit(fe.sweep, case, tmp_path / "lost", executor=executor)
        wait_for(lambda: statuses(tmp_path / "lost"))
        scheduler.kill()
        with pytest.raises(ConnectionError, match="again to resume"):
            waiting.result(120)
    assert statuses(tmp_path / "lost") == ["pending"]


@pytest.mark.parametrize("listening", [False, True])
def test_an_address_that_does_not_answer(monkeypatch, listening):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(fe.InputError, match="No Dask scheduler answers"), cluster.connect(address, pytest.fail):
            pass


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(fe.InputError, match=r"fe-plugin\[cluster\]"), cluster.connect("", pytest.fail):
        pass


@pytest.mark.parametrize("address", ["", "no address", "tcp://", "foo://127.0.0.1:0"])
def test_a_malformed_address(address):
    with pytest.raises(fe.InputError, match="is not the address"), cluster.connect(address, pytest.fail):
        pass
