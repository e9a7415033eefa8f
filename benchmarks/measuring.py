"""Running each program in a process of its own, on Linux or macOS.

A child's peak memory starts from its parent's, so this process stays small: it loads no NumPy and holds no model.
"""

import csv
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

LAUNCHED = "BENCHMARK_LAUNCHED"  # the variable that tells a child when it was started

_HERE = Path(__file__).parent
_ENOUGH_SECONDS = 20


class ProgramError(Exception):
    """A program failed."""


@dataclass(frozen=True)
class Measure:
    """`wall` is the whole process. `data` is what it reported, with `seconds` from assembly to the solution."""

    wall: float
    megabytes: float
    data: dict[str, Any] = field(default_factory=dict)

    @property
    def seconds(self) -> float:
        return float(self.data.get("seconds", self.wall))


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def python(*arguments: object) -> Measure:
    """Every program gets one BLAS thread, which is the quickest for each."""
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", LAUNCHED: repr(time.time())}
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            said = errors.read().decode(errors="replace")[-2000:]
            raise ProgramError(f"{' '.join(command[1:])} ended with status {process.returncode}:\n{said}")
        reports = [json.loads(line) for line in output if line.startswith(b'{"')]
    return Measure(wall, megabytes(usage), reports[-1] if reports else {})


@dataclass(frozen=True)
class Bench:
    """Each figure is the best of `repeat` runs, or of fewer if they have taken 20 s. The rule is the same for all."""

    folder: Path
    repeat: int = 1

    def model(self, name: str, *size: int, suffix: str = "vtu") -> Path:
        place = self.folder / "_".join(map(str, (name, *size, suffix)))
        if not place.exists():
            python(_HERE / "models.py", place, suffix, name, *size)
        return place

    def best(self, once: Callable[[], Measure]) -> Measure:
        runs = [once()]
        while len(runs) < self.repeat and sum(run.wall for run in runs) < _ENOUGH_SECONDS:
            runs.append(once())
        return replace(min(runs, key=lambda run: run.seconds), wall=min(run.wall for run in runs))

    def script(self, name: str, *arguments: object) -> Measure:
        return self.best(lambda: python(_HERE / f"{name}.py", *arguments))

    def ours(self, model: Path, case: str) -> Measure:
        """The command itself. The answer is the frequencies, or the probe's history along x."""

        def once() -> Measure:
            measure = python("-m", "fe_plugin", "run", model / f"{case}.toml", "-o", out := model / "results")
            summary = json.loads((out / "summary.json").read_bytes())
            work = summary["analyses"]["work"]
            if not work.get("complete", True):
                raise ProgramError(f"The Sturm check failed for {model.name}.")
            answer = work.get("frequency_hz") or _column(out / "work.csv", "roof.x")
            shutil.rmtree(out)
            return replace(measure, data={"seconds": work["seconds"], "answer": answer, **summary["model"]})

        return self.best(once)

    def phases(self, model: Path, case: str) -> dict[str, float]:
        def once() -> Measure:
            measure = python(_HERE / "phases.py", "run", model / f"{case}.toml", out := model / "results")
            shutil.rmtree(out)
            return measure

        return dict(self.best(once).data["phases"])


def _column(path: Path, title: str) -> list[float]:
    with path.open(encoding="utf-8", newline="") as file:
        return [float(row[title]) for row in csv.DictReader(file)]
