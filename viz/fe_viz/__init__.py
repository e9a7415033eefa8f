"""Pictures, charts and the report of results. Internal to fe-plugin: use the names in `fe_plugin`.

PyVista and matplotlib load when one of these names is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fe_viz.charts import chart as chart
    from fe_viz.charts import chart_spectrum as chart_spectrum
    from fe_viz.meshes import to_pyvista as to_pyvista
    from fe_viz.scenes.animation import animate as animate
    from fe_viz.scenes.diagram import plot_diagram as plot_diagram
    from fe_viz.scenes.model import plot_model as plot_model
    from fe_viz.scenes.results import plot as plot
    from fe_viz.scenes.results import plot_modes as plot_modes
    from fe_viz.scenes.viewer import view as view

_HOMES = {
    "animate": "scenes.animation",
    "chart": "charts",
    "chart_spectrum": "charts",
    "plot": "scenes.results",
    "plot_diagram": "scenes.diagram",
    "plot_model": "scenes.model",
    "plot_modes": "scenes.results",
    "to_pyvista": "meshes",
    "view": "scenes.viewer",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'fe_viz' has no attribute {name!r}")
        return getattr(import_module(f"fe_viz.{_HOMES[name]}"), name)
