"""Abaqus and CalculiX input decks: nodes, elements and sets, flat or as instances of parts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fe_io.mesh import TaggedMesh
from fe_io.meshes import abaqus_part as parts
from fe_io.meshes.abaqus_cards import Card, read_cards
from fe_io.meshes.abaqus_part import NamedSet, Part
from fe_io.meshes.cells import Cells, Ints, Labels, Members, RawMesh, build, ends_outside, join
from fe_io.meshes.source import Source

_UNREAD_GEOMETRY = ("NFILL", "NCOPY", "NMAP", "ELCOPY", "IMPORT", "IMPERFECTION")
_UNREAD_MECHANICS = re.compile(
    r"\w+SECTION|MATERIAL|BOUNDARY|[CD]LOAD|MASS|SPRING|DASHPOT|RELEASE|MPC|EQUATION|TIE|\w*COUPLING|RIGIDBODY"
)
_MODEL = ""


@dataclass
class _Deck:
    """`scopes` are the model and its instances, by name in upper case, and `names` their names as written."""

    scopes: dict[str, Part] = field(default_factory=lambda: {_MODEL: Part()})
    names: dict[str, str] = field(default_factory=dict)
    parts: dict[str, Part] = field(default_factory=dict)
    # The sets of the assembly, each as its members in every scope.
    shared: dict[tuple[str, str], dict[str, NamedSet]] = field(default_factory=dict)
    unread: dict[str, None] = field(default_factory=dict)


def read_inp(path: Path, source: Source) -> TaggedMesh:
    deck = _Deck()
    cards = iter(read_cards(path, source))
    for card in cards:
        if card.keyword == "PART":
            part = deck.parts[card.option("NAME").upper()] = Part()
            _read_scope(card, cards, part, deck)
        elif card.keyword == "INSTANCE":
            _read_instance(card, cards, deck)
        elif card.keyword in ("NSET", "ELSET") and deck.names:
            _read_assembly_set(card, deck)
        else:
            _read_card(card, deck.scopes[_MODEL], deck)
    if deck.parts and not deck.names:
        if len(deck.parts) > 1 or deck.scopes[_MODEL].node_count:
            raise source.error("it has parts, but no *INSTANCE places them. Add an assembly, or write a flat deck.")
        deck.scopes = {_MODEL: next(iter(deck.parts.values()))}
    if not any(part.node_count for part in deck.scopes.values()):
        raise source.error("it has no *NODE data. Is it an Abaqus input deck?")
    return build(_with_middles_inside(_assemble(deck, source)), source)


def _read_scope(opening: Card, cards: Iterator[Card], part: Part, deck: _Deck) -> None:
    for card in cards:
        if card.keyword == f"END{opening.keyword}":
            return
        if card.keyword in ("PART", "INSTANCE", "ASSEMBLY"):
            break
        _read_card(card, part, deck)
    raise opening.error(f"it has no *END {opening.keyword}. Is the file cut short?")


def _read_card(card: Card, part: Part, deck: _Deck) -> None:
    if card.keyword == "NODE":
        parts.read_nodes(card, part)
    elif card.keyword == "ELEMENT":
        if parts.read_elements(card, part):
            deck.unread["the beams' orientation nodes"] = None
    elif card.keyword == "NGEN":
        parts.generate_nodes(card, part)
    elif card.keyword == "ELGEN":
        parts.generate_elements(card, part)
    elif card.keyword in ("NSET", "ELSET"):
        _read_set(card, part, part.named(card.keyword, card.option(card.keyword)))
    elif card.keyword in _UNREAD_GEOMETRY or (card.keyword == "SYSTEM" and card.data.strip()):
        raise card.error("this keyword changes the mesh and is not read. List every node and element in global axes.")
    elif _UNREAD_MECHANICS.fullmatch(card.keyword):
        deck.unread[f"*{card.keyword}"] = None


def _read_set(card: Card, part: Part, target: NamedSet) -> None:
    if card.keyword == "NSET" and "ELSET" in card.options:
        target.labels.append(parts.nodes_of(_earlier_set(card, part, "ELSET", card.option("ELSET")), part))
    for name in parts.read_set(card, target):
        target.add(_earlier_set(card, part, card.keyword, name))


def _earlier_set(card: Card, part: Part, kind: str, name: str) -> NamedSet:
    if (kind, name.upper()) not in part.sets:
        raise card.error(f"{name[:60]!r} is neither a number nor an {kind} defined above it.")
    return part.sets[kind, name.upper()]


def _read_instance(card: Card, cards: Iterator[Card], deck: _Deck) -> None:
    name, part_name = card.option("NAME"), card.option("PART")
    if part_name.upper() not in deck.parts or name.upper() in deck.scopes:
        raise card.error(f"the instance {name!r} needs a name of its own, and a part {part_name!r} defined above it.")
    part = deck.scopes[name.upper()] = deck.parts[part_name.upper()].copy()
    deck.names[name.upper()] = name
    _read_scope(card, cards, part, deck)
    card.source.limit(sum(scope.node_count for scope in deck.scopes.values()), "nodes")
    card.source.limit(sum(scope.element_count for scope in deck.scopes.values()), "elements")
    with np.errstate(over="ignore", invalid="ignore"):
        part.points = [_placed(np.concatenate([np.empty((0, 3)), *part.points]), card)]


def _placed(points: NDArray[np.float64], card: Card) -> NDArray[np.float64]:
    """Move by the first data line; then turn about the axis from a to b, by the degrees of the second."""
    for row, count in zip(card.table(1, 7), card.rows()[1], strict=True):
        if count <= 3:
            points = points + row[:3]
            continue
        origin, axis, angle = row[:3], row[3:6] - row[:3], np.radians(row[6])
        if count != 7 or not np.linalg.norm(axis) > 0:
            raise card.error("a rotation needs two different points of its axis, and an angle.")
        axis = axis / np.linalg.norm(axis)
        arm = points - origin
        along = np.outer(arm @ axis, axis)
        points = origin + along + (arm - along) * np.cos(angle) + np.cross(axis, arm) * np.sin(angle)
    return points


def _read_assembly_set(card: Card, deck: _Deck) -> None:
    kind, name = card.keyword, card.option(card.keyword)
    members = deck.shared.setdefault((kind, name.upper()), {})
    name = next((earlier.name for earlier in members.values()), name)
    instance = card.options.get("INSTANCE", _MODEL).upper()
    if instance not in deck.scopes:
        raise card.error(f"there is no instance {card.options['INSTANCE']!r} above it.")
    if kind == "NSET" and "ELSET" in card.options:
        for scope, elements in _look_up(card, deck, "ELSET", card.option("ELSET"), instance):
            members.setdefault(scope, NamedSet(name)).labels.append(parts.nodes_of(elements, deck.scopes[scope]))
    for entry in parts.read_set(card, members.setdefault(instance, NamedSet(name))):
        for scope, found in _look_up(card, deck, kind, entry, instance):
            members.setdefault(scope, NamedSet(name)).add(found)


def _look_up(card: Card, deck: _Deck, kind: str, entry: str, instance: str) -> list[tuple[str, NamedSet]]:
    """What an entry stands for: a set of the assembly or of an instance, or a number written as INSTANCE.NUMBER."""
    key = (kind, entry.upper())
    if key in deck.shared and not (instance and key in deck.scopes[instance].sets):
        return list(deck.shared[key].items())
    prefix, _, rest = entry.upper().replace('"', "").rpartition(".")
    if prefix in deck.names:
        instance, entry = prefix, rest
    if parts.is_label(entry):
        return [(instance, NamedSet(entry, [np.array([int(entry)])]))]
    return [(instance, _earlier_set(card, deck.scopes[instance], kind, entry))]


def _assemble(deck: _Deck, source: Source) -> RawMesh:
    """Join the instances. A part's set spans all its instances, and is also INSTANCE.SET if there are several."""
    blocks = [block for part in deck.scopes.values() for block in part.elements]
    nodes: list[Ints] = []
    sets: dict[str, list[Members]] = {"NSET": [], "ELSET": []}
    offset = {"NSET": 0, "ELSET": 0}
    warnings = []
    for scope, part in deck.scopes.items():
        known = {
            "NSET": Labels(join(part.node_labels)).require_unique("node", source),
            "ELSET": Labels(join(block.labels for block in part.elements)).require_unique("element", source),
        }
        nodes.append(offset["NSET"] + known["NSET"].nodes(join(block.nodes for block in part.elements), source))
        for kind, names, members in _named_sets(deck, scope):
            found, missing = members.find(known[kind])
            sets[kind] += [Members(None, name, offset[kind] + found) for name in names]
            if len(missing):
                what = "node" if kind == "NSET" else "element"
                warnings.append(f"the set {members.name!r} lists {what} {missing[0]}, which the file does not define.")
        offset = {"NSET": offset["NSET"] + part.node_count, "ELSET": offset["ELSET"] + part.element_count}
    if deck.unread:
        warnings.append(f"only the mesh and its sets are read. Give these in the case file: {', '.join(deck.unread)}.")
    dim = join(np.full(len(block.labels), block.dim) for block in blocks)
    size = join(np.full(len(block.labels), block.nodes.shape[1]) for block in blocks)
    points = np.concatenate([points for part in deck.scopes.values() for points in part.points])
    return RawMesh(points, Cells(dim, size, join(nodes)), sets["ELSET"], sets["NSET"], warnings=warnings)


