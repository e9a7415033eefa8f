"""The parts of the benchmark. Each runs its programs, compares their answers, and then reports their speed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

from constants import MODES, STEPS, TRANSIENT_MODES
from measuring import Bench, Measure, python
from report import Report, number

OURS, OPENSEES, PYNITE, SCIPY = "fe-plugin", "OpenSeesPy", "PyNite", "plain SciPy"

# The programs solve the same equations, so only their iterations and round-off differ.
_SAME = 1e-6
# Superposition is exact in time and leaves out high modes, while Newmark lengthens periods by (ω dt)² / 12.
_OTHER_METHOD = 2e-2
_SPARSE, _BANDED, _MUMPS = ("AMD", "SparseGeneral"), ("RCM", "BandSPD"), ("Plain", "Mumps")
_Size = tuple[int, ...]


@dataclass(frozen=True)
class Sizes:
    """Bays and storeys of the buildings, cells of the lattice, and spans of the bridge."""

    small: _Size = (3, 3, 8)
    medium: _Size = (8, 8, 20)
    large: _Size = (15, 15, 40)
    lattice: _Size = (14, 12, 40)
    bridge: _Size = (25,)
    tower: _Size = (3, 3, 30)
    read: _Size = (28, 29, 10)
    opensees_steps: int = 100


QUICK = Sizes((1, 1, 2), (1, 1, 10), (3, 3, 8), (3, 2, 8), (1,), (1, 1, 5), (8, 8, 4), 100)


@dataclass(frozen=True)
class Parts:
    bench: Bench
    report: Report
    sizes: Sizes

    def startup(self) -> None:
        portal = self.bench.model("portal", suffix="msh")
        unit = self.bench.best(lambda: python("-c", "import scipy.sparse.linalg")).wall
        helping = self.bench.best(lambda: python("-m", "fe_plugin", "--help")).wall
        ours, work = self.bench.ours(portal, "portal"), f"Portal frame, 6 modes and {STEPS:,} steps"
        self.report.timing(work, ours.data["dofs"], OURS, ours)
        self.report.phases(work, self.bench.phases(portal, "portal"))
        what = "time over that of importing `scipy.sparse.linalg`"
        self.report.target("`fe-plugin --help`", what, helping / unit, most=2)
        self.report.target(work, what, ours.wall / unit, most=4)
        self.report.notes.append(f"That import takes {number(unit)} s, and `fe-plugin --help` {number(helping)} s.")

    def small(self) -> None:
        model = self.bench.model("building", *self.sizes.small)
        self._modes("Small building", model, (SCIPY, OPENSEES, PYNITE), (_SPARSE, _MUMPS))

    def medium(self) -> None:
        work, found = self._modes("Medium building", self.bench.model("building", *self.sizes.medium))
        if peer := found.get(OPENSEES):
            self.report.target(work, "speed over OpenSeesPy's", peer.seconds / found[OURS].seconds, least=30)
            self.report.target(work, "the same, for the whole command", peer.wall / found[OURS].wall, least=10)

    def large(self) -> None:
        work, found = self._modes("Large building", self.bench.model("building", *self.sizes.large), (SCIPY,))
        ours, peer = found[OURS], found[SCIPY]
        self.report.target(work, "speed over plain SciPy's", peer.seconds / ours.seconds, least=8)
        self.report.target(work, "peak memory over plain SciPy's", ours.megabytes / peer.megabytes, most=0.6)

    def lattice(self) -> None:
        self._modes("Lattice truss", self.bench.model("lattice", *self.sizes.lattice), settings=(_SPARSE, _MUMPS))

    def bridge(self) -> None:
        self._modes("Irregular bridge", self.bench.model("bridge", *self.sizes.bridge), settings=(_SPARSE, _BANDED))

    def transient(self) -> None:
        model, steps, peer = self.bench.model("building", *self.sizes.medium), self.sizes.opensees_steps, None
        if self._installed(OPENSEES):
            peer = self.bench.script("with_opensees", model, "newmark", steps)
            self.report.notes.append(
                f"An OpenSeesPy step takes {number(1e3 * peer.seconds)} ms, over {steps} steps and without its "
                f"factorisation. A step of ours is 1/{STEPS:,} of the time from assembly to solution, with envelopes."
            )
        for case, method, allowed, least in (
            ("newmark", "Newmark steps", _SAME, 40),
            ("superposition", f"steps by {TRANSIENT_MODES} modes", _OTHER_METHOD, 100),
        ):
            work, ours = f"Medium building, {STEPS:,} {method}", self.bench.ours(model, case)
            if peer:
                pairs = zip(ours.data["answer"][: steps + 1], history := peer.data["answer"], strict=True)
                self.report.answer(work, OPENSEES, max(abs(a - b) for a, b in pairs) / max(map(abs, history)), allowed)
                speed = peer.seconds / (ours.seconds / STEPS)
                self.report.target(work, "speed of a step over OpenSeesPy's", speed, least=least)
            self.report.timing(work, ours.data["dofs"], OURS, ours)
            self.report.phases(work, self.bench.phases(model, case))

    def tower(self) -> None:
        *plan, storeys = self.sizes.tower
        short, tall = (
            self._modes(f"Tower of {n} storeys", self.bench.model("building", *plan, n), (SCIPY,))
            for n in (storeys, 10 * storeys)
        )
        self.report.target(
            tall[0], "time over that of a tenth of it", tall[1][OURS].seconds / short[1][OURS].seconds, most=15
        )

    def long(self) -> None:
        model, once = self.bench.model("building", *self.sizes.medium), replace(self.bench, repeat=1)
        short, long = once.ours(model, "newmark"), once.ours(model, "long")
        work = f"Medium building, {10 * STEPS:,} Newmark steps"
        self.report.timing(work, long.data["dofs"], OURS, long)
        self.report.target(work, f"peak memory over that of {STEPS:,}", long.megabytes / short.megabytes, most=1.05)

    def reading(self) -> None:
        *plan, storeys = self.sizes.read
        for suffix, kind in ("msh", "MSH 4.1 text"), ("vtu", "VTU"):
            warm = self.bench.model("portal", suffix=suffix) / "modes.toml"
            cases = [self.bench.model("building", *plan, n, suffix=suffix) for n in (storeys, 10 * storeys)]
            small, large = (self.bench.script("phases", "read", case / "modes.toml", warm) for case in cases)
            self.report.reading(kind, small)
            self.report.reading(kind, large)
            work = f"Reading and checking {large.data['elements']:,} elements, {kind}"
            self.report.target(work, "time over that of a tenth of them", large.seconds / small.seconds, most=13)
            self.report.target(work, "the same, for memory", large.data["grown"] / max(small.data["grown"], 1), most=13)

    def _modes(
        self,
        title: str,
        model: Path,
        peers: Sequence[str] = (SCIPY, OPENSEES),
        settings: Sequence[tuple[str, str]] = (_SPARSE,),
    ) -> tuple[str, dict[str, Measure]]:
        """OpenSeesPy's figure is that of the quickest of `settings`."""
        programs: dict[str, Callable[[], Measure]] = {
            SCIPY: lambda: self.bench.script("with_scipy", model),
            PYNITE: lambda: self.bench.script("with_pynite", model),
            OPENSEES: lambda: min(
                (self.bench.script("with_opensees", model, "modes", *setting) for setting in settings),
                key=lambda measure: measure.seconds,
            ),
        }
        work, ours = f"{title}, {MODES} modes", self.bench.ours(model, "modes")
        found = {peer: programs[peer]() for peer in peers if self._installed(peer)}
        for peer, measure in found.items():
            pairs = zip(ours.data["answer"], measure.data["answer"], strict=True)
            self.report.answer(work, peer, max(abs(a / b - 1) for a, b in pairs), _SAME)
        found = {OURS: ours} | found
        for program, measure in found.items():
            self.report.timing(work, ours.data["dofs"], program, measure)
        self.report.phases(work, self.bench.phases(model, "modes"))
        return work, found

    def _installed(self, program: str) -> bool:
        present = find_spec({SCIPY: "scipy", OPENSEES: "openseespy", PYNITE: "Pynite"}[program]) is not None
        if (
            not present
            and (note := f"{program} is not installed, so its figures are missing.") not in self.report.notes
        ):
            self.report.notes.append(note)
        return present
