"""What harmonic and random analyses share: loads as phasors, the modal solution, and where the resonances are."""

import numpy as np

from fe_plugin.core.arrays import Floats, Numbers
from fe_plugin.core.errors import InputError
from fe_plugin.core.loading import Loading
from fe_plugin.core.loads import MovingForce, SupportMotion, Unbalance
from fe_plugin.core.superposition import Basis

_ORDER = {"displacement": 0, "velocity": 1, "acceleration": 2}
_UNDAMPED = 1e-9


def phasors(loading: Loading, omega: Floats) -> Numbers:
    """(frequency, 3, channel): the amplitudes of g, ġ and g̈. At 0 Hz an integral, which has none, is taken as 0."""
    rate = 1j * omega[:, None]
    signals = np.zeros((len(omega), 3, len(loading.channels)), complex)
    for k, channel in enumerate(loading.channels):
        action = channel.load.action
        if isinstance(action, MovingForce):
            raise InputError(f"Load {channel.name!r} moves, so it has no steady state. Use it in a transient analysis.")
        powers = np.arange(3) - (_ORDER[action.quantity] if isinstance(action, SupportMotion) else 0)
        signals[:, :, k] = np.where((rate == 0) & (powers != 0), 0, np.where(rate == 0, 1, rate) ** powers)
        signals[:, :, k] *= np.exp(1j * channel.load.phase)
        if isinstance(action, Unbalance):
            signals[:, :, k] *= omega[:, None] ** 2 * (-1j) ** channel.quarter
    return signals


def modal_response(basis: Basis, omega: Floats) -> Numbers:
    """The coordinates of the steady response, one row a frequency."""
    loading = basis.loading
    signals = phasors(loading, omega)
    flat = signals.reshape(len(omega), -1)
    forces = flat @ basis.drive + 1j * signals[:, 0] @ (loading.hysteretic @ basis.shapes.T)
    w = omega[:, None]
    own = basis.stiffness - w**2 * basis.mass + 1j * (w * basis.viscous.diagonal() + basis.hysteretic.diagonal())
    stuck = np.abs(own) <= 1e-13 * basis.stiffness
    if stuck.any():
        raise unbounded(omega[stuck.any(axis=1)][0])
    if basis.coupled:
        x = np.empty_like(forces)
        for k, rate in enumerate(omega):
            matrix = 1j * (rate * basis.viscous + basis.hysteretic)
            np.fill_diagonal(matrix, own[k])
            x[k] = np.linalg.solve(matrix, forces[k])
    else:
        x = forces / own
    return np.hstack([x, 1j * w * x, -(w**2) * x, flat])


def unbounded(omega: float) -> InputError:
    if not omega:
        return InputError(
            "The model is free to move as a rigid body, so its response at 0 Hz has no bound. Start above 0."
        )
    return InputError(
        f"The resonance at {omega / (2 * np.pi):.6g} Hz has no damping, so its response has no bound. "
        "Add `damping`, such as { loss_factor = 0.02 }, or list frequencies that avoid it."
    )


def resonances(basis: Basis, low: float, high: float) -> tuple[Floats, Floats]:
    """The frequencies in Hz and damping ratios of the peaks near a range. An undamped one in it is an error."""
    if basis.coupled:
        roots, shapes = basis.poles()
        omega, ratio = np.abs(roots), -roots.real / np.abs(roots)
        shapes /= np.sqrt(np.abs(shapes) ** 2 @ basis.mass + np.finfo(float).tiny)[:, None]
    else:
        index = np.flatnonzero(basis.modes.values > 0)
        omega, shapes = basis.modes.omega[index], np.eye(len(basis))[index]
        ratio = (basis.viscous.diagonal()[index] + basis.hysteretic.diagonal()[index] / omega) / (2 * omega)
    hz = omega / (2 * np.pi)
    undamped = np.abs(ratio) < _UNDAMPED
    drive = basis.drive[:, : len(basis.modes)]
    excited = (np.abs(shapes @ basis.drive.T) > 1e-7 * np.abs(drive).max(axis=1, initial=0)).any(axis=1)
    endless = undamped & excited & (hz >= low) & (hz <= high)
    if endless.any():
        raise unbounded(omega[endless][0])
    keep = ~undamped & (np.abs(ratio) < 0.7) & (hz > low / 2) & (hz < 2 * high)
    return hz[keep], np.abs(ratio[keep])


def short_of(basis: Basis, frequency_hz: float) -> list[str]:
    """A warning if the loads reach up to modes that were left out."""
    top = basis.modes.frequency_hz.max(initial=0)
    if basis.modes.all_found or top >= frequency_hz:
        return []
    return [
        f"The modes stop at {top:.4g} Hz, short of the load's {frequency_hz:.4g} Hz. Higher modes respond only "
        "statically here: ask for more `modes`."
    ]
