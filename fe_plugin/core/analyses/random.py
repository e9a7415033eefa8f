"""The stationary response to loads that one random process scales."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fe_plugin.core.arrays import Floats
from fe_plugin.core.damping import Damping
from fe_plugin.core.equations import apply
from fe_plugin.core.fields import Energy, Magnitudes, at_steps
from fe_plugin.core.frequency_domain import modal_response, resonances, short_of
from fe_plugin.core.loading import Factors, make_loading
from fe_plugin.core.result import Result, Steps, as_probes, probe_values
from fe_plugin.core.superposition import make_basis
from fe_plugin.core.workspace import ModeRequest, Workspace

_POINTS = 7  # Lobatto points in each panel of the frequency axis


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RandomResult(Result):
    """The arrays and `probes` are RMS values, and `strain_energy` is the mean. `psd` has the probes' one-sided spectral
    densities at `frequency_hz`."""

    type: ClassVar[str] = "random"
    _step_name: ClassVar[str] = "frequency_hz"
    _single: ClassVar[bool] = True

    frequency_hz: Floats
    psd: Mapping[str, Floats]
    resonances_hz: Floats
    input_rms: float

    def _summary(self) -> dict[str, Any]:
        return {"resonances_hz": self.resonances_hz, "input_rms": self.input_rms, "rms": self.probes}

    def _table(self) -> tuple[Floats, Any]:
        return self.frequency_hz, self.psd


def random(
    workspace: Workspace, loads: Factors, table: Floats, request: ModeRequest, damping: Damping, prestress: Factors
) -> RandomResult:
    """`table` (n, 2) holds frequencies in Hz and the density of the loads' factor, straight on log-log axes."""
    warnings = list(damping.warnings)
    problem, modes = workspace.modes(request, prestress, warnings)
    damping.require_ratios(request.count, len(modes))
    loading = make_loading(problem.equations, loads)
    basis = make_basis(modes, loading, damping)
    low, high = table[0, 0], table[-1, 0]
    peaks, ratios = resonances(basis, low, high)
    frequencies, weights = _quadrature(table[:, 0], peaks, ratios)
    density = np.exp(np.interp(np.log(frequencies), *np.log(table).T))
    response = modal_response(basis, 2 * np.pi * frequencies)
    # Rows whose squares sum to the variance of any response: far fewer than there are frequencies.
    rows = np.asarray(np.linalg.qr(response * np.sqrt(weights * density)[:, None], mode="r"))
    steps = Steps(np.zeros(1), lambda _, reader: Magnitudes.root_sum_square(basis.read(reader, rows)).values())

    transfer = basis.probe(problem.recovery.probes, response)
    psd = {name: np.abs(values) ** 2 for name, values in at_steps(transfer).items()}
    psd |= {
        name: apply(field.weights, np.abs(field.values) ** 2)
        for name, field in transfer.items()
        if isinstance(field, Energy)
    }
    warnings += [*basis.warnings, *([] if (request.max_frequency or 0) >= high else short_of(basis, high))]
    return RandomResult(
        warnings=(*problem.warnings, *loading.warnings, *warnings),
        probes={name: values[0] for name, values in probe_values(problem.recovery, steps).items()},
        frequency_hz=frequencies,
        psd={name: (values.T * density).T for name, values in as_probes(psd).items()},
        resonances_hz=peaks[(peaks >= low) & (peaks <= high)],
        input_rms=float(np.sqrt(weights @ density)),
        _recovery=problem.recovery,
        _steps=steps,
    )


def _quadrature(knots: Floats, peaks: Floats, ratios: Floats) -> tuple[Floats, Floats]:
    """Frequencies and weights. Panels double in width away from each peak, from half its half-power width."""
    low, high = knots[0], knots[-1]
    offsets = ratios[:, None] * 2.0 ** np.arange(-1, 32)
    near = offsets < 0.2
    around = (peaks[:, None] * (1 + offsets))[near], (peaks[:, None] * (1 - offsets))[near]
    edges = np.concatenate([knots, peaks, *around, np.geomspace(low, high, 2 + int(6 * np.log(high / low)))])
    edges = np.unique(edges[(edges >= low) & (edges <= high)])
    edges = edges[np.diff(edges, prepend=0) > 1e-10 * edges]

    legendre = np.polynomial.Legendre.basis(_POINTS - 1)
    nodes = np.r_[-1, legendre.deriv().roots().real, 1]
    shares = 2 / (_POINTS * (_POINTS - 1) * legendre(nodes) ** 2)
    half = np.diff(edges)[:, None] / 2
    index = (_POINTS - 1) * np.arange(len(half))[:, None] + np.arange(_POINTS)
    frequencies = np.append(edges[:-1, None] + half * (nodes[:-1] + 1), edges[-1])
    return frequencies, np.bincount(index.ravel(), (half * shares).ravel()).astype(float)
