"""History tables as functions of time."""

from pathlib import Path
from typing import Any

import numpy as np

from fe_plugin.case.boundary import file_errors
from fe_plugin.case.load_tables import HistoryTable
from fe_plugin.core.errors import InputError
from fe_plugin.core.history import History, Points, Ramp, Sine, Step


def make_history(table: HistoryTable, base: Path, where: str, warnings: list[str]) -> History:
    common: dict[str, Any] = {"scale": 1.0 if table.scale is None else table.scale, "delay": table.delay}
    if table.points is not None:
        times, values = np.array(table.points).T.copy()
        return Points(times=times, values=values, **common)
    if table.file is not None:
        from fe_io.records import read_record
        from fe_io.text import resolve_path

        with file_errors(where):
            record = read_record(resolve_path(table.file, base), dt=table.dt, column=table.column)
        if record.in_g and table.scale is None:
            raise InputError(
                f"{where}: {table.file} is in g, so it needs `scale`: the value of g in the model's units, "
                "such as 9.81 (m), 9810 (mm) or 386.1 (in)."
            )
        warnings.extend(record.warnings)
        return Points(times=record.times, values=record.values, **common)
    common["duration"] = table.duration
    if table.shape in ("step", "ramp"):
        return Step(**common) if table.shape == "step" else Ramp(**common)
    frequency = 0.5 / common["duration"] if table.frequency is None else table.frequency
    return Sine(frequency=frequency, frequency_end=table.frequency_end, phase=np.radians(table.phase or 0.0), **common)
