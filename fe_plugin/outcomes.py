"""From a result to its `Outcome`: the real, named arrays that writers and plots take."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

import numpy as np

from fe_io.series import Frame, Outcome, Series
from fe_plugin.case.schema import Output
from fe_plugin.core.arrays import FORCES, Numbers
from fe_plugin.core.result import Result, Steps
from fe_plugin.depiction import Depiction

_COMPONENTS = {3: ("x", "y", "z"), 6: FORCES}


def outcome_of(result: Result, depiction: Depiction, name: str, output: Output) -> Outcome:
    fields = output.fields

    def frame(points: Mapping[str, Numbers], cells: Mapping[str, Numbers], data: Mapping[str, float]) -> Frame:
        return Frame(_real(points), _real({key: depiction.padded(values) for key, values in cells.items()}), data)

    def series(steps: Steps, data: Callable[[int], Mapping[str, float]]) -> Series:
        def step(k: int) -> Frame:
            points, cells = (_chosen(part, fields) for part in result._arrays(steps, k, fields))
            return frame(points, cells, data(k))

        return Series(depiction.geometry, steps.values, step)

    envelope = result._envelope_arrays()
    return Outcome(
        name,
        result.summary,
        series(result._steps, result._field_data),
        depiction.model,
        depiction.summary,
        table=_table(result),
        envelope=None if envelope is None else frame(_chosen(envelope[0], fields), _chosen(envelope[1], fields), {}),
        members=_members(result, depiction, output.stations) if output.stations and len(result.lines) else None,
        cycles={key: series(steps, partial(_same, data)) for key, (steps, data) in result._cycles.items()},
    )


def model_outcome(depiction: Depiction) -> Outcome:
    series = Series(depiction.geometry, np.zeros(1), lambda _: Frame())
    return Outcome("model", {"type": "model"}, series, depiction.model, depiction.summary)


def _same(data: Mapping[str, float], _: int) -> Mapping[str, float]:
    return data


def _chosen(arrays: Mapping[str, Numbers], fields: Collection[str] | None) -> Mapping[str, Numbers]:
    if fields is None:
        return arrays
    names = {*fields, *(("rotation_start", "rotation_end") if "rotation" in fields else ())}
    return {name: values for name, values in arrays.items() if name.removesuffix("_max").removesuffix("_min") in names}


def _real(arrays: Mapping[str, Numbers]) -> dict[str, Numbers]:
    real: dict[str, Numbers] = {}
    for name, values in arrays.items():
        if np.iscomplexobj(values):
            real |= {f"{name}_real": values.real, f"{name}_imag": values.imag, f"{name}_amplitude": np.abs(values)}
        else:
            real[name] = values
    return real


def _members(result: Result, depiction: Depiction, segments: int) -> Series:
    positions = np.linspace(0, 1, segments + 1)
    read = result._recovery.stations(positions)

    def step(k: int) -> Frame:
        arrays = {name: values[0] for name, values in result._steps.read(k, read).items()}
        return Frame(_real(arrays), {}, result._field_data(k))

    return Series(depiction.members(positions), result._steps.values, step)


def _table(result: Result) -> dict[str, Numbers]:
    steps, probes = result._table()
    columns: dict[str, Numbers] = {}
    for name, values in probes.items():
        labels = [name] if values.ndim == 1 else [f"{name}.{part}" for part in _COMPONENTS[values.shape[1]]]
        for label, column in zip(labels, values.reshape(len(steps), -1).T, strict=True):
            if np.iscomplexobj(column):
                columns |= {f"{label}.amplitude": np.abs(column), f"{label}.phase": np.angle(column, deg=True)}
            else:
                columns[f"probe.{label}" if label == result._step_name else label] = column
    first = steps.astype(int) if result._step_name == "mode" else steps
    return {result._step_name: first, **columns} if columns else {}
