"""Gmsh's MSH files.

They are parsed here, with NumPy, because meshio's reader doubles or loses the elements of overlapping and reversed
groups, fails on Mesh.SaveAll and parametric nodes, accepts truncated files, and reads binary MSH 2.2 row by row.
"""

import codecs
import re
from dataclasses import replace

import numpy as np

from fe_io.mesh import TaggedMesh
from fe_io.meshes import msh2, msh4
from fe_io.meshes.cells import Arrays, Ints, Labels, RawMesh, build
from fe_io.meshes.msh_sections import Layout, Numbers, counted, sections
from fe_io.meshes.physical import Names, require_some_group, with_physical_groups
from fe_io.meshes.source import Source
from fe_io.text import decode_name, decode_text, wide_encoding

_SAVE_AS = "Open it in Gmsh and save it with Mesh.MshFileVersion = 4.1."
_SINGLE = ("MeshFormat", "Nodes", "Elements", "Entities", "PartitionedEntities", "PhysicalNames")
_MOST_COMPONENTS = 1000


def read_msh(data: bytes, source: Source) -> TaggedMesh:
    bodies, views = _split(data, source)
    layout = _layout(bodies["MeshFormat"], source)
    if "ParametricNodes" in bodies:
        raise source.error(f"MSH 2.2 with parametric nodes is not read. Set Mesh.SaveParametric = 0. Or: {_SAVE_AS}")
    for name in ("Nodes", "Elements"):
        if name not in bodies:
            raise source.error(f"it has no ${name}. Mesh the curves in Gmsh (gmsh -1), and save the file again.")
    names = _physical_names(bodies.get("PhysicalNames", b"0"), source)
    tags, points = (msh2 if layout.version < 3 else msh4).read_nodes(bodies, layout, source)
    nodes = Labels(tags).require_unique("node", source)
    if layout.version < 3:
        cells, elements, physical, entity = msh2.read_elements(bodies["Elements"], nodes, layout, source)
        require_some_group(physical, names, source)
        raw = _with_views(RawMesh(points, cells), views, nodes, elements, layout, source)
        return build(with_physical_groups(raw, physical, entity, names), source)
    raw, elements = msh4.read_mesh(bodies, points, nodes, names, layout, source)
    return build(_with_views(raw, views, nodes, elements, layout, source), source)


def _split(data: bytes, source: Source) -> tuple[dict[str, bytes], list[tuple[str, bytes]]]:
    """The sections by name, and the data sections in order."""
    data = data.removeprefix(codecs.BOM_UTF8)
    if not data.startswith(b"$MeshFormat\n") and (wide_encoding(data[:32]) or b"\n" not in data):
        data = decode_text(data, source.name).encode()
    if b"$MeshFormat" not in data:
        if data.lstrip().startswith(b"$NOD"):
            raise source.error(f"MSH version 1 is not read. {_SAVE_AS}")
        raise source.error("this is not a Gmsh mesh: it has no $MeshFormat. Save the mesh from Gmsh as MSH 4.1.")
    bodies: dict[str, bytes] = {}
    views = []
    for name, body in sections(data, source):
        if name in ("NodeData", "ElementData", "ElementNodeData"):
            views.append((name, body))
        elif bodies.setdefault(name, body) != body and name in _SINGLE:
            raise source.error(f"it has more than one ${name} section. {_SAVE_AS}")
    if "MeshFormat" not in bodies:
        raise source.damaged("$MeshFormat is not on a line of its own")
    return bodies, views


