"""`init`: a starter case from a mesh's own groups and arrays."""

import json
import os
import re
from pathlib import Path

import numpy as np

from fe_io.mesh import Group, TaggedMesh
from fe_io.meshes import read_mesh
from fe_io.store.files import make_folder
from fe_plugin.cli.console import remark
from fe_plugin.core.errors import InputError, counted

_SUPPORT_WORDS = re.compile("support|base|fix|clamp|pin|foot|feet|bearing|anchor|abutment|ground|root", re.IGNORECASE)

_PROPERTIES = """
# The numbers below are placeholders in metres, newtons and kilograms. Any consistent units will do.
[materials.steel]
E = 210e9
nu = 0.3
density = 7850

[sections.tube]
shape = "pipe"  # or rectangle, circle, box, i; or numbers: A, Iy, Iz, J
diameter = 0.1
thickness = 0.005

# A later entry overrides an earlier one.
[[members]]
on = "all"
type = "beam"  # or truss, timoshenko, spring, rigid
section = "tube"
material = "steel"
"""

_ANALYSES = """
[analyses.modes]
type = "modal"
modes = 6
accuracy = 1e-3  # beams are refined inside the solver until each frequency is this accurate

# [loads.weight]
# gravity = [0, 0, -9.81]
#
# [analyses.dead]
# type = "static"
# loads = ["weight"]
"""


def write_starter(mesh_path: Path, target: Path) -> Path:
    mesh = read_mesh(mesh_path)
    for message in mesh.warnings:
        remark("warning", message)
    if not len(mesh.lines):
        raise InputError(
            f"There are no lines in {mesh_path}. Put every curve in a Physical Curve, and mesh before saving."
        )
    if target.exists():
        raise InputError(f"{target} exists, and is not overwritten. Name another file with -o.")
    make_folder(target.parent)
    try:
        place = os.path.relpath(mesh_path.resolve(), target.resolve().parent)
    except ValueError:  # on another drive
        place = str(mesh_path.resolve())
    text = f"mesh = {_quoted(Path(place).as_posix())}\n\n{_inventory(mesh)}{_model(mesh)}{_ANALYSES}"
    target.write_text(text, encoding="utf-8", errors="replace")
    return target


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _selector(group: Group) -> str:
    return str(group.number) if group.name is None else _quoted(group.name)


def _inventory(mesh: TaggedMesh) -> str:
    used = mesh.points[mesh.lines.ravel()]
    low, high = (", ".join(f"{x:.6g}" for x in corner) for corner in (used.min(axis=0), used.max(axis=0)))
    rows = [f"The mesh has {len(mesh.lines)} lines, from ({low}) to ({high})."]
    rows += [
        f"  {('point', 'curve')[group.dim]} group {_selector(group)}: "
        f"{counted(len(group.indices), ('node', 'line')[group.dim])}"
        for group in mesh.groups
    ]
    for kind, arrays in ("point", mesh.point_data), ("cell", mesh.cell_data):
        for name, values in arrays.items():
            distinct = np.unique(values).tolist() if values.ndim == 1 else []
            listed = (
                f": {', '.join(_quoted(x) if isinstance(x, str) else f'{x:g}' for x in distinct)}"
                if 0 < len(distinct) <= 8
                else ""
            )
            rows.append(f"  {kind} array {_quoted(name)}{listed}")
    rows.append('Select with a group, "all", { z = 0 }, { at = [x, y, z] } or { array = "NAME", value = 1 }.')
    return "".join(f"# {row}\n" for row in rows)


def _model(mesh: TaggedMesh) -> str:
    if {"E", "A", "density"} <= mesh.cell_data.keys():
        members = "\n# The mesh carries its own material and sections, so there is no [[members]] entry.\n"
        return members if "fix" in mesh.point_data else members + _supports(mesh)
    entries = "".join(
        f'\n[[members]]\non = {_selector(group)}\nsection = "tube"\n' for group in mesh.groups if group.dim == 1
    )
    return _PROPERTIES + entries + _supports(mesh)


def _supports(mesh: TaggedMesh) -> str:
    named = [_selector(group) for group in mesh.groups if group.dim == 0 and _SUPPORT_WORDS.search(group.name or "")]
    used = mesh.points[mesh.lines.ravel()]
    axis = max(k for k in range(3) if k == 0 or np.ptp(used[:, k]) > 1e-6 * np.ptp(used, axis=0).max())
    on = f"[{', '.join(named)}]" if named else f"{{ {'xyz'[axis]} = {float(used[:, axis].min())!r} }}"
    return (
        f'\n# A guess: check where the structure is really held.\n[[supports]]\non = {on}\nfix = "all"  # or '
        '"pinned", or a list such as ["ux", "uz"]\n'
    )
