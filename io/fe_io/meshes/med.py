"""MED files, read with h5py because meshio drops the element numbers that give the order of the lines."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from fe_io.errors import FileError
from fe_io.mesh import TaggedMesh
from fe_io.meshes.cells import Cells, Ints, Members, RawMesh, build, by_value, ends_outside, join
from fe_io.meshes.source import Source
from fe_io.text import decode_name

_NODES = {"PO1": 1, "SE2": 2, "SE3": 3, "SE4": 4}
# Deflate, HDF5's compressor, packs at most about this many bytes into one.
_BEST_COMPRESSION = 1100
_NAME_LENGTH = 80


def read_med(path: Path, source: Source) -> TaggedMesh:
    try:
        with h5py.File(path, "r", locking=False) as file:
            raw = _read(file, source)
    except FileError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError, IndexError) as error:
        raise source.damaged(f"it cannot be read as a MED mesh ({error})") from None
    return build(raw, source)


def _read(file: Any, source: Source) -> RawMesh:
    names = list(file["ENS_MAA"])
    if len(names) != 1:
        raise source.error(f"it holds {len(names)} meshes ({', '.join(names)}). Export one mesh to a file of its own.")
    mesh = file["ENS_MAA"][names[0]]
    step = mesh if "NOE" in mesh else mesh[min(mesh)]
    space = int(mesh.attrs.get("ESP", mesh.attrs["DIM"]))
    if int(mesh.attrs.get("REP", 0)) != 0 or not 1 <= space <= 3:
        raise source.error("its coordinates are not Cartesian. Export it with x, y and z.")
    blocks = dict(step["MAI"]) if "MAI" in step else {}
    counts = {kind: _count(kind, block) for kind, block in blocks.items()}
    source.claim(step["NOE/COO"].size // space, "nodes", bytes_each=8 / _BEST_COMPRESSION)
    source.claim(sum(counts.values()), "elements", bytes_each=4 / _BEST_COMPRESSION)

    points = step["NOE/COO"][()].reshape(space, -1).T
    size = join(np.full(count, _NODES.get(kind, 0)) for kind, count in counts.items())
    nodes = join(blocks[kind]["NOD"][()].reshape(_NODES[kind], -1).T - 1 for kind in blocks if kind in _NODES)
    dim = np.select([size == 0, size == 1], [2, 0], 1)
    numbered = all("NUM" in blocks[kind] for kind in blocks if kind.startswith("SE"))
    numbers = join(_column(blocks[kind], "NUM", count) for kind, count in counts.items())
    families = file.get(f"FAS/{names[0]}") or mesh.get("FAS") or {}
    family_of = join(_column(blocks[kind], "FAM", count) for kind, count in counts.items())
    cell_sets = _sets(families.get("ELEME", {}), family_of)
    warnings = ["its fields were left out. Save the mesh as .vtu to use them."] if file.get("CHA") else []
    return RawMesh(
        points,
        ends_outside(Cells(dim, size, nodes), dim == 1),
        [replace(members, number=members.number and abs(members.number)) for members in cell_sets],
        _sets(families.get("NOEUD", {}), _column(step["NOE"], "FAM", len(points))),
        warnings=warnings + _lost_names(cell_sets),
        order=np.argsort(numbers, kind="stable") if numbered else None,
    )


def _lost_names(sets: list[Members]) -> list[str]:
    """Gmsh saves a curve that a named group lists with a minus sign under the group's number, without its name."""
    numbers = {members.number for members in sets if members.number}
    if not any(members.name for members in sets):
        return []
    return [
        f"the curves that Gmsh's group {-number} lists with a minus sign are in group {-number}, but not under its "
        "name. Remove the minus signs, or save the mesh as .msh."
        for number in sorted(numbers)
        if number < 0 and -number not in numbers
    ]


def _count(kind: str, block: Any) -> int:
    if kind in _NODES:
        return int(block["NOD"].size) // _NODES[kind]
    return int(block["FAM"].size if "FAM" in block else block["NOD"].attrs["NBR"])


def _column(group: Any, name: str, count: int) -> Ints:
    if name not in group:
        return np.zeros(count, dtype=np.int64)
    if group[name].size != count:
        raise ValueError(f"{group.name}/{name} does not have {count} entries")
    return join([group[name][()]])


def _sets(families: Any, family_of: Ints) -> list[Members]:
    """Each node or cell is in one family, and a family lists the groups that its members are in."""
    members = dict(by_value(family_of))
    sets = []
    for family in families.values():
        indices = members.get(int(family.attrs["NUM"]))
        if indices is None or "GRO" not in family:
            continue
        text = family["GRO/NOM"][()].tobytes()
        for at in range(0, len(text), _NAME_LENGTH):
            name = decode_name(text[at : at + _NAME_LENGTH].partition(b"\0")[0]).strip()
            # Gmsh names a group that has only a number G_<dimension>D_<number>.
            if unnamed := re.fullmatch(r"G_\dD_(-?\d+)", name):
                sets.append(Members(int(unnamed[1]), None, indices))
            elif name:
                sets.append(Members(None, name, indices))
    return sets
