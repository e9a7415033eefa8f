"""What a run prints: tables on standard output, warnings and progress on standard error."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from fe_plugin.cli.console import print_table, printable, remark, working
from fe_plugin.core.arrays import DOFS, FORCES
from fe_plugin.core.errors import counted
from fe_plugin.core.result import Progress, Result
from fe_plugin.core.structure import KINDS
from fe_plugin.core.system import listed_dofs
from fe_plugin.job import Job
from fe_plugin.runner import Listener


class Terminal(Listener):
    def warning(self, message: str) -> None:
        remark("warning", message)

    def model(self, job: Job) -> None:
        model, system = job.depiction.summary, job.depiction.system
        print(
            f"{model['nodes']:,} nodes, {model['elements']:,} elements, {model['dofs']:,} DOFs, "
            f"mass {model['mass']:.7g}"
        )
        if set(system.left_out) - set(DOFS[:3]):
            turning = {name: nodes for name, nodes in system.left_out.items() if name in DOFS[3:]}
            self.note(
                f"Rotations that nothing stiffens, as where only bars meet, are left out: {listed_dofs(turning)}."
            )
        if moving := {name: nodes for name, nodes in system.left_out.items() if name in DOFS[:3]}:
            self.note(f"Translations that nothing stiffens are left out: {listed_dofs(moving)}.")

    def note(self, message: str) -> None:
        remark("note", message)

    def contents(self, job: Job) -> None:
        structure, lines = job.built.structure, job.built.structure.lines
        rows = [
            (
                name,
                np.count_nonzero(chosen),
                lines.length[chosen].sum(),
                lines.length[chosen] @ lines.mass_per_length[chosen],
            )
            for k, name in enumerate(KINDS)
            if (chosen := lines.kind == k).any()
        ]
        print_table(dict(zip(("type", "elements", "length", "mass"), zip(*rows, strict=True), strict=False)))
        supported = len(np.unique(job.depiction.system.constraints.restrained))
        print(f"Supported nodes: {supported}")
        print(f"Mass on nodes: {structure.masses.mass.max(axis=1).sum():.7g}")
        for title, names in ("Loads", structure.loads), ("Probes", structure.probes), ("Analyses", job.case.analyses):
            print(printable(f"{title}: {', '.join(names) or 'none'}"))

    def working(self, label: str) -> AbstractContextManager[Progress | None]:
        return working(label)

    def result(self, name: str, result: Result) -> None:
        summary = result.summary
        print(f"\n{printable(name)}: {result.type}, {result.seconds:.2f} s")
        if result._step_name == "mode":
            print_table(_mode_columns(summary))
        for line in _facts(result, summary):
            print(line.rstrip())
        if result._step_name != "mode" and "probe_peaks" in summary:
            _print_peaks(result, summary["probe_peaks"])


def _print_peaks(result: Result, peaks: Mapping[str, Any]) -> None:
    probes = result._recovery.equations.system.structure.probes
    title = {"random": "RMS", "static": "value"}.get(result.type, "peak")
    if result.type == "static":
        peaks = {name: values.tolist() for name, values in result.probes.items()}
    texts = [_components(values) for values in peaks.values()]
    columns = {"probe": list(peaks), "quantity": [probes[name].quantity for name in peaks], title: texts}
    print_table(columns, left=True)


def _components(values: float | Sequence[float], scale: float = 0.0) -> str:
    """Labelled numbers, with round-off beside the largest, or beside `scale`, shown as 0."""
    if isinstance(values, float):
        return f"{values:.5g}"
    floor = 1e-8 * max(scale, *map(abs, values))
    labels = FORCES if len(values) == len(FORCES) else "xyz"
    return "  ".join(f"{label} {0 if abs(x) < floor else x:<11.5g}" for label, x in zip(labels, values, strict=True))


def _mode_columns(summary: Mapping[str, Any]) -> dict[str, Sequence[Any]]:
    if "load_factor" in summary:
        return {"mode": range(1, len(summary["load_factor"]) + 1), "load factor": summary["load_factor"]}
    frequencies = summary["frequency_hz"]
    columns: dict[str, Sequence[Any]] = {
        "mode": range(1, len(frequencies) + 1),
        "frequency, Hz": frequencies,
        "period": [f"{1 / f:.4g}" if f else "rigid body" for f in frequencies],
    }
    if full := summary.get("full_frequency_hz"):
        columns["full model, Hz"] = [*full, *[""] * len(frequencies)][: len(frequencies)]
    if "damping_ratio" in summary:
        columns["damping, %"] = [f"{100 * ratio:.3f}" for ratio in summary["damping_ratio"]]
    if "effective_mass" in summary:
        for axis in "xyz":
            total = summary["total_mass"][axis] or 1
            columns[f"mass {axis}, %"] = [f"{100 * mass / total:.1f}" for mass in summary["effective_mass"][axis]]
        columns["mesh error"] = [f"{error:.0e}" if error else "0" for error in summary["error_estimate"]]
    return columns


def _facts(result: Result, summary: Mapping[str, Any]) -> Iterator[str]:
    if summary.get("complete"):
        yield "  Sturm check: no lower mode is missing."
    if summary.get("repeats_of_last"):
        yield f"  The last frequency is shared by {counted(summary['repeats_of_last'], 'more mode')}."
    if "total_reaction" in summary:
        yield (
            f"  Total reaction: {_components(summary['total_reaction']['force'], np.abs(result.reaction_force).max())}"
        )
        yield f"  Equilibrium error: {summary['equilibrium_error']:.0e}"
    if "energy" in summary:
        balance = "" if summary["method"] == "modal" else f"; energy balance error {summary['energy']['error']:.0e}"
        yield f"  {summary['steps']:,} steps by the method {summary['method']}{balance}"
    if summary.get("resonances_hz"):
        yield f"  Resonances, Hz: {', '.join(f'{f:.5g}' for f in summary['resonances_hz'][:12])}" + ", ..." * (
            len(summary["resonances_hz"]) > 12
        )
    if "base_shear" in summary:
        yield f"  Base shear: {_components(list(summary['base_shear'].values()))}"
        shares = (f"{100 * share:.1f} % in {axis}" for axis, share in summary["mass_fraction"].items())
        yield f"  Mass that the modes carry: {', '.join(shares)}"
