"""Which [[members]] entry says what about each line of the mesh."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fe_plugin.case.layout import Layout
from fe_plugin.case.picking import Picker
from fe_plugin.case.tables import MEMBER_KEYS, Member
from fe_plugin.case.values import quoted
from fe_plugin.case.wording import counted, entry_key, listed
from fe_plugin.core.arrays import Ints
from fe_plugin.core.errors import InputError
from fe_plugin.core.structure import BEAM, KINDS, TRUSS

NONE = -1


@dataclass(frozen=True, eq=False)
class Assignment:
    """For each line: its `kind`, and for "type" and each of MEMBER_KEYS the entry that gives it, or NONE.

    With `own_data`, the mesh's arrays give whatever no entry does.
    """

    entries: tuple[Member, ...]
    selections: tuple[Ints, ...]  # the lines of each entry
    kind: Ints
    source: dict[str, Ints]
    own_data: bool

    def of_cells(self, layout: Layout) -> "Assignment":
        """The same for the structure's drawn cells, each of which must have a kind."""
        lines = layout.numbering.source_line[: layout.drawn]
        cell_of = np.full(len(self.kind), NONE)
        cell_of[lines] = np.arange(len(lines))
        selections = tuple(cells[cells != NONE] for cells in (cell_of[chosen] for chosen in self.selections))
        if len(left := np.flatnonzero(self.kind[lines] == NONE)):
            groups = layout.groups(left) or "no group"
            raise InputError(
                f"No [[members]] entry with a `type` selects {counted(len(left), 'element')}, in {groups}, such as "
                f'{layout.cell(left[0])}. Add one; a first entry on "all" covers whatever the others leave.'
            )
        source = {key: entries[lines] for key, entries in self.source.items()}
        return Assignment(self.entries, selections, self.kind[lines], source, self.own_data)

    def giving(self, key: str) -> Iterator[tuple[int, Member, Ints]]:
        """Each entry whose `key` holds for some cells, with its index and those cells."""
        for index, (entry, cells) in enumerate(zip(self.entries, self.selections, strict=True)):
            if getattr(entry, key) is not None and len(cells := cells[self.source[key][cells] == index]):
                yield index, entry, cells

    def where(self, index: int | np.intp) -> str:
        return "The mesh's own data" if index == NONE else entry_key("members", int(index), self.entries[index].name)


def assign(entries: tuple[Member, ...], picker: Picker) -> Assignment:
    count = len(picker.mesh.lines)
    own_data = not any(entry.type for entry in entries)
    kind = _own_kinds(picker, entries) if own_data and count else np.full(count, NONE)
    source = {key: np.full(count, NONE, np.intp) for key in ("type", *MEMBER_KEYS)}
    selections = []
    for index, entry in enumerate(entries):
        where = entry_key("members", index, entry.name)
        lines = np.flatnonzero(picker.pick(entry.on, f"{where}.on", "cells").cells)
        selections.append(lines)
        if entry.type is not None:
            kind[lines] = KINDS.index(entry.type)
            inherits = entry.type not in ("spring", "rigid") or bool(entry.given("section", "material"))
            for key in source.keys() - ({"section", "material"} if inherits else set()):
                source[key][lines] = NONE
            source["type"][lines] = index
        elif (kind[lines] == NONE).any():
            raise InputError(
                f"{where}: has no `type`, and no earlier entry gives all its elements one. "
                f"Add `type`: {listed(KINDS[:-1], 'or')}."
            )
        for key in entry.given(*MEMBER_KEYS):
            source[key][lines if entry.type else _users(entry, key, lines, kind, where)] = index
    return Assignment(entries, tuple(selections), kind, source, own_data)


def _users(entry: Member, key: str, lines: Ints, kind: Ints, where: str) -> Ints:
    """Those of an amending entry's lines that can take `key`. A release must suit them all."""
    able = np.isin(kind[lines], [KINDS.index(name) for name in MEMBER_KEYS[key]])
    enough = able.all() if key.startswith("release") else able.any()
    if not enough and getattr(entry, key) not in ((), False):
        found = KINDS[kind[lines[able.argmin()]]]
        raise InputError(
            f"{where}.{key}: the entry selects a {found} member, and this is for {quoted(MEMBER_KEYS[key], 'or')}. "
            "Narrow `on`, or remove the key."
        )
    return lines[able]


def _own_kinds(picker: Picker, entries: tuple[Member, ...]) -> Ints:
    arrays = picker.mesh.cell_data
    if missing := [name for name in ("E", "density", "A") if name not in arrays]:
        start = "No [[members]] entry has a `type`" if entries else "There are no [[members]]"
        raise InputError(
            f"{start}, and the mesh does not carry its own data: it has no cell array {quoted(missing, 'or')}. "
            f"Add members with a `type`, a `section` and a `material`, or add the arrays. {picker.contents()}"
        )
    bends = np.zeros(len(picker.mesh.lines), bool)
    for name in arrays.keys() & {"I", "Iy", "Iz", "J"}:
        bends |= (np.asarray(arrays[name]) != 0).reshape(len(bends), -1).any(axis=1)
    return np.where(bends, BEAM, TRUSS)
