"""From an analysis's table to the call of the solver. Each analysis is imported when it is first used."""

from dataclasses import dataclass
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import numpy as np

from fe_plugin.case import analyses as tables
from fe_plugin.case.build import Built
from fe_plugin.case.schema import Output
from fe_plugin.core.arrays import DOFS
from fe_plugin.core.damping import Damping, fit_rayleigh
from fe_plugin.core.dofs import Dofs
from fe_plugin.core.errors import InputError
from fe_plugin.core.loading import Factors
from fe_plugin.core.loads import SupportMotion
from fe_plugin.core.result import Progress, Result
from fe_plugin.core.workspace import ModeRequest, Workspace

if TYPE_CHECKING:
    from fe_plugin.core.analyses.transient import Initial
    from fe_plugin.core.spectra import Spectrum

_JUMP = 1e-9  # the relative width of a jump in a PSD


@dataclass(frozen=True, eq=False)
class Call:
    built: Built
    workspace: Workspace
    loads: Factors
    output: Output
    progress: Progress | None


@singledispatch
def solve(table: Any, call: Call) -> Result:
    raise TypeError(f"no solver for {type(table).__name__}")


@solve.register
def _static(table: tables.Static, call: Call) -> Result:
    from fe_plugin.core.analyses.static import static

    return static(call.workspace, call.loads)


@solve.register
def _modal(table: tables.Modal, call: Call) -> Result:
    from fe_plugin.core.analyses.modal import modal

    return modal(call.workspace, _request(table), table.prestress or {}, table.animate)


@solve.register
def _buckling(table: tables.Buckling, call: Call) -> Result:
    from fe_plugin.core.analyses.buckling import buckling

    return buckling(call.workspace, call.loads, table.modes or table.default_modes)


@solve.register
def _complex_modal(table: tables.ComplexModal, call: Call) -> Result:
    from fe_plugin.core.analyses.complex_modal import complex_modal

    return complex_modal(call.workspace, _request(table), _damping(table.damping))


@solve.register
def _reduction(table: tables.Reduction, call: Call) -> Result:
    from fe_plugin.core.analyses.reduction import reduction

    keep = table.keep
    if keep.on is None:
        return reduction(call.workspace, keep.count or 0, table.method == "craig_bampton", table.modes)
    names = [k for k, name in enumerate(DOFS) if keep.dofs is None or name in keep.dofs]
    dofs = Dofs.of(call.built.nodes(keep.on, "keep.on"))[:, names].ravel()
    return reduction(call.workspace, dofs, table.method == "craig_bampton", table.modes)


@solve.register
def _transient(table: tables.Transient, call: Call) -> Result:
    from fe_plugin.core.analyses.transient import transient
    from fe_plugin.core.stepping.direct import Scheme

    methods: dict[str, Scheme | ModeRequest] = {
        "newmark": Scheme("newmark", table.beta, table.gamma),
        "generalized_alpha": Scheme.generalized_alpha(table.rho_inf),
        "central_difference": Scheme("central_difference", beta=0.0),
        "modal": _request(table),
    }
    return transient(
        call.workspace,
        call.loads,
        dt=table.dt,
        duration=table.duration,
        method=methods[table.method],
        damping=_damping(table.damping),
        initial=_initial(table.initial, call.built),
        prestress=table.prestress or {},
        frames=call.output.frames,
        fields=call.output.fields,
        progress=call.progress,
    )


@solve.register
def _harmonic(table: tables.Harmonic, call: Call) -> Result:
    from fe_plugin.core.analyses.harmonic import harmonic

    given = table.frequencies
    if isinstance(given, tables.FrequencyRange):
        call.built.structure.limits.require("steps", given.points, "The sweep")
        frequencies = (np.geomspace if given.spacing == "log" else np.linspace)(given.start, given.stop, given.points)
    else:
        frequencies = np.array(given, float)
    return harmonic(
        call.workspace,
        call.loads,
        frequencies,
        sweep=isinstance(given, tables.FrequencyRange),
        request=_request(table) if table.method == "modal" else None,
        damping=_damping(table.damping),
        prestress=table.prestress or {},
        animate=table.animate,
        frames=call.output.frames,
        progress=call.progress,
    )


