"""One function for each analysis. The arguments are the keys of its table in a case file."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

from numpy.typing import ArrayLike

from fe_plugin.case.read import parse_analysis, parse_output
from fe_plugin.core.errors import InputError
from fe_plugin.job import warn
from fe_plugin.model import Model

if TYPE_CHECKING:
    from fe_plugin.core.analyses.buckling import BucklingResult
    from fe_plugin.core.analyses.complex_modal import ComplexModalResult
    from fe_plugin.core.analyses.harmonic import HarmonicResult
    from fe_plugin.core.analyses.modal import ModalResult
    from fe_plugin.core.analyses.random import RandomResult
    from fe_plugin.core.analyses.reduction import ReductionResult
    from fe_plugin.core.analyses.spectrum import SpectrumResult
    from fe_plugin.core.analyses.static import StaticResult
    from fe_plugin.core.analyses.transient import TransientResult

Loads: TypeAlias = str | Sequence[str] | Mapping[str, float]
Table: TypeAlias = Mapping[str, Any]


def require_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"The first argument must be a fe.Model, not {type(model).__name__}. Use fe.Model(mesh).")
    return model


def _solve(kind: str, arguments: dict[str, Any]) -> Any:
    job = require_model(arguments.pop("model"))._job
    keys = {key: value for key, value in arguments.items() if value is not None}
    chosen: dict[str, Any] = {key: keys.pop(key) for key in ("frames", "fields") if key in keys}
    table, output = parse_analysis({"type": kind, **keys}), parse_output(chosen)
    warn(job.warnings, 2)
    result = job.solve(table, kind, output)
    warn(result.warnings, 2)
    return result


def static(model: Model, *, loads: Loads | None = None) -> "StaticResult":
    """Displacements, section forces and reactions. By default all the loads without a history act."""
    return cast("StaticResult", _solve("static", dict(locals())))


def modal(
    model: Model,
    modes: int | None = None,
    *,
    max_frequency: float | None = None,
    accuracy: float | None = None,
    prestress: Loads | None = None,
    animate: int | Sequence[int] | None = None,
) -> "ModalResult":
    """The lowest `modes` (10 by default), or all up to `max_frequency` in Hz."""
    return cast("ModalResult", _solve("modal", dict(locals())))


def transient(
    model: Model,
    *,
    dt: float,
    duration: float,
    loads: Loads | None = None,
    method: Literal["newmark", "generalized_alpha", "central_difference", "modal"] | None = None,
    beta: float | None = None,
    gamma: float | None = None,
    rho_inf: float | None = None,
    modes: int | None = None,
    max_frequency: float | None = None,
    accuracy: float | None = None,
    damping: Table | None = None,
    initial: Table | None = None,
    prestress: Loads | None = None,
    frames: int | None = None,
    fields: Sequence[str] | None = None,
) -> "TransientResult":
    """The response in time. At most `frames` steps (200) are kept whole; `fields` limits the envelope."""
    return cast("TransientResult", _solve("transient", dict(locals())))


def harmonic(
    model: Model,
    *,
    frequencies: ArrayLike | Table,
    loads: Loads | None = None,
    method: Literal["modal", "direct"] | None = None,
    modes: int | None = None,
    max_frequency: float | None = None,
    accuracy: float | None = None,
    damping: Table | None = None,
    prestress: Loads | None = None,
    animate: float | Sequence[float] | None = None,
    frames: int | None = None,
) -> "HarmonicResult":
    """The steady response at `frequencies` in Hz: a list, or {"start", "stop", "points"} plus the resonances."""
    return cast("HarmonicResult", _solve("harmonic", dict(locals())))


def spectrum(
    model: Model,
    *,
    spectrum: Table,
    modes: int | None = None,
    max_frequency: float | None = None,
    accuracy: float | None = None,
    vertical_spectrum: Table | None = None,
    directions: Mapping[str, float] | None = None,
    combine: Literal["cqc", "srss", "abs"] | None = None,
    combine_directions: Literal["srss", "100_30"] | None = None,
    missing_mass: bool | None = None,
    damping: Table | None = None,
    prestress: Loads | None = None,
) -> "SpectrumResult":
    """Peak responses to a response spectrum."""
    return cast("SpectrumResult", _solve("spectrum", dict(locals())))


def random(
    model: Model,
    *,
    psd: ArrayLike,
    loads: Loads | None = None,
    modes: int | None = None,
    max_frequency: float | None = None,
    accuracy: float | None = None,
    damping: Table | None = None,
    prestress: Loads | None = None,
) -> "RandomResult":
    """RMS responses and response spectral densities, for loads scaled by a process with the one-sided `psd`."""
    return cast("RandomResult", _solve("random", dict(locals())))


def buckling(model: Model, *, loads: Loads | None = None, modes: int | None = None) -> "BucklingResult":
    """The lowest factors on the loads (4 by default) at which the structure buckles."""
    return cast("BucklingResult", _solve("buckling", dict(locals())))


def complex_modal(
    model: Model,
    modes: int | None = None,
    *,
    max_frequency: float | None = None,
    accuracy: float | None = None,
    damping: Table | None = None,
) -> "ComplexModalResult":
    """Damped modes, with their damping ratios."""
    return cast("ComplexModalResult", _solve("complex_modal", dict(locals())))


def reduction(
    model: Model, *, keep: Table, method: Literal["guyan", "craig_bampton"] | None = None, modes: int | None = None
) -> "ReductionResult":
    """Reduced matrices and their modes. `keep` is {"on", "dofs"} or {"count"}."""
    return cast("ReductionResult", _solve("reduction", dict(locals())))
