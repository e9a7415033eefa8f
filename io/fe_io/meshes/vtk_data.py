"""VTK and PyVista data sets in memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy

from fe_io.mesh import TaggedMesh
from fe_io.meshes.cells import SKIPPED, Arrays, Cells, Ints, RawMesh, build, ends_outside, join
from fe_io.meshes.group_arrays import INDEX, with_stored_groups
from fe_io.meshes.physical import with_converted_groups
from fe_io.meshes.source import Source
from fe_io.text import decode_name

_EMPTY, _LINE, _POLYLINE, _BEZIER_CURVE = 0, 3, 4, 75
_VERTICES = (1, 2)
# Quadratic, cubic and Lagrange lines list both ends before their inner nodes.
_CURVED = (21, 35, 68)
_GHOSTS = "vtkGhostType"


def from_vtk(data: Any, source: Source) -> TaggedMesh:
    if data.IsA("vtkPolyData"):
        cells = _polydata_cells(data, source)
    elif data.IsA("vtkUnstructuredGrid"):
        cells = _grid_cells(data, source)
    else:
        method = "combine" if data.IsA("vtkCompositeDataSet") else "cast_to_unstructured_grid"
        raise source.error(
            f"a {data.GetClassName()} is not a line mesh. Make it an unstructured grid: in PyVista, with {method}()."
        )
    points = np.empty((0, 3)) if data.GetPoints() is None else _values(data.GetPoints().GetData())
    point_data, cell_data, fields = map(_arrays, (data.GetPointData(), data.GetCellData(), data.GetFieldData()))
    point_data.pop(_GHOSTS, None)
    ghosts = cell_data.pop(_GHOSTS, None)
    if ghosts is not None and ghosts.shape == cells.dim.shape and ghosts.dtype == np.uint8:
        cells.dim[ghosts & 1 == 1] = SKIPPED
    raw = RawMesh(points, cells, point_data=point_data, cell_data=cell_data)
    with_groups = with_stored_groups if INDEX in fields else with_converted_groups
    return build(with_groups(raw, fields, source), source)


def _connectivity(cells: Any, source: Source) -> tuple[Ints, Ints]:
    """The size of each cell, and their nodes end to end."""
    if cells is None or cells.GetNumberOfCells() <= 0:
        return join([]), join([])
    offsets, nodes = (join([_values(array)]) for array in (cells.GetOffsetsArray(), cells.GetConnectivityArray()))
    size = np.diff(offsets)
    if offsets[0] != 0 or offsets[-1] != len(nodes) or (size < 0).any():
        raise source.damaged("its cell offsets do not match its connectivity")
    return size, nodes


def _polydata_cells(data: Any, source: Source) -> Cells:
    sizes, nodes = zip(
        *(
            _connectivity(cells, source)
            for cells in (data.GetVerts(), data.GetLines(), data.GetPolys(), data.GetStrips())
        ),
        strict=True,
    )
    return Cells(np.repeat([0, 1, 2, 2], [len(size) for size in sizes]), join(sizes), join(nodes))


def _grid_cells(data: Any, source: Source) -> Cells:
    size, nodes = _connectivity(data.GetCells(), source)
    types = _cell_types(data) if len(size) else size
    if len(types) != len(size):
        raise source.damaged(f"it has {len(size):,} cells and {len(types):,} cell types")
    if ((types == _BEZIER_CURVE) & (size > 2)).any():
        raise source.error("it has Bézier curves, whose inner nodes are not on the curve. Tessellate them into lines.")
    if ((types == _LINE) & (size > 2)).any():
        raise source.error(
            "a cell of type VTK_LINE has more than two nodes. "
            "Gmsh before 4.14 writes cubic lines like that: save the mesh as .msh."
        )
    if ((types == _LINE) & (size < 2)).any():
        raise source.damaged("a cell of type VTK_LINE does not have two nodes")
    dim = np.full(len(size), 2)
    dim[np.isin(types, (_LINE, _POLYLINE, _BEZIER_CURVE, *_CURVED))] = 1
    dim[np.isin(types, _VERTICES)] = 0
    dim[types == _EMPTY] = SKIPPED
    return ends_outside(Cells(dim, size, nodes), np.isin(types, _CURVED))


def _cell_types(grid: Any) -> NDArray[Any]:
    try:
        types = grid.GetCellTypes()
    except TypeError:
        # The name of this method before VTK 9.6.
        types = grid.GetCellTypesArray()
    return np.empty(0) if types is None else _values(types)


def _values(array: Any) -> NDArray[Any]:
    if array.IsA("vtkDataArray") and not array.IsA("vtkBitArray"):
        values: NDArray[Any] = vtk_to_numpy(array)  # type: ignore[no-untyped-call]
        return np.asarray(values)
    # VTK gives strings and bits only one at a time.
    items = list(map(array.GetValue, range(array.GetNumberOfValues())))
    values = np.array(items, dtype=np.uint8) if array.IsA("vtkBitArray") else np.array(list(map(_text, items)), str)
    width = array.GetNumberOfComponents()
    return values.reshape(-1, width) if width > 1 and len(values) % width == 0 else values


def _text(value: object) -> str:
    return decode_name(value) if isinstance(value, bytes) else str(value)


def _arrays(holder: Any) -> Arrays:
    arrays = map(holder.GetAbstractArray, range(holder.GetNumberOfArrays()))
    return {_text(array.GetName()): _values(array) for array in arrays if array is not None and array.GetName()}
