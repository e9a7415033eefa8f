"""Our own phases, each forced in turn. Prints a line of JSON.

`python phases.py run CASE OUT` does what `fe-plugin run` does. `python phases.py read CASE SMALL_CASE` only reads
and checks, after a small case has loaded the libraries.
"""

import json
import os
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from measuring import LAUNCHED, megabytes

import fe_plugin.cli.commands
import fe_plugin.cli.solving  # noqa: F401
from fe_plugin.case.build import build
from fe_plugin.case.read import load_case, load_mesh
from fe_plugin.job import Job
from fe_plugin.runner import Listener, run_job


class Stopwatch(Listener):
    def __init__(self, start: float) -> None:
        self.laps: dict[str, float] = {}
        self._last = start

    def lap(self, name: str) -> None:
        now = time.time()
        self.laps[name], self._last = self.laps.get(name, 0) + now - self._last, now

    @contextmanager
    def working(self, label: str) -> Iterator[None]:
        self.lap("writing")
        yield
        self.lap("modes or steps" if label.startswith("Solving") else "writing")


def checked(case: str, watch: Stopwatch) -> Job:
    loaded = load_case(case)
    mesh = load_mesh(loaded.case, loaded.base)
    watch.lap("read")
    job = Job(loaded.case, build(loaded.case, mesh, loaded.base))
    watch.lap("build and check")
    return job


def run(case: str, out: str) -> dict[str, object]:
    watch = Stopwatch(float(os.environ[LAUNCHED]))
    watch.lap("start-up")
    job = checked(case, watch)
    _ = job.depiction
    watch.lap("assembly")
    _ = job.workspace.problem
    watch.lap("factorisation")
    run_job(job, Path(out), (), watch)
    watch.lap("writing")
    return {"phases": watch.laps}


def read(case: str, small_case: str) -> dict[str, object]:
    checked(small_case, Stopwatch(0))
    before, watch = megabytes(resource.getrusage(resource.RUSAGE_SELF)), Stopwatch(time.time())
    job = checked(case, watch)
    grown = megabytes(resource.getrusage(resource.RUSAGE_SELF)) - before
    elements = len(job.built.mesh.lines)
    return {"seconds": sum(watch.laps.values()), "phases": watch.laps, "grown": grown, "elements": elements}


if __name__ == "__main__":
    print(json.dumps({"run": run, "read": read}[sys.argv[1]](*sys.argv[2:])))
