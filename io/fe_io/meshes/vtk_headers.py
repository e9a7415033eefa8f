"""Checks a VTK XML file's counts against the arrays written inside it.

Where a count is too small, VTK drops the remaining cells without a word, or crashes.
"""

import base64
import binascii
import re

import numpy as np

from fe_io.meshes.source import Source

_TAG = re.compile(rb"<(VTKFile|Piece|Points|Cells|Lines|Verts|Polys|Strips|PointData|CellData|DataArray)\b([^<>]*)>")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
Attributes = dict[bytes, bytes]


def check_counts(markup: bytes, source: Source) -> None:
    file: Attributes = {}
    piece: Attributes = {}
    section = b""
    for tag in _TAG.finditer(markup):
        attributes = {key: (a or b).strip() for key, a, b in _ATTRIBUTE.findall(tag[2])}
        for key, value in attributes.items():
            if key.startswith(b"NumberOf") and not re.fullmatch(rb"\d{1,18}", value):
                raise source.damaged(f"{key.decode()} is not a count")
        if tag[1] == b"VTKFile":
            file = attributes
        elif tag[1] == b"Piece":
            piece = attributes
        elif tag[1] != b"DataArray":
            section = tag[1]
        elif section == b"Points" or (section in (b"Cells", b"Lines") and attributes.get(b"Name") == b"offsets"):
            held = _length(markup[tag.end() : markup.find(b"<", tag.end())], attributes, file)
            declared = int(piece.get(b"NumberOf" + section, 0))
            if held is not None and held != declared * (3 if section == b"Points" else 1):
                raise source.damaged(f"NumberOf{section.decode()} is {declared:,}, which does not match the data")


def _length(content: bytes, array: Attributes, file: Attributes) -> int | None:
    """How many values an array holds, or None if they are stored elsewhere or the count cannot be told."""
    if array.get(b"format") == b"ascii":
        return len(content.split())
    bits = re.fullmatch(rb"\D+(8|16|32|64)", array.get(b"type", b""))
    if array.get(b"format") != b"binary" or bits is None:
        return None
    order = ">" if file.get(b"byte_order") == b"BigEndian" else "<"
    word = np.dtype(order + ("u8" if file.get(b"header_type") == b"UInt64" else "u4"))
    words = 3 if file.get(b"compressor") else 1
    try:
        start = base64.b64decode(content.lstrip()[: -(-words * word.itemsize // 3) * 4])
        header = np.frombuffer(start, word, words).tolist()
    except (binascii.Error, ValueError):
        return None
    # A compressed array starts with its number of blocks, their size, and the size of a shorter last one.
    size = header[0] if words == 1 else max(header[0] - 1, 0) * header[1] + (header[0] and (header[2] or header[1]))
    return int(size) * 8 // int(bits[1])
