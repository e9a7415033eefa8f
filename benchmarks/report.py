"""The benchmark's findings as Markdown."""

import os
import platform
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from measuring import Measure

PHASES = ("start-up", "read", "build and check", "assembly", "factorisation", "modes or steps", "writing")
_HEADINGS = {
    "Answers": ("Work", "Compared with", "Largest relative difference", "Allowed", "Result"),
    "Targets": ("Work", "Ratio", "Measured", "Target", "Result"),
    "Time and memory": ("Work", "DOFs", "Program", "Assembly to solution, s", "Whole command, s", "Peak memory, MB"),
    "Phases of fe-plugin, in seconds": ("Work", *(phase.capitalize() for phase in PHASES)),
    "Reading and checking": ("Format", "Elements", "Read, s", "Build and check, s", "Added memory, MB"),
}


class Report:
    def __init__(self) -> None:
        self.rows: dict[str, list[Sequence[str]]] = {title: [] for title in _HEADINGS}
        self.notes: list[str] = []
        self.disagreeing: set[str] = set()

    def answer(self, work: str, program: str, difference: float, allowed: float) -> None:
        if not difference <= allowed:
            self.disagreeing.add(work)
        verdict = "agree" if difference <= allowed else "**differ**"
        self.rows["Answers"].append((work, program, f"{difference:.0e}", f"{allowed:.0e}", verdict))

    def target(self, work: str, what: str, ratio: float, *, least: float = 0, most: float = float("inf")) -> None:
        """A speed means nothing if the answers differ."""
        verdict = "**void**" if work in self.disagreeing else "met" if least <= ratio <= most else "**missed**"
        goal = f"at least {least:g}" if least else f"at most {most:g}"
        self.rows["Targets"].append((work, what, number(ratio), goal, verdict))

    def timing(self, work: str, dofs: int, program: str, measure: Measure) -> None:
        figures = map(number, (measure.seconds, measure.wall, measure.megabytes))
        self.rows["Time and memory"].append((work, f"{dofs:,}", program, *figures))

    def phases(self, work: str, seconds: Mapping[str, float]) -> None:
        self.rows["Phases of fe-plugin, in seconds"].append((work, *(f"{seconds[phase]:.2f}" for phase in PHASES)))

    def reading(self, kind: str, measure: Measure) -> None:
        figures = map(number, (*measure.data["phases"].values(), measure.data["grown"]))
        self.rows["Reading and checking"].append((kind, f"{measure.data['elements']:,}", *figures))

    def markdown(self, command: str) -> str:
        blocks = [f"Measured by `{command}` on {_hardware()}, with {_versions()}."]
        for title, rows in self.rows.items():
            if rows:
                lines = [_HEADINGS[title], ["---"] * len(_HEADINGS[title]), *rows]
                blocks += [f"## {title}", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
        return "\n\n".join(blocks + (["## Notes", "\n".join(f"- {note}" for note in self.notes)] if self.notes else []))


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")


def _hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    return f"{processor} ({cores} cores, {memory:.0f} GB, {platform.system()})"


def _versions() -> str:
    found = [f"Python {platform.python_version()}"]
    for package in ("fe-plugin", "NumPy", "SciPy", "rslab", "VTK", "OpenSeesPy", "PyNiteFEA"):
        with suppress(PackageNotFoundError):
            found.append(f"{package} {version(package)}")
    return ", ".join(found)