def _named_sets(deck: _Deck, scope: str) -> Iterator[tuple[str, list[str], NamedSet]]:
    """The kind, the group names and the members of each set within one scope."""
    for key, members in deck.scopes[scope].sets.items():
        hidden = scope != _MODEL and (key in deck.shared or key in deck.scopes[_MODEL].sets)
        names = [] if hidden else [members.name]
        if scope != _MODEL and (hidden or len(deck.names) > 1):
            names.append(f"{deck.names[scope]}.{members.name}")
        yield key[0], names, members
    for (kind, _), by_scope in deck.shared.items():
        if scope in by_scope:
            yield kind, [by_scope[scope].name], by_scope[scope]


def _with_middles_inside(raw: RawMesh) -> RawMesh:
    """Mend three-node lines written as end, end, middle, as meshio writes them; Abaqus has end, middle, end."""
    cells = raw.cells
    which = np.flatnonzero((cells.dim == 1) & (cells.size == 3))
    a, b, c = (raw.points[cells.nodes[cells.start[which] + k]] for k in range(3))
    with np.errstate(over="ignore", invalid="ignore"):
        doubles_back = which[np.einsum("ij,ij->i", a - c, b - c) < 0]
    if len(doubles_back) == 0:
        return raw
    chosen = np.zeros(len(cells.dim), dtype=bool)
    chosen[doubles_back] = True
    warning = f"{len(doubles_back):,} three-node lines list their middle node last, and were read that way."
    return replace(raw, cells=ends_outside(cells, chosen), warnings=[*raw.warnings, warning])
