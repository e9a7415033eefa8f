"""Structural dynamics of frames and trusses, for Gmsh, PyVista and ParaView.

The names here are the public interface; everything else in the package is private. Each loads on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fe_plugin._version import __version__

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
    from fe_plugin.core.elements.base import Element
    from fe_plugin.core.errors import InputError, MechanismError, ModelWarning
    from fe_plugin.core.result import Result
    from fe_plugin.files import StoredResult, StoredResults, open_results, read_mesh, write
    from fe_plugin.functions import (
        buckling,
        complex_modal,
        harmonic,
        modal,
        random,
        reduction,
        spectrum,
        static,
        transient,
    )
    from fe_plugin.matrices import System, assemble
    from fe_plugin.model import Material, Model, Section
    from fe_plugin.plots import (
        animate,
        chart,
        chart_spectrum,
        plot,
        plot_diagram,
        plot_model,
        plot_modes,
        report,
        to_pyvista,
    )
    from fe_plugin.responses import frequency_response, response_spectrum
    from fe_plugin.runner import Results, run
    from fe_plugin.studies import sweep

_MODULES = {
    "core.analyses.buckling": "BucklingResult",
    "core.analyses.complex_modal": "ComplexModalResult",
    "core.analyses.harmonic": "HarmonicResult",
    "core.analyses.modal": "ModalResult",
    "core.analyses.random": "RandomResult",
    "core.analyses.reduction": "ReductionResult",
    "core.analyses.spectrum": "SpectrumResult",
    "core.analyses.static": "StaticResult",
    "core.analyses.transient": "TransientResult",
    "core.elements.base": "Element",
    "core.errors": "InputError MechanismError ModelWarning",
    "core.result": "Result",
    "files": "StoredResult StoredResults open_results read_mesh write",
    "functions": "buckling complex_modal harmonic modal random reduction spectrum static transient",
    "matrices": "System assemble",
    "model": "Material Model Section",
    "plots": "animate chart chart_spectrum plot plot_diagram plot_model plot_modes report to_pyvista",
    "responses": "frequency_response response_spectrum",
    "runner": "Results run",
    "studies": "sweep",
}

__all__ = [
    "BucklingResult",
    "ComplexModalResult",
    "Element",
    "HarmonicResult",
    "InputError",
    "Material",
    "MechanismError",
    "ModalResult",
    "Model",
    "ModelWarning",
    "RandomResult",
    "ReductionResult",
    "Result",
    "Results",
    "Section",
    "SpectrumResult",
    "StaticResult",
    "StoredResult",
    "StoredResults",
    "System",
    "TransientResult",
    "__version__",
    "animate",
    "assemble",
    "buckling",
    "chart",
    "chart_spectrum",
    "complex_modal",
    "frequency_response",
    "harmonic",
    "modal",
    "open_results",
    "plot",
    "plot_diagram",
    "plot_model",
    "plot_modes",
    "random",
    "read_mesh",
    "reduction",
    "report",
    "response_spectrum",
    "run",
    "spectrum",
    "static",
    "sweep",
    "to_pyvista",
    "transient",
    "write",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
