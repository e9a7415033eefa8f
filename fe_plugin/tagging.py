"""Writing members, supports, masses and groups into a mesh, so that it carries its own data."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fe_io.mesh import Group, TaggedMesh
from fe_io.series import SECTION_SHAPES
from fe_plugin.case import shapes, tables
from fe_plugin.case.picking import Picked, Picker, Wanted
from fe_plugin.case.properties import DEFAULT_NU
from fe_plugin.case.selectors import parse_selector
from fe_plugin.case.validation import plain, validate
from fe_plugin.core.arrays import Flags
from fe_plugin.core.errors import InputError, counted

_BENDING = ("Iy", "Iz", "J", "Wy", "Wz")
_USE_MODEL = "Use mesh.fe.model(), which takes all that a case file does."


def pick(mesh: TaggedMesh, on: Any, where: str, wanted: Wanted, cells: int) -> Picked:
    """`on` is a selector, or a boolean array over the points, or over the `cells` that the lines came from."""
    if not (isinstance(on, np.ndarray) and on.dtype == bool):
        return Picker(mesh).pick(parse_selector(on, f"{where}.on"), f"{where}.on", wanted)
    count, item = (len(mesh.points), "point") if wanted == "nodes" else (cells, "cell")
    if on.shape != (count,):
        raise InputError(f"{where}.on: a mask needs one value for each {item}: {count:,}, not the shape {on.shape}.")
    mask = np.asarray(on if wanted == "nodes" else on[mesh.source_cell])
    if not mask.any():
        raise InputError(f"{where}.on: the mask selects nothing.")
    return Picked(mask, mask, mask)


def with_group(mesh: TaggedMesh, name: str, dim: int, chosen: Flags) -> TaggedMesh:
    if not isinstance(name, str) or not name.strip() or name == "all":
        raise InputError(f'A group\'s name is a text other than "all", not {name!r}.')
    if any(group.name == name and group.dim == dim for group in mesh.groups):
        raise InputError(f'The mesh already has a group "{name}". Choose another name.')
    return replace(mesh, groups=(*mesh.groups, Group(dim, None, name, np.flatnonzero(chosen))))


def with_members(mesh: TaggedMesh, lines: Flags, keys: Mapping[str, Any]) -> TaggedMesh:
    entry = validate(tables.Member, {"on": "all", **keys}, "with_members")
    if entry.type not in (None, "beam", "truss"):
        raise InputError(f'with_members.type: arrays can say "beam" or "truss", not "{entry.type}". {_USE_MODEL}')
    for key in entry.given("section", "material", "z_axis", "added_mass"):
        given = plain(getattr(entry, key))
        parts = given.values() if isinstance(given, dict) and key in ("section", "material") else ()
        named = isinstance(given, str) or (isinstance(given, dict) and "array" in given)
        if named or any(isinstance(part, dict) for part in parts):
            raise InputError(f"with_members.{key}: give numbers, not the name of a table or an array. {_USE_MODEL}")
    arrays = dict(mesh.cell_data)
    if "I" in arrays:
        both = arrays.pop("I")
        arrays = {"Iy": both, "Iz": both, **arrays}
    values: dict[str, Any] = {key: getattr(entry, key) for key in entry.given("z_axis", "added_mass")}
    if isinstance(entry.material, tables.MaterialTable):
        values |= _material(entry.material, arrays, len(lines))
    if isinstance(entry.section, tables.SectionTable):
        values |= _section(entry.section)
    if entry.type == "truss":
        values |= dict.fromkeys(_BENDING, 0.0)
    for name, value in values.items():
        if name in arrays or np.any(value) or name in ("density", "nu"):
            arrays[name] = _column(arrays, name, len(lines), np.shape(value), DEFAULT_NU * (name == "nu"))
            arrays[name][lines] = value
    if entry.type == "beam" and not _column(arrays, "Iy", len(lines))[lines].all():
        raise InputError("with_members.section: a beam needs Iy, Iz and J. Give them, or a `shape`.")
    return replace(mesh, cell_data=arrays)


def _material(table: Any, arrays: dict[str, Any], count: int) -> dict[str, Any]:
    """The solver prefers G to nu, so the first G gives the other lines in `arrays` theirs too."""
    values = {"E": table.E, "density": table.density, "loss_factor": table.loss_factor or 0.0}
    nu = DEFAULT_NU if table.nu is None else table.nu
    if table.G is None and "G" not in arrays:
        return {**values, "nu": nu}
    if "G" not in arrays:
        arrays["G"] = _column(arrays, "E", count) / (2 * (1 + _column(arrays, "nu", count, (), DEFAULT_NU)))
    arrays.pop("nu", None)
    return {**values, "G": table.G or table.E / (2 * (1 + nu))}


def _section(table: Any) -> dict[str, Any]:
    if table.given("Ay", "Az"):
        raise InputError(f"with_members.section: shear areas are for timoshenko members. {_USE_MODEL}")
    size = {name: getattr(table, name) for name in shapes.DIMENSIONS.get(table.shape or "", ())}
    numbers: dict[str, Any] = dict(shapes.properties(table.shape, size)) if table.shape else {}
    numbers |= dict.fromkeys(("Iy", "Iz"), table.I) if table.I else {}
    values = {name: getattr(table, name) or numbers.get(name, 0.0) for name in ("A", *_BENDING)}
    return values | {"section_shape": SECTION_SHAPES.index(table.shape or "none"), "section_size": shapes.outline(size)}


def with_supports(mesh: TaggedMesh, nodes: Flags, fix: Any) -> TaggedMesh:
    fixed = validate(tables.Support, {"on": "all", "fix": fix}, "with_supports").fixed
    flags = np.zeros((len(nodes), 6), np.uint8)
    if "fix" in mesh.point_data:
        old = np.asarray(mesh.point_data["fix"]).reshape(len(nodes), -1)
        if old.shape[1] not in (1, 3, 6) or not np.isin(old, (0, 1)).all():
            raise InputError("The point array fix must hold 0 or 1, in one, three or six components. Remove it.")
        flags[:, : 3 if old.shape[1] == 3 else 6] = old
    flags[np.flatnonzero(nodes)[:, None], fixed] = 1
    return replace(mesh, point_data={**mesh.point_data, "fix": flags})


def with_masses(mesh: TaggedMesh, picked: Picked, mass: Any) -> TaggedMesh:
    three = np.broadcast_to(np.array(validate(tables.Mass, {"on": "all", "mass": mass}, "with_masses").mass, float), 3)
    if np.ptp(three):
        raise InputError(f"with_masses.mass: give one number, not one for each direction. {_USE_MODEL}")
    nodes, warnings = picked.nodes, mesh.warnings
    if (nodes & ~picked.named).any():
        total = f"each of {nodes.sum():,} nodes gets {three[0]:g}, so {nodes.sum() * three[0]:g} in all"
        warnings += (f"with_masses: {total}, which changes if the mesh is refined. For a line, use `added_mass`.",)
    masses = _column(mesh.point_data, "mass", len(nodes)) + three[0] * nodes
    return replace(mesh, point_data={**mesh.point_data, "mass": masses}, warnings=warnings)


def _column(arrays: Mapping[str, Any], name: str, count: int, row: tuple[int, ...] = (), fill: float = 0.0) -> Any:
    """A copy of an array in double precision, or a new one that holds `fill`."""
    if name not in arrays:
        return np.full((count, *row), fill)
    if arrays[name].dtype.kind not in "biuf" or arrays[name].size != count * np.prod(row, dtype=int):
        each = counted(np.prod(row, dtype=int), "number")
        raise InputError(f"The mesh's array {name} does not hold {each} each. Rename it.")
    return np.array(arrays[name], float).reshape(count, *row)
