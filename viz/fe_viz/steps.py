"""What kind of result an outcome is, which of its steps is meant, and what to call it."""

from dataclasses import replace
from numbers import Integral

import numpy as np

from fe_io.errors import FileError
from fe_io.series import Outcome, Series

MODE_TYPES = ("modal", "buckling", "complex_modal", "reduction")


def kind(outcome: Outcome) -> str:
    """The analysis type, or "envelope" or "cycle" for those parts of one."""
    part = outcome.summary.get("part")
    return str(part if part in ("envelope", "cycle") else outcome.summary.get("type", ""))


def has_modes(outcome: Outcome) -> bool:
    return kind(outcome) in (*MODE_TYPES, "mechanism")


def is_unsigned(outcome: Outcome) -> bool:
    """Peaks and RMS values do not happen together, so they make no shape."""
    return kind(outcome) in ("spectrum", "random", "envelope")


def has_amplitude(outcome: Outcome) -> bool:
    """False for modes, whose size is arbitrary."""
    return outcome.summary.get("type") not in (*MODE_TYPES, "mechanism")


def envelope_of(outcome: Outcome) -> Outcome:
    """The envelope as an outcome of one step."""
    if kind(outcome) == "envelope":
        return outcome
    if outcome.envelope is None:
        raise FileError(f"{outcome.name!r} has no envelope. A transient analysis has one.")
    series = Series(outcome.series.geometry, np.zeros(1), [outcome.envelope].__getitem__)
    return replace(outcome, summary={**outcome.summary, "part": "envelope"}, series=series, members=None)


def choose(
    outcome: Outcome,
    *,
    mode: int | None = None,
    step: int | None = None,
    time: float | None = None,
    frequency: float | None = None,
) -> int:
    """The index of a step. Modes count from 1 and steps from 0; a time or frequency picks the nearest step.

    The default is the first mode, or the step with the largest displacement.
    """
    given = {"mode": mode, "step": step, "time": time, "frequency": frequency}
    named = [name for name, value in given.items() if value is not None]
    own = "mode" if has_modes(outcome) else {"transient": "time", "harmonic": "frequency"}.get(kind(outcome), "step")
    count = len(outcome.series)
    if len(named) > 1:
        raise FileError(f"Give only one of {' and '.join(named)}.")
    if named and named[0] not in (own, "step"):
        raise FileError(f"{outcome.name!r} is a {kind(outcome)} result, so `{named[0]}` picks nothing. Use `{own}`.")
    if mode is not None:
        if not isinstance(mode, Integral) or not 1 <= mode <= count:
            raise FileError(f"{outcome.name!r} has no mode {mode!r}. Its modes are 1 to {count}.")
        return int(mode) - 1
    if step is not None:
        if not isinstance(step, Integral) or not -count <= step < count:
            raise FileError(f"{outcome.name!r} has no step {step!r}. Its steps are 0 to {count - 1}.")
        return int(step) % count
    if (value := time if frequency is None else frequency) is not None:
        return _nearest(outcome, own, value)
    return 0 if count == 1 or has_modes(outcome) else _largest(outcome.series)


def _nearest(outcome: Outcome, name: str, value: float) -> int:
    values = outcome.series.values
    slack = 1e-3 * np.abs(values).max()
    if not values[0] - slack <= value <= values[-1] + slack:
        raise FileError(f"{outcome.name!r} has no {name} {value:g}. It runs from {values[0]:g} to {values[-1]:g}.")
    return int(np.abs(values - value).argmin())


def _largest(series: Series) -> int:
    arrays = (frame.point_data.get("displacement", frame.point_data.get("displacement_amplitude")) for frame in series)
    return int(np.argmax([0 if array is None else np.square(array, dtype=float).sum(axis=1).max() for array in arrays]))


def caption(outcome: Outcome, k: int) -> str:
    """The title of step k."""
    value, name, summary = float(outcome.series.values[k]), outcome.name, outcome.summary
    if kind(outcome) in MODE_TYPES:
        figures = [
            text.format(summary[key][k] * factor)
            for key, text, factor in (
                ("frequency_hz", "{:.5g} Hz", 1),
                ("load_factor", "load factor {:.5g}", 1),
                ("damping_ratio", "{:.3g} % damping", 100),
            )
            if k < len(summary.get(key, ())) and summary[key][k] is not None
        ]
        text = f"Mode {k + 1}: {', '.join(figures)}".removesuffix(": ")
    else:
        text = {
            "transient": f"{name}: t = {value:.6g}",
            "harmonic": f"{name}: {value:.5g} Hz",
            "spectrum": f"{name}: peak values",
            "random": f"{name}: RMS values",
            "envelope": f"{name.removesuffix('_envelope')}: envelope",
            "mechanism": "Mechanism",
        }.get(kind(outcome), name)
    return text + " (from an earlier run)" * bool(summary.get("stale"))