def _layout(body: bytes, source: Source) -> Layout:
    header = re.match(rb"\s*(\d(?:\.\d+)?)[ \t]+([01])[ \t]+([48])[ \t\r]*\n", body)
    if header is None:
        raise source.damaged("$MeshFormat does not give a version, a file type and a data size")
    version, binary = float(header[1]), header[2] == b"1"
    if not (2 <= version < 3 or version == 4.1 or (version == 4 and not binary)):
        raise source.error(f"{'binary ' if binary else ''}MSH version {version} is not read. {_SAVE_AS}")
    if not binary:
        return Layout(version, binary)
    order = {b"\1\0\0\0": "<", b"\0\0\0\1": ">"}.get(body[header.end() : header.end() + 4])
    if order is None:
        raise source.damaged("$MeshFormat has no byte-order mark")
    return Layout(version, binary, order, "Q" if header[3] == b"8" else "I")


def _physical_names(body: bytes, source: Source) -> Names:
    count, rest = counted("PhysicalNames", body, source)
    lines = [line.strip() for line in rest.split(b"\n") if line.strip()]
    rows = [re.fullmatch(rb'([0-3])\s+-?(\d{1,18})\s+(?:"(.*)"|([^"]+))', line) for line in lines]
    if len(rows) != count or not all(rows):
        raise source.damaged(f'$PhysicalNames does not hold {count} lines of the form: dimension number "name"')
    return {(int(row[1]), int(row[2])): decode_name(row[3] or row[4]) for row in rows if row and (row[3] or row[4])}


def _with_views(
    raw: RawMesh, views: list[tuple[str, bytes]], nodes: Labels, elements: Ints, layout: Layout, source: Source
) -> RawMesh:
    """Add the first step of each $NodeData and $ElementData as an array, with NaN where it gives no value."""
    if not views:
        return raw
    labels = {"NodeData": nodes, "ElementData": Labels(elements)}
    arrays: dict[str, Arrays] = {"NodeData": {}, "ElementData": {}}
    steps: dict[tuple[str, str], int] = {}
    warnings = {}
    for kind, body in views:
        name, step, width, count, rest = _view_header(kind, body, source)
        if kind == "ElementNodeData":
            warnings[kind, name] = f"the $ElementNodeData {name!r} was left out. Save it as $ElementData to use it."
            continue
        if steps.setdefault((kind, name), step) != step:
            warnings[kind, name] = f"the ${kind} {name!r} has several steps. Only the first is used."
            continue
        if not layout.binary:
            # meshio under NumPy 2 writes each value as np.float64(...).
            rest = re.sub(rb"np\.\w+\(([^()\s]*)\)", rb"\1", rest)
        numbers = Numbers(kind, rest, layout, source)
        tags, values = numbers.tagged_rows(count, width)
        numbers.finish()
        places = labels[kind].find(numbers.whole([tags]))
        if name not in arrays[kind]:
            arrays[kind][name] = np.full((len(labels[kind].order), width), np.nan)
        if arrays[kind][name].shape[1] != width:
            raise source.error(f"two ${kind} sections are named {name!r}. Give each its own name.")
        arrays[kind][name][places[places >= 0]] = values[places >= 0]
        if (places < 0).any():
            warnings[kind, name] = (
                f"the ${kind} {name!r} has {(places < 0).sum():,} values for numbers not in the mesh."
            )
    return replace(raw, point_data=arrays["NodeData"], cell_data=arrays["ElementData"], warnings=[*warnings.values()])


def _view_header(kind: str, body: bytes, source: Source) -> tuple[str, int, int, int, bytes]:
    """A data section's name, step, components, number of rows, and the rows."""
    tags = []
    for _ in ("strings", "reals", "integers"):
        count, body = counted(kind, body, source)
        *lines, body = body.split(b"\n", min(count, len(body)))
        tags.append([line.strip() for line in lines])
    strings, _, integers = tags
    if len(integers) < 3 or not all(re.fullmatch(rb"\d{1,18}", value) for value in integers[:3]):
        raise source.damaged(f"${kind} does not give its step, components and count")
    step, width, count = map(int, integers[:3])
    if not 0 < width <= _MOST_COMPONENTS:
        raise source.damaged(f"${kind} declares {width} components")
    source.claim(count, "values")
    name = decode_name(strings[0]).strip('"') if strings else ""
    return name or kind, step, width, count, body
