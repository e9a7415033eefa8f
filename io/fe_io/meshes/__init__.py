"""Mesh files and mesh objects as `TaggedMesh`. Each reader, and the library behind it, is imported on first use."""

from pathlib import Path
from typing import TYPE_CHECKING

from fe_io.errors import FileError
from fe_io.mesh import TaggedMesh
from fe_io.meshes.source import MAX_ITEMS, Source
from fe_io.text import require_file

if TYPE_CHECKING:
    import pyvista

__all__ = ["read_mesh", "to_pyvista", "to_tagged"]

_VTK_SUFFIXES = (".vtk", ".vtu", ".vtp", ".pvtu", ".pvtp")


def read_mesh(path: Path, *, max_items: int = MAX_ITEMS) -> TaggedMesh:
    """The lines, nodes, groups and arrays of a mesh file, whose suffix gives its format.

    A file with more than `max_items` nodes or elements is refused. Every failure is a `FileError`.
    """
    source = Source(str(path), require_file(path), max_items)
    if source.size == 0:
        raise source.error("the file is empty. Save the mesh again.")
    try:
        return _read(path, source)
    except MemoryError:
        raise source.error("there is not enough memory to read it. Is the file damaged?") from None
    except OSError as error:
        raise source.error(f"the file cannot be read: {error.strerror or error}.") from None


def _read(path: Path, source: Source) -> TaggedMesh:
    suffix = path.suffix.lower()
    if suffix in (".msh", ".msh2", ".msh22", ".msh4", ".msh41"):
        from fe_io.meshes.msh import read_msh

        return read_msh(path.read_bytes(), source)
    if suffix in _VTK_SUFFIXES:
        from fe_io.meshes.vtk_files import read_vtk

        return read_vtk(path, source)
    if suffix == ".inp":
        from fe_io.meshes.abaqus import read_inp

        return read_inp(path, source)
    if suffix in (".med", ".rmed", ".mmed"):
        from fe_io.meshes.med import read_med

        return read_med(path, source)
    if suffix in (".geo", ".geo_unrolled"):
        from fe_io.meshes.geo import read_geo

        return read_geo(path, source)
    from fe_io.meshes.meshio_meshes import read_other

    return read_other(path, source)


def to_tagged(mesh: object) -> TaggedMesh:
    """A copy of a `meshio.Mesh` or of a PyVista or VTK data set. A `TaggedMesh` is returned as it is."""
    if isinstance(mesh, TaggedMesh):
        return mesh
    bases = {(base.__module__.partition(".")[0], base.__name__) for base in type(mesh).__mro__}
    if ("meshio", "Mesh") in bases:
        from fe_io.meshes.meshio_meshes import from_meshio

        return from_meshio(mesh, Source("the mesh"))
    if ("vtkmodules", "vtkDataObject") in bases:
        from fe_io.meshes.vtk_data import from_vtk

        return from_vtk(mesh, Source("the mesh"))
    raise FileError(f"A {type(mesh).__name__} is not a mesh. Give a path, a meshio.Mesh or a PyVista mesh.")


def to_pyvista(mesh: TaggedMesh) -> "pyvista.UnstructuredGrid":
    """The lines with their arrays, and a 0/1 array for each group. `to_tagged` gets the groups back."""
    import numpy as np
    import pyvista

    from fe_io.meshes.group_arrays import with_group_arrays

    cells = np.column_stack([np.full(len(mesh.lines), 2), mesh.lines]).ravel()
    types = np.full(len(mesh.lines), pyvista.CellType.LINE, dtype=np.uint8)
    grid = pyvista.UnstructuredGrid(cells, types, mesh.points.copy())
    holders = (grid.point_data, grid.cell_data, grid.field_data)
    for holder, arrays in zip(holders, with_group_arrays(mesh), strict=True):
        for name, values in arrays.items():
            if len(values):
                holder.set_array(values, name, deep_copy=True)
    return grid
