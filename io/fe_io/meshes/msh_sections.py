"""The sections of an MSH file, and the numbers in them, whether stored as text or in binary."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fe_io.meshes.cells import Ints
from fe_io.meshes.source import Source, parse_numbers, whole_numbers

# For each dimension, Gmsh's element types as "type:nodes".
_TYPES = {
    0: ("15:1 "),
    1: ("1:2 8:3 26:4 27:5 28:6 62:7 63:8 64:9 65:10 66:11 "),
    2: (
        "2:3 3:4 9:6 10:9 16:8 20:9 21:10 22:12 23:15 24:15 25:21 36:16 37:25 38:36 39:12 40:16 41:20 42:28 43:36 "
        "44:45 45:55 46:66 47:49 48:64 49:81 50:100 51:121 52:18 53:21 54:24 55:27 56:30 57:24 58:28 59:32 60:36 "
        "61:40 "
    ),
    3: (
        "4:4 5:8 6:6 7:5 11:10 12:27 13:18 14:14 17:20 18:15 19:13 29:20 30:35 31:56 32:22 33:28 71:84 72:120 "
        "73:165 74:220 75:286 79:34 80:40 81:46 82:52 83:58 90:40 91:75 92:64 93:125 94:216 95:343 96:512 97:729 "
        "98:1000 99:32 100:44 101:56 102:68 103:80 104:92 105:104 106:126 107:196 108:288 109:405 110:550 111:24 "
        "112:33 113:42 114:51 115:60 116:69 117:78 118:30 119:55 120:91 121:140 122:204 123:285 124:385 125:21 "
        "126:29 127:37 128:45 129:53 130:61 131:69 137:16 "
    ),
}
_SHAPES = {
    int(kind): (dim, int(nodes)) for dim, text in _TYPES.items() for kind, nodes in re.findall(r"(\d+):(\d+)", text)
}
WHOLE_MESH = "Save the whole mesh in one file: Mesh.PartitionSplitMeshFiles = 0, or no partitions."
_OPENING = re.compile(rb"^[ \t]*\$(\w+)[ \t\r]*(?:\n|\Z)", re.MULTILINE)


def element_shape(kind: int, source: Source) -> tuple[int, int]:
    """The dimension and the number of nodes of a Gmsh element type."""
    if kind not in _SHAPES:
        raise source.damaged(f"$Elements has the unknown element type {kind}")
    return _SHAPES[kind]


def element_shapes(kinds: Ints) -> tuple[Ints, Ints]:
    """As `element_shape`, for many types that are known to be valid."""
    table = np.zeros((2, max(_SHAPES) + 1), dtype=np.int64)
    table[:, list(_SHAPES)] = np.transpose(list(_SHAPES.values()))
    return table[0, kinds], table[1, kinds]


def sections(data: bytes, source: Source) -> Iterator[tuple[str, bytes]]:
    """The name and the content of each section."""
    at = 0
    while opening := _OPENING.search(data, at):
        name = opening[1].decode()
        end = data.find(b"$End" + opening[1], opening.end())
        if end < 0:
            raise source.damaged(f"${name} has no $End{name}")
        yield name, data[opening.end() : end]
        at = end + 4


@dataclass(frozen=True)
class Layout:
    """How a file stores its numbers. `order` is a `struct` byte order, and `size` the `struct` code of a size_t."""

    version: float
    binary: bool
    order: str = "<"
    size: str = "Q"


class Numbers:
    """Reads the numbers of one section in turn. Their kinds are "i" (int), "s" (size_t) and "d" (double)."""

    def __init__(self, name: str, body: bytes, layout: Layout, source: Source, *, whole: bool = False) -> None:
        self.name, self.source, self.layout = name, source, layout
        self.body, self.at = body, 0
        self.values: NDArray[Any] = np.empty(0)
        if not layout.binary:
            values = parse_numbers(body, np.int64 if whole else np.float64)
            if values is None:
                raise source.damaged(f"${name} holds {_first_word(body, whole)}")
            self.values = values

    def ints(self, kinds: str) -> list[int]:
        """A few integers, one for each letter."""
        if self.layout.binary:
            code = self.layout.order + kinds.replace("s", self.layout.size)
            return list(struct.unpack_from(code, self.body, self._advance(struct.calcsize(code))))
        at = self._advance(len(kinds))
        values = self.values[at : self.at].tolist()
        if any(value % 1 for value in values):
            raise self.source.damaged(f"${self.name} has a fraction where a whole number belongs")
        return list(map(int, values))

    def array(self, kind: str, count: int) -> NDArray[Any]:
        """`count` numbers of one kind. Integers from text may still be floats: see `whole`."""
        if self.layout.binary:
            dtype = np.dtype(self.layout.order + kind.replace("s", self.layout.size))
            return np.frombuffer(self.body, dtype, count, self._advance(count * dtype.itemsize))
        at = self._advance(count)
        return self.values[at : self.at]

    def skip(self, kind: str, count: int) -> None:
        self._advance(count * struct.calcsize(kind.replace("s", self.layout.size)) if self.layout.binary else count)

    def tagged_rows(self, count: int, width: int) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """`count` rows of an int and `width` doubles."""
        if self.layout.binary:
            row = np.dtype([("tag", self.layout.order + "i4"), ("values", self.layout.order + "f8", (width,))])
            rows = np.frombuffer(self.body, row, count, self._advance(count * row.itemsize))
            return rows["tag"], rows["values"]
        table = self.array("d", count * (1 + width)).reshape(count, 1 + width)
        return table[:, 0], table[:, 1:]

    def whole(self, parts: list[NDArray[Any]]) -> Ints:
        """The parts end to end, as integers."""
        values = whole_numbers(np.concatenate(parts, axis=None)) if parts else np.empty(0, np.int64)
        if values is None:
            raise self.source.damaged(f"${self.name} has a fraction where a whole number belongs")
        return values

    def finish(self) -> None:
        if self.body[self.at :].strip() if self.layout.binary else self.at < len(self.values):
            raise self.source.damaged(f"${self.name} holds more than its header declares")

    def _advance(self, count: int) -> int:
        at = self.at
        if count < 0 or at + count > len(self.body if self.layout.binary else self.values):
            raise self.source.damaged(f"${self.name} holds less than its header declares")
        self.at += count
        return at


def counted(name: str, body: bytes, source: Source) -> tuple[int, bytes]:
    """The count on the first line of a section, and the rest of it."""
    line, _, rest = body.lstrip().partition(b"\n")
    if not re.fullmatch(rb"\d{1,30}", line.strip()):
        raise source.damaged(f"${name} does not begin with a count")
    return int(line), rest


def _first_word(body: bytes, whole: bool) -> str:
    number = rb"[-+]?\d+" if whole else rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
    word = re.search(rb"(?<!\S)(?!" + number + rb"(?!\S))\S{1,30}", body)
    return f"{word[0].decode('latin-1')!r} where a number belongs" if word else "something that is not a number"
