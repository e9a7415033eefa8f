"""Results as PyVista meshes."""

import numpy as np
import pyvista as pv

from fe_io.series import FORCE_COMPONENTS, Outcome
from fe_io.store.arrays import beside
from fe_viz.steps import choose


def to_pyvista(
    outcome: Outcome,
    step: int | None = None,
    *,
    mode: int | None = None,
    time: float | None = None,
    frequency: float | None = None,
) -> pv.UnstructuredGrid:
    """The undeformed line mesh with the arrays of one step, as its .vtu file has them, but with text as text."""
    geometry = outcome.model if outcome.summary.get("type") == "model" else outcome.series.geometry
    frame = outcome.series.frame(choose(outcome, mode=mode, step=step, time=time, frequency=frequency))
    mesh = pv.UnstructuredGrid({pv.CellType.LINE: geometry.lines}, np.array(geometry.points))
    for data, own, results in (
        (mesh.point_data, geometry.point_data, frame.point_data),
        (mesh.cell_data, geometry.cell_data, frame.cell_data),
    ):
        for name, array in {**results, **beside(own, results)}.items():
            data.set_array(np.array(array), name)
            if name.startswith(("forces_start", "forces_end")) and name in results:
                for k, component in enumerate(FORCE_COMPONENTS):
                    data.VTKObject.GetArray(name).SetComponentName(k, component)
    for name, value in frame.field_data.items():
        mesh.field_data[name] = [value]
    for name in {"displacement", "displacement_real"} & frame.point_data.keys():
        mesh.point_data.active_vectors_name = name
    return mesh
