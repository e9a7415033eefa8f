"""An analysis's summary in a checker's words."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from fe_viz.report.markup import words

_TYPES = {
    "static": "Static",
    "modal": "Natural modes",
    "transient": "Time history",
    "harmonic": "Steady harmonic response",
    "spectrum": "Response spectrum",
    "random": "Random vibration",
    "buckling": "Linear buckling",
    "complex_modal": "Damped (complex) modes",
    "reduction": "Modes of a reduced model",
}
_METHODS = {
    "newmark": "Newmark",
    "generalized_alpha": "Generalized alpha",
    "central_difference": "Central difference",
    "modal": "Modal superposition",
    "direct": "Direct solution",
    "guyan": "Guyan",
    "craig_bampton": "Craig–Bampton",
}
_ENERGIES = {
    "initial": "at the start",
    "input": "put in",
    "damped": "lost to damping",
    "kinetic": "kinetic at the end",
    "strain": "strain at the end",
}
_ROUND_OFF = 1e-9
_MOST_LISTED = 24

Rows = dict[str, Any]


def facts(summary: Mapping[str, Any], shown: Collection[str]) -> Rows:
    """Labelled values for the keys that are not `shown` elsewhere. A key that is not known here appears as it is."""
    given = {key: value for key, value in summary.items() if key not in shown and value not in (None, [], {})}
    rows: Rows = {}
    for key, describe in _ROWS.items():
        if key in given:
            rows |= describe(given.pop(key))
    if summary.get("method") == "modal":
        rows.pop("Energy balance error", None)
    return rows | {key.replace("_", " "): value for key, value in given.items()}


def components(values: Mapping[str, float], scale: float = 0.0) -> str:
    """Named numbers, with round-off beside the largest, or beside `scale`, shown as 0."""
    floor = _ROUND_OFF * max(scale, *map(abs, values.values()))
    return words({name: value if abs(value) > floor else 0 for name, value in values.items()})


def _listed(values: list[Any]) -> str:
    return words(values[:_MOST_LISTED], 5) + f", and {len(values) - _MOST_LISTED} more" * (len(values) > _MOST_LISTED)


def _reaction(total: Mapping[str, list[float]]) -> Rows:
    labels = {"force": "Total reaction force", "moment": "Total reaction moment about the origin"}
    scale = float(np.abs(list(total.values())).max())
    return {labels[key]: components(dict(zip("xyz", total[key], strict=True)), scale) for key in labels}


def _energy(energy: Mapping[str, float]) -> Rows:
    parts = "; ".join(f"{words(energy.get(key), 4)} {label}" for key, label in _ENERGIES.items())
    return {"Energy": parts, "Energy balance error": words(energy.get("error"), 2)}


def _frequencies(hz: list[float]) -> Rows:
    return {"Frequencies solved": f"{len(hz):,}, from {words(min(hz))} to {words(max(hz))} Hz"}


def _kept(dofs: list[list[Any]]) -> Rows:
    return {"Kept DOFs": f"{len(dofs):,}: {_listed([f'{name} of node {node}' for node, name in dofs])}"}


_ROWS: dict[str, Callable[[Any], Rows]] = {
    "type": lambda name: {"Analysis": _TYPES.get(name, name)},
    "method": lambda name: {"Method": _METHODS.get(name, name)},
    "loads": lambda loads: {"Loads": " + ".join(n if f == 1 else f"{words(f)} × {n}" for n, f in loads.items())},
    "dt": lambda dt: {"Time step": dt},
    "steps": lambda steps: {"Steps": f"{steps:,}"},
    "energy": _energy,
    "frequency_hz": _frequencies,
    "resonances_hz": lambda hz: {"Resonances (Hz)": _listed(hz)},
    "input_rms": lambda rms: {"RMS of the factor on the loads": rms},
    "rigid_body_modes": lambda count: {"Rigid-body modes": count} if count else {},
    "repeats_of_last": lambda count: {"Further modes at the last frequency": count} if count else {},
    "kept": _kept,
    "total_reaction": _reaction,
    "equilibrium_error": lambda error: {"Relative imbalance of loads and reactions": words(error, 2)},
    "base_shear": lambda shear: {"Base shear": components(shear)},
    "mass_fraction": lambda shares: {
        "Mass that the modes carry": ", ".join(f"{100 * share:.1f} % in {axis}" for axis, share in shares.items())
    },
    "seconds": lambda seconds: {"Time to solve": f"{seconds:,.2f} s"},
}
