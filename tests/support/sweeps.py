"""A sweep of a mass on a massless bar, whose answers are closed forms, and ways to run it."""

import csv
import math
import subprocess
import sys
import time
from concurrent.futures import Executor, Future

E, AREA, MASS, FORCE = 2e11, 1e-4, 500.0, 1e3

CASE = f"""mesh = "bar.msh"
materials.steel = {{ E = {E}, density = 0 }}
sections."rod 1.5" = {{ A = {AREA} }}
members = [{{ on = "all", type = "truss", section = "rod 1.5", material = "steel" }}]
supports = [{{ on = {{ x = 0 }}, fix = "pinned" }}, {{ on = "all", fix = ["uy", "uz"] }}]
masses = [{{ name = "tuned mass", on = 7, mass = {MASS} }}]
loads.pull = {{ on = 7, force = [{FORCE}, 0, 0] }}
loads.jolt = {{ on = 7, force = [1, 0, 0], history = {{ file = "step.csv" }} }}
probes.tip = {{ on = 7, quantity = "displacement" }}
analyses.modes = {{ type = "modal", modes = 1 }}
analyses.rest = {{ type = "static", loads = "pull" }}
analyses.swing = {{ type = "transient", loads = "jolt", dt = 1e-4, duration = 0.03 }}
"""


def write_bar(path, length=2.0):
    path.write_text(
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n2\n1 0 0 0\n2 {length} 0 0\n$EndNodes\n"
        "$Elements\n2\n1 15 2 7 2 2\n2 1 2 1 1 1 2\n$EndElements\n"
    )


def write_step(path, force=FORCE):
    path.write_text(f"time,force\n0,{force}\n100,{force}\n")


def write_case(folder, sweep):
    folder.mkdir(exist_ok=True)
    write_bar(folder / "bar.msh")
    write_step(folder / "step.csv")
    (folder / "bar.toml").write_text(f"{CASE}[sweep]\n{sweep}\n", encoding="utf-8")
    return folder / "bar.toml"


def stiffness(area=AREA, length=2.0):
    return E * area / length


def frequency(area=AREA, length=2.0, mass=MASS):
    return math.sqrt(stiffness(area, length) / mass) / (2 * math.pi)


class Inline(Executor):
    """Runs each call at once, and counts them."""

    calls = 0

    def submit(self, fn, /, *args, **kwargs):
        self.calls += 1
        future = Future()
        future.set_result(fn(*args, **kwargs))
        return future


def start(*arguments):
    command = [sys.executable, "-m", "fe_plugin", "sweep", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process):
    """The exit status, standard output and standard error."""
    try:
        output, errors = process.communicate(timeout=120)
    finally:
        process.kill()
    return process.returncode, output, errors


def statuses(folder):
    if not (folder / "sweep.csv").exists():
        return []
    with (folder / "sweep.csv").open(encoding="utf-8", newline="") as file:
        return [row["status"] for row in csv.DictReader(file)]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found
