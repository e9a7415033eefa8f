"""Small tools beside the analyses: frequency response functions, and the spectrum of a record."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fe_plugin.case.boundary import file_errors
from fe_plugin.core.arrays import DOFS, Floats, Numbers
from fe_plugin.core.errors import InputError
from fe_plugin.core.history import Points
from fe_plugin.core.loads import Load, SupportMotion
from fe_plugin.core.spectra import spectrum_of_load
from fe_plugin.functions import harmonic, require_model
from fe_plugin.model import Model

_KINDS = ("receptance", "mobility", "accelerance")
_NAME = "frequency response"


class FrequencyResponse(NamedTuple):
    frequency_hz: Floats
    values: Numbers


class ResponseSpectrum(NamedTuple):
    """The peak relative displacement of each oscillator, and ω and ω² times that."""

    period: Floats
    displacement: Floats
    velocity: Floats
    acceleration: Floats


def frequency_response(
    model: Model,
    *,
    force: tuple[Any, str],
    response: tuple[Any, str],
    frequencies: ArrayLike | Mapping[str, Any],
    kind: Literal["receptance", "mobility", "accelerance"] = "receptance",
    relative_to: Any = None,
    modes: int | None = None,
    damping: Mapping[str, Any] | None = None,
) -> FrequencyResponse:
    """The complex displacement, velocity or acceleration at one DOF, per unit force or moment at another.

    `force` and `response` are each a selector of one node and a DOF name, such as ("tip", "uz"). `relative_to` is
    another node whose motion is subtracted. The other arguments are those of `harmonic`.
    """
    if kind not in _KINDS:
        raise InputError(f"kind is {kind!r}. Use one of {', '.join(_KINDS)}.")
    (loaded, push), (watched, read) = _place(model, force, "force"), _place(model, response, "response")
    unit = np.eye(3)[push % 3].tolist()
    load: dict[str, Any] = {"force" if push < 3 else "moment": unit}
    probed = model.loads(_NAME, on=loaded, **load).probes(
        _NAME, on=watched, quantity="displacement" if read < 3 else "rotation", relative_to=relative_to
    )
    result = harmonic(probed, frequencies=frequencies, loads=_NAME, modes=modes, damping=damping, frames=1)
    rate = 2j * np.pi * result.frequency_hz
    return FrequencyResponse(result.frequency_hz, result.probes[_NAME][:, read % 3] * rate ** _KINDS.index(kind))


def _place(model: Model, given: tuple[Any, str], key: str) -> tuple[Any, int]:
    if not (isinstance(given, tuple | list) and len(given) == 2 and str(given[1]).lower() in DOFS):
        raise InputError(f'{key} must be a selector and one of {", ".join(DOFS)}, such as ("tip", "uz").')
    count = len(require_model(model)._built.nodes(given[0], key))
    if count != 1:
        raise InputError(f"{key} selects {count} nodes. Select one, such as {{'at': [x, y, z]}}.")
    return given[0], DOFS.index(given[1].lower())


def response_spectrum(
    record: ArrayLike | str | os.PathLike[str],
    periods: ArrayLike,
    *,
    damping: float = 0.05,
    dt: float | None = None,
    column: int | str | None = None,
    scale: float | None = None,
) -> ResponseSpectrum:
    """The spectrum of a ground acceleration: a record file, or values that are `dt` apart."""
    times, values = _record(record, dt, column, scale)
    period = np.atleast_1d(_numbers(periods, "periods"))
    if period.ndim != 1 or not len(period) or (period < 0).any():
        raise InputError("`periods` must be a list of one or more periods, each 0 or more.")
    if _numbers(damping, "damping").ndim or not 0 <= damping < 1:
        raise InputError(f"`damping` is {damping!r}. Give one ratio, at least 0 and below 1, such as 0.05.")
    if scale is not None and _numbers(scale, "scale").ndim:
        raise InputError(f"`scale` is {scale!r}. Give one number.")
    ground = SupportMotion(np.zeros(1, np.intp), np.eye(6)[:1], "acceleration", relative=True)
    curve = spectrum_of_load(
        "record", Load(ground, Points(times=times, values=values)), 1.0 if scale is None else scale
    )
    with np.errstate(divide="ignore"):
        acceleration = curve(1 / period, np.full(len(period), damping))
    return ResponseSpectrum(period, *(acceleration * (period / (2 * np.pi)) ** power for power in (2, 1, 0)))


def _numbers(given: Any, key: str) -> Floats:
    values = np.zeros(0, str)
    with suppress(ValueError):
        values = np.asarray(given)
    if values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        raise InputError(f"`{key}` must hold finite numbers only.")
    return values.astype(float)


def _record(record: Any, dt: float | None, column: int | str | None, scale: float | None) -> tuple[Floats, Floats]:
    if isinstance(record, str | os.PathLike):
        from fe_io.records import read_record

        with file_errors():
            found = read_record(Path(record), dt=dt, column=column)
        if found.in_g and scale is None:
            raise InputError(f"{record} is in g. Give `scale`, such as 9.81 for metres and seconds.")
        return found.times, found.values
    values = _numbers(record, "record")
    if column is not None or dt is None or not _numbers(dt, "dt") > 0 or values.ndim != 1 or len(values) < 2:
        raise InputError("A record in memory is two or more finite values, with a `dt` above 0 and no `column`.")
    return np.arange(len(values), dtype=float) * dt, values