@solve.register
def _random(table: tables.Random, call: Call) -> Result:
    from fe_plugin.core.analyses.random import random

    psd = np.array(table.psd, float)
    psd[1:, 0] *= 1 + _JUMP * (np.diff(psd[:, 0]) == 0)
    return random(call.workspace, call.loads, psd, _request(table), _damping(table.damping), table.prestress or {})


@solve.register
def _spectrum(table: tables.Spectrum, call: Call) -> Result:
    from fe_plugin.core.analyses.spectrum import Excitation, spectrum

    structure, level = call.built.structure, _curve(table.spectrum, call.built)
    if table.directions is None:
        action = structure.loads[table.spectrum.load or ""].action
        assert isinstance(action, SupportMotion)
        direction = action.values[0, :3] / np.linalg.norm(action.values[0, :3])
        excitations = {"".join("xyz"[k] for k in np.flatnonzero(direction)): Excitation(direction, level)}
    else:
        factors = np.array([table.directions.x, table.directions.y, table.directions.z])
        upright = level if table.vertical_spectrum is None else _curve(table.vertical_spectrum, call.built)
        excitations = {
            "xyz"[k]: Excitation(factors * np.eye(3)[k], upright if k == structure.up else level)
            for k in np.flatnonzero(factors)
        }
    if table.vertical_spectrum is not None and all(item.spectrum is level for item in excitations.values()):
        raise InputError(f"`vertical_spectrum` would not be used. Add {'xyz'[structure.up]} = 1 to `directions`.")
    return spectrum(
        call.workspace,
        excitations,
        _request(table),
        combine=table.combine,
        combine_directions=table.combine_directions,
        missing_mass=table.missing_mass,
        damping=_damping(table.damping),
        prestress=table.prestress or {},
        needs_damping=table.spectrum.load is not None,
    )


def _curve(table: tables.SpectrumTable, built: Built) -> "Spectrum":
    from fe_plugin.core.spectra import TableSpectrum, spectrum_of_load

    if table.load is not None:
        return spectrum_of_load(table.load, built.structure.loads[table.load], table.scale)
    places = np.array(table.frequency or table.period, float)
    values = table.scale * np.array(table.acceleration or table.displacement, float)
    order = slice(None, None, 1 if places[0] <= places[-1] else -1)
    return TableSpectrum(
        places[order],
        values[order],
        table.period is not None,
        table.displacement is not None,
        table.interpolation == "log",
    )


def _request(table: Any) -> ModeRequest:
    count = table.modes or (None if table.max_frequency else getattr(table, "default_modes", None))
    return ModeRequest(count, table.max_frequency, table.accuracy)


def _damping(table: tables.Damping | None) -> Damping:
    if table is None:
        return Damping()
    alpha = beta = 0.0
    if (rayleigh := table.rayleigh) is not None:
        alpha, beta = rayleigh.alpha, rayleigh.beta
        if rayleigh.frequencies is not None:
            first, second = np.broadcast_to(np.array(rayleigh.ratio, float), 2)
            alpha, beta = fit_rayleigh((rayleigh.frequencies[0], rayleigh.frequencies[1]), (first, second))
    return Damping(alpha, beta, table.ratio or 0.0, table.loss_factor or 0.0)


def _initial(table: tables.Initial | None, built: Built) -> "Initial":
    from fe_plugin.core.analyses.transient import Initial

    if table is None:
        return Initial()
    if table.nodes is None:
        return Initial(table.mode, table.amplitude or 0.0, table.loads)
    values = np.full((2, len(built.structure.points), 6), np.nan)
    for k, entry in enumerate(table.nodes):
        nodes = built.nodes(entry.on, f"initial.nodes[#{k + 1}].on")
        for row, given in zip(values, (entry.displacement, entry.velocity), strict=True):
            if given is not None:
                row[nodes, : len(given)] = given
    return Initial(values=values)
